"""Layered pictures against their layers' own, and by every way that a picture is made."""

import pickle
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.animation.film import plan
from gpufractal.animation.interpolation.timeline import Timeline
from gpufractal.animation.zoom import key_images, zooming
from gpufractal.engines.pixels import engine as pixels
from gpufractal.engines.pixels.sampler import Sampler
from gpufractal.engines.shapes import engine as shapes
from gpufractal.rendering.canvas import RowCanvas
from gpufractal.rendering.painting import prepared, start_painting
from gpufractal.rendering.renderer import session_of
from gpufractal.rendering.resolve import picture_task
from tests.layers.w3c import laid_over
from tests.viewer.test_worker import Bench

SMALL = {"image.size": (60, 44), "system.iterations": 100}
COLORINGS = [
    {"blend": "multiply", "color.by": "trap", "color.palette": "gray"},
    {"blend": "soft-light", "opacity": 0.7, "color.by": "trap", "color.trap_center": [1, 0]},
]
CLOUD = {
    "system.kind": "inverse",
    "system.formula": "sqrt(z + 0.7 - 0.25i)*(1 - 2k)",
    "image.transparent": True,
}
LINES = {
    "system.kind": "lsystem",
    "system.axiom": "F",
    "system.rules": {"F": "F+F--F+F"},
    "system.angle": 60,
    "system.depth": 2,
    "view.span": "auto",
    "view.center": "auto",
    "color.dot": 30,
    "color.palette": ["#ff000080"],
}


@pytest.fixture(scope="module")
def renderer():
    with gf.Renderer() as renderer:
        yield renderer


@pytest.fixture(scope="module")
def colored():
    return gf.load("julia", SMALL | {"layer": COLORINGS})


@pytest.fixture(scope="module")
def mixed(colored):
    return colored.replace({"layer.2": CLOUD, "layer.3": LINES})


@pytest.fixture
def passes(monkeypatch):
    """Notes each pass of a kernel."""
    seen, run = [], Sampler.run
    monkeypatch.setattr(Sampler, "run", lambda *given: seen.append(given[0]) or run(*given))
    return seen


def shares(renderer, scene):
    found = renderer.render(scene.replace({"image.bits": 16})).pixels / 65535
    return np.dstack([found, np.ones(found.shape[:2])])[..., :4]


def by_hand(renderer, scene):
    """Render each layer's keys as a scene, and blend on the host."""
    base = scene.replace({"layer": None})
    expected, view = shares(renderer, base), renderer.render(base).scene.resolved().view
    for layer in scene.to_dict()["layer"]:
        mode, opacity = layer.pop("blend"), layer.pop("opacity")
        start = base.replace({"view": view})
        if "system.kind" in layer:
            system = {
                k[7:]: layer.pop(k) for k in list(layer) if k.count(".") == 1 and "system" in k
            }
            start = gf.Scene(system, view, base.color, base.image)
            layer |= {"image.transparent": True, "image.samples": None}
        expected = laid_over(mode, expected, shares(renderer, start.replace(layer)), opacity)
    return expected


def test_layers_of_any_kinds_are_their_own_pictures_blended(renderer, mixed):
    scene = mixed.replace({"image.samples": 1})
    assert np.abs(shares(renderer, scene) - by_hand(renderer, scene)).max() < 1e-4


@pytest.mark.parametrize(
    ("source", "layers"),
    [
        ("newton-cubic", [{"blend": "overlay", "color.by": "iterations"}]),
        # Two colorings of the inside cannot share a kernel.
        ("mandelbrot", [{"opacity": 0.5, "color.inside": name} for name in ("trap", "stripes")]),
    ],
)
def test_shared_orbits_give_each_layer_its_own_colors(renderer, source, layers):
    scene = gf.load(source, SMALL | {"image.samples": 1, "layer": layers})
    assert np.abs(shares(renderer, scene) - by_hand(renderer, scene)).max() < 1e-4


def test_layers_of_one_system_take_the_passes_of_one(renderer, colored, passes):
    renderer.render(colored.replace({"image.samples": 1, "layer": None}))
    alone = len(passes)
    renderer.render(colored.replace({"image.samples": 1}))
    assert len(passes) == 2 * alone


