"""The worker's passes, run in this process."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.engines.pixels.sampler import Sampler
from gpufractal.engines.points import engine as points
from gpufractal.gpu.device import Device
from gpufractal.gpu.images import DeviceImage
from gpufractal.gpu.session import OwnSession
from gpufractal.gpu.tiles import PictureTile
from gpufractal.viewer.background.messages import HELD, Failure, Heading, Rows, Status, Wanted
from gpufractal.viewer.drawing import passes, refinement
from gpufractal.viewer.drawing.governor import HARDWARE
from gpufractal.viewer.drawing.outlets import DeviceOutlet, HostOutlet
from gpufractal.viewer.drawing.passes import Route
from gpufractal.viewer.drawing.worker import Worker
from gpufractal.viewer.exploring import navigation
from gpufractal.viewer.exploring.stack import Stack

SIZE = (120, 80)
KINDS = [
    *("mandelbrot", "newton-cubic", "henon-basin", "mandelbrot-relief", "fern"),
    *("chaos-pentagon", "de-jong", "lorenz", "julia-inverse", "logistic"),
]
# No clock decides anything at these: either no picture fits a frame, or every one.
TOO_SLOW = replace(HARDWARE, frame=1e-9, longest_frame=1e-9, draft=0, hopeful=False)
QUICK = replace(HARDWARE, frame=1e9, longest_frame=1e9)


class Bench:
    def __init__(self, session):
        self.sent, self.serial, self.session = [], 0, session
        self.start(HostOutlet, TOO_SLOW)

    def start(self, outlet, pace):
        self.worker = Worker(self.session.device, Route(self.sent.append, outlet, pace))

    def step(self):
        self.session.run(self.worker.step)

    def pixels(self, rows):
        if isinstance(rows.pixels, DeviceImage):
            return self.session.run(lambda: self.session.device.read(rows.pixels))[: rows.rows.stop]
        return rows.pixels

    def rows(self):
        return [message for message in self.sent if isinstance(message, Rows)]

    def want(self, scene, moving=False, heading=None):
        self.serial += 1
        self.sent.clear()
        self.worker.want(Wanted("main", self.serial, scene, moving, heading=heading))

    def draw(self, scene):
        """Return the final picture and its scene."""
        self.want(scene)
        while self.worker.busy:
            self.step()
        assert self.sent[-1].done, self.sent[-1]
        pixels = np.zeros((*scene.image.size[::-1], 3), np.uint8)
        for rows in self.layers()[-1]:
            pixels[rows.rows] = self.pixels(rows)[..., :3]
        return pixels, self.sent[-1].recorded.resolved()

    def layers(self):
        found = {}
        for rows in self.rows():
            found.setdefault(rows.layer, []).append(rows)
        return list(found.values())


@pytest.fixture
def bench(monkeypatch):
    monkeypatch.setattr(refinement, "_PATIENCE", 1e9)
    monkeypatch.setattr(refinement, "_FEWEST_PIXELS", 600)
    with closing(OwnSession(None)) as session:
        yield Bench(session)


def small(source, changes=None):
    return gf.load(source, {"image.size": SIZE, **(changes or {})})


def headless(scene):
    return gf.render(scene).pixels


@pytest.fixture
def orbit_work(monkeypatch):
    """Collects the name of every call that iterates anything."""
    calls = []

    def watch(owner, name):
        original = getattr(owner, name)

        def watched(*arguments, **keywords):
            calls.append(name)
            return original(*arguments, **keywords)

        monkeypatch.setattr(owner, name, watched)

    for owner, name in [(Sampler, "run"), (points, "_count")]:
        watch(owner, name)
    watch(points.PointEngine, "outline")
    return calls


@pytest.mark.parametrize("source", KINDS)
def test_after_moves_and_new_colors_the_picture_is_the_headless_one(bench, orbit_work, source):
    scene = small(source)
    _, shown = bench.draw(scene)
    view = navigation.zoomed(shown.view, SIZE, (70, 30), 0.6)
    moved = replace(scene, view=navigation.panned(view, SIZE, (9, -4)))
    plain, _ = bench.draw(moved)
    assert bench.layers()[0][0].frame.size[0] < SIZE[0]
    recolored = moved.replace({"color.palette": "navy,gold,white", "color.offset": 0.2})
    orbit_work.clear()
    pixels, _ = bench.draw(recolored)
    assert not orbit_work
    assert not np.array_equal(pixels, plain)
    orbit_work.clear()
    assert np.array_equal(bench.draw(moved)[0], plain)
    assert not orbit_work
    assert np.array_equal(plain, headless(moved))
    assert np.array_equal(pixels, headless(recolored))


def test_remembered_fields_never_spoil_another_coloring(bench):
    scene = small("mandelbrot", {"image.size": (48, 32)})
    options = list(scene.system.colorings())[:4]
    for by in [*options, options[0]]:
        recolored = scene.replace({"color.by": by})
        assert np.array_equal(bench.draw(recolored)[0], headless(recolored)), by


@pytest.mark.parametrize("depth", [2, "limit"])
def test_the_colorings_on_offer_are_those_of_the_stage_or_the_cloud(bench, depth):
    bench.draw(small("sierpinski", {"system.depth": depth, "image.size": (24, 16)}))
    own = {"node", "copy", "plain"} if depth == 2 else {"density"}
    assert set(bench.sent[-1].offer.colorings) == {"address", "map", *own}


def test_recoloring_does_not_frame_an_orbit_again(bench, orbit_work):
    scene = small("lorenz", {"view.center": None, "view.span": None, "color.by": "speed"})
    bench.draw(scene)
    assert "outline" in orbit_work
    orbit_work.clear()
    recolored = scene.replace({"color.gamma": 2})
    pixels, _ = bench.draw(recolored)
    assert not orbit_work
    assert np.array_equal(pixels, headless(recolored))


def test_a_pan_fills_its_strip_in_the_old_colors_before_the_whole(bench):
    scene = small("mandelbrot", {"image.samples": 1, "system.iterations": 200})
    _, shown = bench.draw(scene)
    moved = replace(scene, view=navigation.panned(shown.view, SIZE, (50, 0)))
    bench.draw(moved)
    preview, (strip,), *_, whole = bench.layers()
    assert strip.frame.size in [(50, 80), (51, 80)]
    assert preview[0].epoch == strip.epoch < whole[0].epoch
    expected = headless(moved.replace({"color.levels": shown.color.levels}))[:, :50]
    differing = np.abs(strip.pixels[:, :50, :3] - expected.astype(int)).max(axis=2) > 2
    assert differing.mean() < 0.01  # rounding decides a few pixels on the boundary


def test_new_colors_come_as_a_whole_picture(bench, monkeypatch):
    monkeypatch.setattr("gpufractal.engines.pixels.engine._BAND_PIXELS", 20 * SIZE[0])
    monkeypatch.setattr(passes, "_HOLD", 600)
    bench.draw(small("mandelbrot"))
    bench.want(small("mandelbrot", {"color.offset": 0.5}))
    while not bench.layers():
        bench.step()
    assert [rows.rows.start for rows in bench.layers()[0]] == [0, 20, 40, 60]


def test_the_iteration_limit_follows_the_zoom_unless_it_is_fixed(bench):
    deep = {"view.center": ["-0.743643887037151", "0.131825904205330"], "view.span": "1e-9"}
    bench.draw(small("mandelbrot"))
    shallow = bench.sent[-1].recorded
    limit = shallow.resolved().system.iterations
    assert bench.draw(shallow.replace(deep))[1].system.iterations > limit
    assert bench.draw(shallow.replace({**deep, "system.iterations": 77}))[1].system.iterations == 77


def test_points_accumulate_and_a_new_wish_ends_them(bench):
    bench.want(small("de-jong", {"image.points": 10**11}))
    while max(map(len, bench.layers()), default=0) < 2:
        bench.step()
        assert bench.worker.busy
    first, second = bench.layers()[-1]
    assert not np.array_equal(first.pixels, second.pixels)
    bench.draw(small("de-jong"))
    assert {m.serial for m in bench.sent if isinstance(m, Status)} == {bench.serial}


def test_a_deep_zoom_of_an_ifs_is_not_empty(bench):
    scene = small("sierpinski")
    corner = {"view.center": [0, 0], "view.span": "1e-30"}
    pixels, _ = bench.draw(scene.replace(corner))
    assert (pixels != pixels[0, 0]).any(axis=2).mean() > 0.02
    preview = bench.layers()[0][0].pixels
    assert (preview != preview[0, 0]).any(axis=2).mean() > 0.02


def test_a_scene_that_fails_is_reported_and_the_worker_goes_on(bench):
    bench.want(small("mandelbrot", {"color.palette": "no-such-palette"}))
    bench.step()
    (failure,) = bench.sent
    assert isinstance(failure, Failure)
    assert "no-such-palette" in failure.message
    bench.draw(small("mandelbrot"))


def test_a_flame_has_a_cheap_preview_and_ends_as_the_headless_picture(bench):
    scene = small("medallion-flame", {"system.quality": 40, "system.oversample": 2})
    for changes in ({}, {"color.offset": 0.3}):
        pixels, _ = bench.draw(scene := scene.replace(changes))
        assert np.array_equal(pixels, headless(scene))
        preview = next(m for m in bench.sent if isinstance(m, Status)).recorded.resolved()
        assert preview.image.points <= 8 * np.prod(preview.image.size)
        assert bench.layers()[0][0].pixels[..., :3].mean() == pytest.approx(pixels.mean(), rel=0.3)


def test_a_flames_new_tone_needs_no_preview(bench):
    scene = small("medallion-flame", {"system.quality": 40})
    bench.draw(scene)
    brighter = scene.replace({"system.brightness": 5})
    assert np.array_equal(bench.draw(brighter)[0], headless(brighter))
    assert len(bench.layers()) == 1


@pytest.mark.parametrize("source", ["mandelbrot", "de-jong", "medallion-flame", "dragon"])
@pytest.mark.parametrize("bits", [8, 16])
def test_images_on_the_device_show_what_rows_would(bench, source, bits):
    scene = small(source, {"image.bits": bits, "engine.tuning": "gpu"})
    if source == "medallion-flame":
        scene = scene.replace({"system.quality": 20})
    expected, _ = bench.draw(scene)
    bench.start(DeviceOutlet, TOO_SLOW)
    pixels, _ = bench.draw(scene)
    assert all(isinstance(rows.pixels, DeviceImage) for rows in bench.rows())
    # A driver may round either way from 16 bits.
    assert np.abs(pixels - expected.astype(int)).max() <= (bits == 16)


def test_an_image_that_has_gone_to_the_window_is_neither_read_nor_drawn_on(bench, monkeypatch):
    device, read = bench.session.device, Device.read
    bands = np.random.default_rng(1).integers(0, 256, (3, 2, 6, 4), np.uint8)

    def gather():
        outlet, taken = DeviceOutlet(device, (6, 6)), []
        for index, band in enumerate(bands):
            for left in (0, 3):
                outlet.finish(PictureTile(device.upload(band), (left, 0, 3, 2), left, 2 * index))
            ((rows, image),) = outlet.take()
            taken.append((rows, image, read(device, image)))
        return [(rows, then, read(device, image)) for rows, image, then in taken]

    monkeypatch.delattr(Device, "read")
    for index, (rows, then, now) in enumerate(bench.session.run(gather)):
        assert rows == range(2 * index + 2)
        assert np.array_equal(now[rows], bands.reshape(6, 6, 4)[rows])
        assert np.array_equal(now, then)


def zoom(scene, step):
    return scene.replace({"view.center": [-0.7, 0.3], "view.span": 2 * 0.9**step})


DRAGS = {
    "zoom": ("mandelbrot", zoom),
    "points": ("de-jong", zoom),
    "slider": ("mandelbrot", lambda scene, step: scene.replace({"color.offset": step / 9})),
    "julia": ("julia", lambda scene, step: scene.replace({"system.params.c": [-0.8, step / 20]})),
}


def drag(bench, scenes, moving=False):
    """Want each scene as soon as there is a picture of the last; return the first rows of each."""
    firsts = []
    for scene in scenes:
        bench.want(scene, moving)
        while not bench.rows():
            bench.step()
        firsts.append(bench.rows()[0])
    return firsts


@pytest.mark.parametrize("name", DRAGS)
def test_a_drag_shows_finished_frames_where_they_fit(bench, monkeypatch, name):
    monkeypatch.delattr("time.sleep")
    bench.start(DeviceOutlet, QUICK)
    source, change = DRAGS[name]
    scenes = [change(small(source), step) for step in range(4)]
    for scene, rows in zip(scenes, drag(bench, scenes), strict=True):
        assert np.array_equal(bench.pixels(rows)[..., :3], headless(scene))


@pytest.mark.parametrize("name", DRAGS)
def test_a_drag_shows_cheaper_frames_where_they_do_not(bench, name):
    bench.start(DeviceOutlet, replace(TOO_SLOW, hopeful=True))
    source, change = DRAGS[name]
    for step in (-2, -1, 0):  # until it has been timed without compiling
        bench.draw(change(small(source), step))
    *_, last = drag(bench, [change(small(source), step) for step in range(1, 4)])
    assert last.grain > 1
    assert (last.frame.size == SIZE) == (name == "slider")  # whose fields are remembered


def test_a_moving_view_holds_its_colors_until_it_rests_or_has_gone_far(bench):
    bench.start(DeviceOutlet, QUICK)
    scenes = [zoom(small("mandelbrot"), step) for step in range(14)]
    levels = bench.draw(scenes[0])[1].color.levels
    firsts = drag(bench, scenes[1:], moving=True)
    held = scenes[5].replace({"color.levels": levels})
    assert np.array_equal(bench.pixels(firsts[4])[..., :3], headless(held))
    assert not np.array_equal(headless(held), headless(scenes[5]))
    assert np.array_equal(bench.pixels(firsts[10])[..., :3], headless(scenes[11]))  # 3.2 times in
    while bench.worker.busy:
        bench.step()
    assert (bench.sent[-1].stage, bench.sent[-1].done) == (HELD, False)
    expected = headless(scenes[-1])
    assert np.array_equal(bench.draw(scenes[-1])[0], expected)
    assert len(bench.layers()) == 1


def test_the_inset_is_finished_too_and_reports_nothing(bench):
    bench.start(DeviceOutlet, QUICK)
    bench.worker.want(Wanted("inset", -2, small("julia")))
    while bench.worker.busy:
        bench.step()
    (rows,) = bench.sent
    assert rows.channel == "inset"
    assert np.array_equal(bench.pixels(rows)[..., :3], headless(small("julia")))


@pytest.mark.parametrize("source", ["mandelbrot", "de-jong"])
@pytest.mark.parametrize("outlet", [HostOutlet, DeviceOutlet])
def test_after_a_pan_only_a_finished_picture_replaces_the_finished_one(bench, outlet, source):
    bench.start(outlet, replace(TOO_SLOW, piece=1e-4))
    scene, stack = small(source), Stack()
    _, shown = bench.draw(scene)
    for rows in bench.rows():
        stack.add(rows)
    old = stack.layers[-1]
    moved = replace(scene, view=navigation.panned(shown.view, SIZE, (9, 0)))
    bench.draw(moved)
    assert any(rows.frame.size == SIZE and rows.grain > 1 for rows in bench.rows())
    for rows in bench.rows():
        stack.add(rows)
        top, _ = stack.visible(moved.view.frame(SIZE), SIZE)[-1]
        assert top is old or top.number == bench.rows()[-1].layer
    assert top is not old


@pytest.mark.parametrize("source", ["medallion-flame", "fern", "de-jong", "lorenz", "logistic"])
def test_no_draft_is_much_emptier_than_the_picture(bench, source):
    bench.start(HostOutlet, replace(TOO_SLOW, piece=1e-6))
    scene = small(source, {"system.quality": 40} if source == "medallion-flame" else {})
    pixels, _ = bench.draw(scene)

    def inked(picture):
        return (picture[..., :3] != pixels[0, 0]).any(axis=2).mean()

    for rows in bench.rows():
        assert inked(rows.pixels) > 0.6 * inked(pixels), rows.frame.size


@pytest.mark.parametrize("rate", [-1, 1])
def test_a_flight_is_drawn_ahead_and_lands_on_the_headless_picture(bench, rate):
    scene, place = small("mandelbrot", {"view.center": (-0.7, 0.2), "view.span": 1}), (90, 20)
    bench.draw(scene)
    bench.want(scene, True, Heading(place, rate))
    while bench.worker.busy:
        bench.step()
    ((rows, *_),) = bench.layers()
    placed = navigation.placement(rows.frame, scene.view.frame(SIZE))
    assert np.sign(placed[0, 0] * rows.frame.size[0] - SIZE[0]) == rate
    assert placed @ [*np.multiply(place, rows.frame.size) / SIZE, 1] == pytest.approx(place, abs=1)
    assert np.array_equal(bench.draw(scene)[0], headless(scene))
