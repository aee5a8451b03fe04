"""Kinds stay in their modules: the layers above the engines call methods, and test few classes."""

import ast
import dataclasses
import re
from functools import cache
from pathlib import Path
from typing import ClassVar

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.animation import moves
from gpufractal.errors import InputError
from gpufractal.formats.presets import preset_entries
from gpufractal.formula.tree import Name, call
from gpufractal.schema.section import setting
from gpufractal.schema.values import Real
from gpufractal.systems.base import System, corners
from gpufractal.systems.dynamics import Dynamics, Trail
from gpufractal.systems.kinds import KINDS
from gpufractal.systems.pixels.escape_time import EscapeTime
from gpufractal.systems.pixels.iteration import PIXEL, Iteration
from gpufractal.systems.points.cloud import PointSystem
from gpufractal.systems.shapes.drawing import Drawn, segment
from gpufractal.viewer.drawing.variants import coarse
from gpufractal.viewer.lenses.state import LENSES

PACKAGE = Path(gf.__file__).parent
ABOVE_THE_ENGINES = ("rendering", "analysis", "animation", "viewer", "selftest", "benchmark", "cli")
CLASSES = {base.__name__ for kind in KINDS.values() for base in kind.__mro__[:-1]}
CLASSES -= {base.__name__ for base in System.__mro__[1:]}
CLASSES |= {"PixelEngine", "PointEngine", "FlameEngine", "ShapeEngine"}
TYPE_GUARDS = {"is_parameter_plane"}  # functions of the systems that test a class
KNOWN = {
    "analysis/collage.py": 1,  # the collage theorem is about an IFS
    "analysis/minibrots.py": 1,
    "analysis/report.py": 1,  # the table of analysts
    "animation/moves.py": 2,  # --to matches the transforms of flames, and --spin turns them
    "animation/zoom/octaves.py": 1,  # resampling is made of the pixel engine's parts
    "viewer/panel/tabs/system.py": 1,  # a flame's transforms have a form of their own
}


def names_a_class(*nodes):
    parts = (part for node in nodes if node for part in ast.walk(node))
    return any(getattr(part, "id", getattr(part, "attr", None)) in CLASSES for part in parts)


def is_test_of_a_kind(node):
    match node:
        case ast.Call(func=ast.Name("isinstance" | "issubclass"), args=[_, classes]):
            return names_a_class(classes)
        case ast.Call(func=ast.Name("hasattr" | "getattr"), args=[of, ast.Constant(), *_]):
            return ast.unparse(of).endswith("system")
        case ast.Call(func=ast.Name(name)):
            return name in TYPE_GUARDS
        case ast.Compare():
            text = ast.unparse(node)
            by_name = re.search(r"\.kind\b", text) and re.search("['\"]", text)
            return bool(by_name) or ("type(" in text and names_a_class(node))
        case ast.Match():
            by_name = ast.unparse(node.subject).endswith(".kind")
            return by_name or names_a_class(*(case.pattern for case in node.cases))
        case ast.Dict():
            return names_a_class(*node.keys)
    return False


def count_in(source):
    return sum(map(is_test_of_a_kind, ast.walk(ast.parse(source))))


@pytest.mark.parametrize(
    ("source", "count"),
    [
        ("isinstance(s, int | Flame)", 1),
        ("type(s) is gf.Newton", 1),
        ("s.kind in ('ifs', 'tile')", 1),
        ("getattr(scene.system, 'params', ())", 1),
        ("match s:\n case Map(): pass\n case Flow(): pass", 1),
        ("{IFS: f, Tile: g}", 1),
        ("isinstance(s, Section) and one.kind != other.kind", 0),
    ],
)
def test_each_way_to_test_a_kind_is_counted(source, count):
    assert count_in(source) == count


def test_few_tests_of_a_kind_stand_above_the_engines():
    paths = (path for layer in ABOVE_THE_ENGINES for path in (PACKAGE / layer).rglob("*.py"))
    counts = {p.relative_to(PACKAGE).as_posix(): count_in(p.read_text("utf-8")) for p in paths}
    assert {name: count for name, count in counts.items() if count} == KNOWN


@pytest.mark.parametrize("kind", KINDS)
def test_no_step_of_adding_a_kind_was_forgotten(kind):
    assert KINDS[kind].__name__ in gf.__all__, "name the class in gpufractal/__init__.py"
    assert kind in preset_kinds(), "give the kind a preset"


@cache
def preset_kinds():
    return {entry["kind"] for entry in preset_entries()}


@dataclasses.dataclass(frozen=True, kw_only=True)
class Bar(Drawn):
    kind = "bar"
    color_defaults: ClassVar = {"palette": "glacier"}
    size: float = setting(Real(), 1.0, "Half of its length.")

    def colorings(self):
        return "depth", "plain"

    def drawing(self, numbers, by, seed):
        return segment(-self.size, self.size * 1j)


def test_a_new_drawing_chooses_its_colors_as_other_kinds_do(monkeypatch):
    monkeypatch.setitem(KINDS, "bar", Bar)
    color = gf.render(gf.Scene(Bar()).replace({"image.size": (32, 32)})).scene.resolved().color
    assert (color.by, color.palette) == ("depth", "glacier")


@dataclasses.dataclass(frozen=True, kw_only=True)
class Circle(PointSystem):
    kind = "circle"
    size: float = setting(Real(), 1.0, "Its radius.")

    def outline(self):
        return self.size * corners(-1, 1, -1, 1)

    def cloud(self, by):
        step = (call("mul", Name("z"), Name("turn")),)
        dynamics = Dynamics("complex", ("z",), step, (("turn", np.exp(1j)),))
        return Trail(dynamics, np.array([[self.size, 0]]))


@dataclasses.dataclass(frozen=True, kw_only=True)
class Disc(EscapeTime):
    kind = "disc"
    size: float = setting(Real(), 1.0, "Unused by its orbits.")

    def unmapped_orbits(self):
        return (Iteration("complex", ("z",), (PIXEL,), (call("mul", Name("z"), Name("z")),)),)


@pytest.mark.parametrize(
    ("kind", "growing"),
    [(Bar, "image.reveal"), (Circle, "image.reveal"), (Disc, "system.iterations")],
)
def test_a_new_kind_needs_no_edit_above_the_engines(kind, growing, monkeypatch):
    monkeypatch.setitem(KINDS, kind.kind, kind)
    monkeypatch.setattr("gpufractal.analysis.silhouette._PIXELS", 300**2)
    monkeypatch.setattr("gpufractal.analysis.silhouette._ITERATED_PIXELS", 300**2)
    monkeypatch.setattr("gpufractal.analysis.silhouette._POINTS", 5000)
    scene = gf.Scene(kind()).replace({"image.size": (32, 32), "animation.frames": 3})
    assert gf.analyze(scene)["box_dimension"] == pytest.approx(1, abs=0.15)

    scene = scene.replace({"image.points": 2000} if kind is Circle else {})
    assert np.ptp(gf.render(coarse(scene, 2)).pixels)
    for lens in (lens for lens in LENSES if lens.key != "o"):
        with pytest.raises(InputError):
            lens.check(scene.system)

    moved = moves.toward(scene, scene.replace({"system.size": 2}), "linear")
    assert [frame.scene.system.size for frame in gf.frames(moved)] == [1, 1.5, 2]
    assert list(moves.grow(scene).animation.formulas.plain()) == [growing]