def test_edges_that_only_a_layer_has_are_antialiased(renderer, colored):
    flat = {"color.cycles": 0, "color.outline": 0, "color.lighting": 0}
    banded = {"color.by": "iterations", "color.cycles": 3}
    scene = colored.replace(flat | {"layer": [banded, {"opacity": 0.001}]})
    alone = colored.replace(flat | banded | {"layer": None})
    smooth, aliased = (shares(renderer, alone.replace({"image.samples": n})) for n in (16, 1))
    assert np.abs(shares(renderer, scene) - smooth).mean() < np.abs(aliased - smooth).mean() / 10


def test_layers_that_do_not_show_leave_the_bytes_alone(renderer, colored):
    hidden = colored.replace({"layer.0.visible": False, "layer.1.opacity": 0})
    plain = renderer.render(colored.replace({"layer": None})).pixels
    assert np.array_equal(renderer.render(hidden).pixels, plain)


@pytest.mark.parametrize("source", ["julia", "fern", "koch-snowflake"])
def test_a_palettes_alpha_scales_the_coverage(renderer, source):
    scene = gf.load(source, {"image.size": (40, 30), "image.transparent": True})
    half, full = (
        shares(renderer, scene.replace({"color.palette": [color], "color.background": "black"}))
        for color in ("#ff800080", "#ff8000ff")
    )
    assert np.abs(half[..., 3] - full[..., 3] * 128 / 255).max() < 1e-4


def test_a_saved_picture_has_each_layers_record(renderer, mixed, tmp_path):
    first = renderer.render(mixed)
    first.save(tmp_path / "a.png")
    saved = gf.load(tmp_path / "a.png")
    keys = {entry.key for entry in saved.record}
    assert {"layer.0.color.levels", "layer.2.color.dot", "layer.3.view.span"} <= keys
    assert renderer.render(saved).encode("png") == first.encode("png")
    changed = {entry.key for entry in saved.replace({"layer.0.color.by": "stripes"}).record}
    assert "layer.0.color.levels" in keys - changed
    assert "layer.1.color.levels" in changed
    assert np.array_equal(renderer.render(saved.resolved()).pixels, first.pixels)


@pytest.mark.parametrize("rows", [range(44), range(13, 30), range(40, 44), range(0)])
def test_bands_and_tiles_of_any_shapes_give_the_same_rows(renderer, mixed, rows, monkeypatch):
    whole, session, found = renderer.render(mixed).pixels, session_of(renderer), {}
    monkeypatch.setattr(pixels, "_BAND_PIXELS", 60 * 9)
    monkeypatch.setattr(shapes, "_TILE_ROWS", 17)
    monkeypatch.setattr(shapes, "_TILE_WIDTH", 25)
    canvas = RowCanvas(session.device, 60, lambda top, part: found.update(enumerate(part, top)))
    run = start_painting(session, mixed, canvas)
    run.task.rows = rows
    run.finish(None)
    assert list(found) == sorted(found)
    assert all(np.array_equal(found[row][:, :3], whole[row]) for row in rows)


def test_a_job_can_be_looked_at_after_every_piece(renderer, mixed):
    job, lit = renderer.start(mixed), []
    while not job.advance(0):
        lit.append(job.picture().pixels.any())
    assert any(lit)
    assert np.array_equal(job.picture().pixels, renderer.render(mixed).pixels)


def test_a_sheet_varies_a_layers_key(renderer, colored):
    sheet = {"image.size": (200, 100), "figure.sheet": {"layer.0.opacity": [0.2, 1]}}
    picture = renderer.render(colored.replace(sheet))
    assert "cell.2.layer.1.color.levels" in {entry.key for entry in picture.scene.record}
    assert picture.pixels[:, :100].mean() > 1.1 * picture.pixels[:, 100:].mean()


def test_warnings_name_their_layer(renderer, colored, tmp_path):
    with pytest.warns(gf.FractalWarning, match=r"^layer\.0: no effect .*: color\.stripes$"):
        renderer.render(colored.replace({"layer.0.color.stripes": 3, "color.trap": "point"}))
    with pytest.raises(gf.InputError, match=r"layer\.1\.color\.palette: unknown"):
        renderer.render(colored.replace({"layer.1.color.palette": "nothing"}))
    with pytest.warns(gf.FractalWarning, match="hold no layers"):
        renderer.save(gf.load("dragon", {"system.depth": 3, "layer": [{}]}), tmp_path / "a.svg")


