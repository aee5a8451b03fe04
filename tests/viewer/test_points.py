"""Points that are dragged in the picture, and the way from a Julia set to its plane."""

from decimal import Decimal

import moderngl
import numpy as np
import pytest

import gpufractal as gf
from gpufractal.color.hues import hues_of
from gpufractal.viewer.exploring.path import Path
from gpufractal.viewer.exploring.selection import Selection
from gpufractal.viewer.lenses import julia
from gpufractal.viewer.lenses.points import PointHandles, moving, points_of
from gpufractal.viewer.lenses.state import JULIA, Lenses
from tests.viewer.undrawn import Undrawn

SIZE = (400, 400)
SQUARE = {"view.center": (0, 0), "view.span": (4, 4)}


def handles_of(preset, changes=None):
    explorer = Undrawn(gf.load(preset, changes), preset, size=SIZE)
    return explorer, PointHandles(explorer, Selection(explorer))


def place(handles, label):
    return next(at for point, at in handles.placed() if point.label == label)


def drag(handles, label, *places):
    assert handles.grab(place(handles, label), 1)
    for each in places:
        handles.drag_to(each)
    handles.let_go()


@pytest.mark.parametrize(
    ("preset", "changes", "labels"),
    [
        ("julia", {"system.params.c": -1, "color.inside": "trap"}, ["c", "trap"]),
        ("julia", {"system.relief": 0.3}, []),
        ("julia", {"system.paths": [[0, 1]]}, ["c", "path"]),
        ("mandelbrot", {}, []),
        ("mandelbrot", {"system.starts": ["0.1", "i/2"]}, ["start 0", "start 1"]),
        ("mandelbrot", {"system.starts": ["c"]}, []),
        ("newton-cubic", {"system.formula": "(z^2 + 1)^2 z"}, ["r1", "r2", "r3"]),
        ("newton-cubic", {"system.formula": "exp(z) - 1"}, []),
        ("lorenz", {}, []),
    ],
)
def test_a_scene_names_its_points_and_each_can_be_moved(preset, changes, labels):
    scene, to = gf.load(preset, changes), (Decimal("1.25"), Decimal("1.5"))
    assert [point.label for point in points_of(scene)] == labels
    for point in points_of(scene):
        after = points_of(scene.replace(moving(scene, point, to)))
        assert {p.label: p.at for p in after} == {
            p.label: to if p == point else p.at for p in points_of(scene)
        }


def test_a_polygons_vertex_moves_alone():
    scene = gf.Scene(gf.ChaosGame(vertices=4))
    before = points_of(scene)
    after = points_of(scene.replace(before[2].moved((Decimal(2), Decimal(3)))))
    assert [p.at for p in after] == [before[0].at, before[1].at, (2, 3), before[3].at]


def test_a_drag_is_one_step_and_leaves_the_view_where_it_was():
    explorer, handles = handles_of("julia", {"view": None})
    before = explorer.scene
    drag(handles, "c", (100, 100), (250, 150))
    assert explorer.scene.system.params["c"].value == 0.5 + 0.5j
    assert explorer.scene.view.span == (4, 4)
    explorer.undo()
    assert explorer.scene == before


def test_a_point_keeps_its_digits_in_a_deep_and_turned_view():
    digits = "1234567890" * 6
    x, y = Decimal(f"-0.7{digits}"), Decimal(f"0.1{digits}")
    view = {"view.center": (x, y), "view.span": "4e-58", "view.rotation": 90}
    explorer, handles = handles_of("mandelbrot", view)
    explorer.edit({"system.plane": "parameter", "system.params.c": f"{x} + {y}i"})
    assert place(handles, "c") == pytest.approx((200, 200))
    drag(handles, "c", (300, 200))
    across, up = handles.points[0].at
    assert (float(across - x) * 1e58, float(up - y) * 1e58) == pytest.approx((0, 1), abs=1e-3)


@pytest.mark.parametrize(
    ("mapping", "meant"),
    [("1/c", lambda p: 1 / p), ("inversion", lambda p: 1 / p.conjugate()), ("exp", np.exp)],
)
@pytest.mark.parametrize("preset", ["julia", "newton-cubic"])
def test_points_lie_where_a_mapping_shows_them(preset, mapping, meant):
    changes = {"system.mapping": mapping, "view.center": (0, 0), "view.span": (8, 8)}
    _, handles = handles_of(preset, changes | {"system.mark_roots": None})
    assert len(handles.placed()) == len(handles.points) > 0
    for point, (x, y) in handles.placed():
        shown = meant(complex(x - 200, 200 - y) / 50)
        assert shown == pytest.approx(complex(*map(float, point.at)), abs=1e-4)
    drag(handles, handles.points[0].label, (260, 170))
    assert complex(*map(float, handles.points[0].at)) == pytest.approx(meant(1.2 + 0.6j))


