"""What crosses between the host and the device in a frame. Counting it needs no clock."""

from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import moderngl
import pytest

import gpufractal as gf
from gpufractal.benchmark.motions import MOTIONS
from gpufractal.gpu.context import open_context
from tests.kinds import NAMES, scene_of

SIZE = (640, 480)
PICTURE = SIZE[0] * SIZE[1] * 3  # bytes, at the least
SMALL = PICTURE // 3  # above a survey, which is the same for any size of picture
OTHERS = [
    "newton-exp",
    "mandelbrot-periods",
    "mandelbrot-relief",
    "mandelbrot-two-critical",
    "coupled-basins",
]


@pytest.fixture
def traffic(monkeypatch):
    """The bytes of each read and of each upload, as moderngl is asked for them."""
    seen = SimpleNamespace(reads=[], uploads=[])

    def watch(owner, name, sizes, size_of):
        original = getattr(owner, name)

        def watched(*arguments, **keywords):
            result = original(*arguments, **keywords)
            sizes.append(memoryview(size_of(arguments, result)).nbytes)
            return result

        monkeypatch.setattr(owner, name, watched)

    for owner in (moderngl.Framebuffer, moderngl.Texture, moderngl.Buffer):
        watch(owner, "read", seen.reads, lambda arguments, result: result)
        watch(owner, "read_into", seen.reads, lambda arguments, result: arguments[1])
    for owner in (moderngl.Texture, moderngl.Buffer):
        watch(owner, "write", seen.uploads, lambda arguments, result: arguments[1])
    return seen


@pytest.fixture(scope="module")
def borrowing():
    """Call a function with a renderer on a context of the caller's."""
    with ThreadPoolExecutor(1) as pool:
        context = pool.submit(lambda: open_context(None)[0]).result()
        renderer = pool.submit(gf.Renderer, context=context).result()
        yield lambda function: pool.submit(function, renderer).result()
        pool.submit(renderer.close).result()
        pool.submit(context.release).result()


def for_a_gpu(scene):
    keys = {"image.size": SIZE, "engine.tuning": "gpu"}
    return scene.replace(keys | {"image.points": 200_000} if scene.image.points == 10**7 else keys)


def moving(name):
    if name in MOTIONS:
        return for_a_gpu(MOTIONS[name].scene()), MOTIONS[name].changing
    scene = scene_of(name) if name in NAMES else gf.load(name, {"image.samples": 2})
    return for_a_gpu(scene), lambda number: {"view.rotation": number}


@pytest.mark.every_context
@pytest.mark.parametrize("name", [*sorted(MOTIONS.keys() - {"live-deep"}), *NAMES, *OTHERS])
@pytest.mark.cases(24)
def test_a_frame_makes_few_small_reads_and_uploads_little(borrowing, traffic, name):
    scene, changing = moving(name)

    def frames(renderer):
        for number in range(2):
            del traffic.reads[:], traffic.uploads[:]
            job = renderer.start(scene.replace(changing(number)))
            job.advance()
            assert job.texture.size == SIZE
        reads, uploads = list(traffic.reads), list(traffic.uploads)
        assert job.picture().pixels.std() > 1
        assert traffic.reads[len(reads) :] == [PICTURE]
        return reads, uploads

    reads, uploads = borrowing(frames)
    # A Buddhabrot also reads four lengths of lists for each batch of orbits that it sorts.
    assert len([size for size in reads if name != "buddhabrot" or size > 16]) <= 4
    assert max(reads, default=0) <= SMALL
    assert sum(uploads) < PICTURE


@pytest.mark.parametrize(
    "name", ["live-julia", "live-newton", "live-fern", "live-flame", "lsystem"]
)
def test_render_reads_the_picture_once(traffic, name):
    scene, _ = moving(name)
    gf.render(scene)
    assert [size for size in traffic.reads if size > SMALL] in ([PICTURE], [PICTURE * 4 // 3])