OWN = {name: {"program": f"out = w*z/{n}"} for n, name in enumerate(("mine", "idle"), 2)}
FLAME = {"kind": "flame", "transforms": [{"variations": {"linear": 1}}], "variations": OWN}
GLOW = {"color.by": "glow", "color.programs.glow": "final:\n k re(z)", "color.params.k": 2}


@pytest.mark.parametrize(
    ("base", "keys", "layer", "cautions"),
    [
        (
            {"system": FLAME},
            {},
            {"system.transforms": [{"variations": {"mine": 1}}]},
            ["no transform uses system.variations.idle"],
        ),
        ("julia", {"system.params.k": 2}, {"system.formula": "z^2 + k"}, []),
        ("julia", GLOW, {"color.programs.glow": "final:\n j re(z)", "color.params.j": 1}, []),
        (
            "julia",
            {"system.params.k": 2},
            {"system.formula": "z^2 + k c", "system.params.k": 1},
            ["the formula does not use system.params.k"],
        ),
    ],
)
def test_an_entry_is_unused_only_if_no_layer_that_shares_it_uses_it(base, keys, layer, cautions):
    scene = gf.load(base, {**keys, "layer": [layer]})
    assert picture_task(SimpleNamespace(software=True), scene).cautions == cautions


def test_keyframes_move_a_layers_keys_and_its_levels_are_steady(renderer, colored):
    end = {"layer.0.opacity": 0, "layer.1.color.offset": 1, "layer.1.color.trap_center": [0, 1]}
    moving = colored.replace(
        {"keyframe": [{"time": 1, "ease": "linear", **end}], "animation.frames": 41}
    )
    film = pickle.loads(pickle.dumps(plan(moving, session_of(renderer))))
    middle = film.scene_at(10)
    assert middle.layers[0].blending.opacity == pytest.approx(0.75)
    assert (middle.color.offset, middle.layer_scenes[1].color.offset) == (0, pytest.approx(0.25))
    tops = np.log([film.scene_at(n).layer_scenes[1].resolved().color.levels[-1] for n in range(41)])
    assert 0 < np.abs(np.diff(tops)).max() < 0.1
    assert np.abs(np.diff(tops, 2)).max() < 0.01


def test_a_layers_own_flight_starts_from_the_bases_framing(renderer, mixed):
    scene = mixed.replace({"layer.3": None, "layer.1": None, "layer.0": None})
    moving = scene.replace({"keyframe": [{"time": 1, "layer.0.view.span": 1}]})
    first = Timeline(moving, partial(prepared, session_of(renderer))).at(0).layer_scenes[0]
    base = prepared(session_of(renderer), scene, "view").resolved()
    widths = [float(each.view.seen_span(scene.image.size)[0]) for each in (first, base)]
    assert widths[0] == pytest.approx(widths[1])


def test_a_fast_zoom_has_its_layers(renderer, colored, monkeypatch):
    keys = []
    monkeypatch.setattr(
        zooming, "paint_key", lambda *given: keys.append(given) or key_images.paint_key(*given)
    )
    view = {"view.center": [0.3, 0.2], "view.span": 1, "animation.frames": 9}
    session = session_of(renderer)
    film = plan(colored.replace(view | {"keyframe": [{"time": 1, "view.span": 0.5}]}), session)
    (frame,) = film.pictures(session, [4])
    exact, bare = (renderer.render(frame.scene.replace(c)).pixels for c in ({}, {"layer": None}))
    gaps = [np.abs(frame.pixels.astype(int) - other).mean() for other in (exact, bare)]
    assert len(keys) == 2
    assert gaps[0] < min(4, gaps[1] / 5)


def test_the_window_refines_to_the_picture_and_recolors_without_orbits(renderer, mixed, passes):
    bench = Bench(session_of(renderer))
    moved = mixed.replace({"view.center": [0.2, 0.1], "view.span": 2})
    for scene in (mixed, moved, moved.replace({"view.center": [0.25, 0.1]})):
        assert np.array_equal(bench.draw(scene)[0], renderer.render(scene).pixels)
    scene = scene.replace({"layer.0.opacity": 0.4, "layer.1.color.offset": 0.3})
    passes.clear()
    shown, _ = bench.draw(scene)
    assert not passes
    assert np.array_equal(shown, renderer.render(scene).pixels)
    scene = scene.replace({"layer.1.color.trap_center": [0, 1]})
    assert np.array_equal(bench.draw(scene)[0], renderer.render(scene).pixels)