def test_a_globe_hides_the_points_of_its_far_side():
    globe = {"system.sphere": True, "view.turn": 0, "view.tilt": 0, "system.params.c": [0.5, 0]}
    explorer, handles = handles_of("julia", globe | SQUARE)
    assert place(handles, "c") == pytest.approx((280, 200), abs=0.01)  # 2c/(1 + c^2)
    explorer.edit({"system.params.c": [3, 0]})
    assert handles.placed() == []


def test_basins_keep_their_hues_when_a_root_passes_the_others():
    def hues(scene):
        roots = np.round(scene.system.root_values(), 6).tolist()
        return dict(zip(roots, hues_of(scene, 3), strict=True))

    cubic = {"system.formula": "2z^3 - k z", "system.params.k": 2}
    explorer, handles = handles_of("newton-cubic", SQUARE | cubic)
    before = hues(explorer.scene)
    drag(handles, "r1", (250, 100), (350, 150))
    assert explorer.scene.system.formula == "(z - r1) (z - r2) (z - r3)"
    assert hues(explorer.scene) == {1.5 + 0.5j: before[-1], 0: before[0], 1: before[1]}
    drag(handles, "r3", (50, 200))
    assert sorted(explorer.scene.system.params) == ["r1", "r2", "r3"]
    assert hues(explorer.scene) == {1.5 + 0.5j: before[-1], 0: before[0], -1.5: before[1]}


def test_a_root_that_is_first_dragged_between_two_keyframes_glides():
    explorer, handles = handles_of("newton-cubic", SQUARE)
    (path := Path(explorer)).add()
    before = explorer.scene
    drag(handles, "r3", (310, 200), (380, 200))
    explorer.undo()
    assert explorer.scene == before
    explorer.redo()
    path.add()
    for time, root in ((0, 1), (1, 1.4), (2, 1.8)):
        path.player.seek(time)
        assert explorer.scene.system.root_values().real.max() == pytest.approx(root, abs=0.01)


def test_after_its_first_step_a_roots_drag_compiles_nothing(monkeypatch):
    explorer, handles = handles_of("newton-cubic", SQUARE | {"image.samples": 1})
    sources, compile = [], moderngl.Context.program
    monkeypatch.setattr(
        moderngl.Context, "program", lambda *a, **k: sources.append(k) or compile(*a, **k)
    )
    counts = []
    with gf.Renderer() as renderer:
        for to in ((120, 310), (330, 90), (60, 140)):
            drag(handles, "r1", to)
            renderer.render(explorer.scene.replace({"image.size": (24, 24)}))
            counts.append(len(sources))
    assert 0 < counts[0] == counts[-1]


def test_a_drag_moves_the_selected_layers_point_in_its_own_view():
    layer = {"view.center": [0, 0], "view.span": [8, 8]}
    explorer = Undrawn(gf.load("julia", SQUARE | {"layer": [layer]}), size=SIZE)
    selection, base = Selection(explorer), explorer.scene.system
    selection.select(0)
    drag(PointHandles(explorer, selection), "c", (250, 200))
    assert (explorer.scene.system, selection.scene.system.params["c"].value) == (base, 1)


@pytest.mark.parametrize(
    ("system", "axes"),
    [
        ({"formula": "z^3 + c", "params": {"c": 0.4}}, ("c",)),
        ({"formula": "k z (1 - z)^n", "params": {"n": 1, "k": [2, 1]}}, ("k",)),
        ({"formula": ["x^2 - y^2 + a", "2 x y + b"], "params": {"a": 0.3, "b": 0}}, ("a", "b")),
        ({"program": "z = z^2 + c", "params": {"c": -1}, "paths": [[0, 0]]}, ("c",)),
    ],
)
def test_enter_leads_from_a_julia_set_to_its_plane_and_back(system, axes):
    explorer = Undrawn(gf.Scene(gf.Escape(**system)), size=SIZE)
    lenses, before = Lenses(explorer, 1), explorer.scene
    lenses.point = Decimal(1), Decimal(1)
    lenses.enter_or_return()
    assert explorer.scene.system.parameter_names() == axes
    assert [p.label for p in points_of(explorer.scene) if p.marked] == [", ".join(axes)]
    lenses.enter_or_return()
    assert explorer.scene == before


def test_the_way_back_follows_the_mark_or_else_the_inset():
    explorer, handles = handles_of("julia")
    lenses = Lenses(explorer, 1)
    lenses.enter_or_return()
    drag(handles, "c", (100, 200))
    lenses.enter_or_return()
    assert (explorer.scene.system.parameter_names(), handles.points[0].at) == ((), (-1, 0))
    lenses.enter_or_return()
    lenses.on, lenses.point = {JULIA}, (Decimal(0), Decimal(1))
    lenses.enter_or_return()
    assert (explorer.scene.system.parameter_names(), handles.points[0].at) == ((), (0, 1))


def test_a_formula_without_parameters_has_no_plane():
    with pytest.raises(gf.InputError, match="write c into it"):
        julia.plane_scene(gf.Scene(gf.Escape(formula="z^2 - 1")))
