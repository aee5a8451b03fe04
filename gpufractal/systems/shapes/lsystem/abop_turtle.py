"""The turtle of The Algorithmic Beauty of Plants, which follows each subword once for each pen."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from gpufractal.errors import InputError
from gpufractal.schema.constants import Scalar
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.shapes.drawing import Copy, Node, check_size
from gpufractal.systems.shapes.lsystem.contexts import Module
from gpufractal.systems.shapes.lsystem.derivation import MOST_MODULES, Derivation, Subword, too_long
from gpufractal.systems.shapes.lsystem.grammar import POLYGON, Grammar
from gpufractal.systems.shapes.lsystem.poses import (
    HEADING,
    LEFT,
    UP,
    PlanePoses,
    SpacePoses,
    bending,
    leveling,
    upright,
)
from gpufractal.systems.shapes.model import Assembly, Model, Mount
from gpufractal.systems.tints import spread_tint

TURNS = {
    "+": (UP, 1),
    "-": (UP, -1),
    "&": (LEFT, 1),
    "^": (LEFT, -1),
    "/": (HEADING, 1),
    "\\": (HEADING, -1),
}
ABOP_COMMANDS = frozenset([*TURNS, *"|$[]{}.!'%"])
_MOST_CORNERS = 512
_MOST_LINKS = 100_000  # between the plane's nodes, which are slower to build than modules


class _Pen(NamedTuple):
    width: float = 1.0
    shade: float = 0.0  # the nesting of brackets or the color index, if the coloring needs it


class _Traced(NamedTuple):
    drawing: Any
    move: Any  # the pose that it leaves the turtle in
    pen: _Pen
    corners: list[Any]  # for a polygon that was begun outside it
    cuts: bool  # whether it sheds the rest of its branch


class AbopTracer:
    def __init__(self, system: Grammar, numbers: Arithmetic, by: str, seed: int) -> None:
        self._system, self._by, productions = system, by, system.productions
        self._derivation = Derivation(productions, numbers, seed)
        self._poses: Any = (
            SpacePoses() if system.in_space else PlanePoses(numbers, by == "position")
        )
        given = productions.angle
        self._angle = numbers.number(Scalar().parse(given) if given else system.angle)
        self._tropism = system.tropism if any(system.tropism) else None
        # What depends on the vertical differs from copy to copy, so nothing can be shared.
        self._feels_gravity = bool(self._tropism) or "$" in productions.names
        self._marks_corners = "." in productions.names
        self._lines = system.drawing_modules()
        self._inked = system.colored_symbols
        self._traced: dict[tuple[object, ...], _Traced] = {}
        self._work, self._links, self._widest, self._deepest = 0, 0, 0.0, 0.0

    def _trace(self, depth: int) -> Any:
        word = self._derivation.word(depth)
        if self._feels_gravity and word.length > MOST_MODULES:
            raise too_long(", as $ and system.tropism depend on where each one faces")
        world = upright(self._system.heading) if self._feels_gravity else None
        return self._subword(word, _Pen(), False, world).drawing

    def highest_shade(self, depth: int) -> float:
        """Return the nesting or the color index that gets the tint 1."""
        self._trace(depth)
        return self._deepest

    def drawing(self, depth: int) -> Node:
        node = self._trace(depth)
        return Node(
            [Copy(node, tint_scale=1 / (self._deepest or 1), width=1 / (self._widest or 1))]
        )

    @np.errstate(over="ignore", invalid="ignore")  # such a size is refused
    def model(self, depth: int) -> Model | None:
        if not (part := self._trace(depth)).count:
            return None
        root = Mount(part, upright(self._system.heading), 0, 1 / (self._widest or 1))
        model = Model.of(Assembly([root]), self._poses.segment)
        check_size(float(np.abs(model.points).max()))
        count, heights = model.count, model.points[:, 2]
        low, rise = heights.min(), np.ptp(heights) or 1
        for corners, tints, _, places in model.groups:
            if self._by == "position":
                tints[:] = (places + 0.5) / count
            elif self._by == "height":
                tints[:] = (corners[..., 2].mean(axis=1) - low) / rise
            else:
                tints /= self._deepest or 1
        return model

    def _tint(self, symbol: str, pen: _Pen) -> float:
        if self._by == "symbol":
            return spread_tint(self._inked.index(symbol), len(self._inked))
        self._deepest = max(self._deepest, pen.shade)
        return 0.7 if self._by == "plain" else pen.shade

    def _subword(self, word: Subword, pen: _Pen, filling: bool, world: Any) -> _Traced:
        """`world` is the pose at its start, if that matters; `filling`, that a polygon is open."""
        key = (word, pen, filling)
        if world is None and key in self._traced:
            return self._traced[key]
        poses, pose, shed = self._poses, self._poses.start, 0
        saved: list[tuple[Any, _Pen]] = []
        copies: list[Any] = []
        rings: list[list[Any]] = [[]]
        for part in word.parts:
            name = part.name if isinstance(part, Module) else ""
            if shed and (shed := shed + (name == "[") - (name == "]")):
                continue
            is_open = filling or len(rings) > 1
            if isinstance(part, Subword):
                start = None if world is None else poses.joined(world, pose)
                drawing, move, pen, corners, shed = self._subword(part, pen, is_open, start)
                if drawing.count:
                    copies.append(poses.placed(drawing, pose))
                rings[-1] += [poses.point(pose, corner) for corner in corners]
                pose = poses.joined(pose, move)
            elif name in TURNS:
                axis, sense = TURNS[name]
                pose = poses.turned(pose, axis, sense * (*part.arguments, self._angle)[0])
            elif name == "[":
                saved.append((pose, pen))
                pen = _Pen(pen.width * self._system.taper, pen.shade + (self._by == "depth"))
            elif name == "]":
                pose, pen = saved.pop()
            elif name in self._lines or (len(name) == 1 and name in self._system.move):
                length = (*part.arguments, 1)[0]
                if length and name in self._lines:
                    self._widest = max(self._widest, pen.width)
                    copies.append(poses.line(pose, length, self._tint(name[0], pen), pen.width))
                pose = poses.stepped(pose, length)
                if self._tropism and name in self._lines:
                    pose = poses.joined(pose, bending(poses.joined(world, pose), self._tropism))
                if is_open and name not in "Gg":
                    rings[-1].append(poses.point(pose))
            elif name == "|":
                pose = poses.turned(pose, UP, 180.0)
            elif name == "$":
                pose = poses.joined(pose, leveling(poses.joined(world, pose)))
            elif name == "{":
                rings.append([] if self._marks_corners else [poses.point(pose)])
            elif name == "." and is_open:
                rings[-1].append(poses.point(pose))
            elif name == "}" and len(rings) > 1:
                if len(corners := _distinct(rings.pop())) > 2:
                    copies.append(poses.polygon(corners, self._tint(POLYGON, pen)))
            elif name == "%":
                shed = 1
            elif name in ("!", "'"):
                pen = self._changed(pen, part)
            if len(rings[-1]) > _MOST_CORNERS:
                cause = f"a polygon may have {_MOST_CORNERS} corners"
                raise self._system.fault("depth", f"{cause}; lower it")
        self._spend(len(word.parts), len(copies))
        traced = _Traced(poses.whole(copies), pose, pen, rings[0], bool(shed))
        if world is None:
            self._traced[key] = traced
        return traced

    def _spend(self, modules: int, links: int) -> None:
        self._work, self._links = self._work + modules, self._links + links
        if self._work > 2 * MOST_MODULES:
            raise too_long(", as their widths or colors differ")
        if self._links > _MOST_LINKS and isinstance(self._poses, PlanePoses):
            cause = f"in the plane, more than {_MOST_LINKS:,} of the word's pieces differ"
            raise self._system.fault("depth", f"{cause}; lower it")

    def _changed(self, pen: _Pen, module: Module) -> _Pen:
        given = float(module.arguments[0]) if module.arguments else None
        if given is not None and given < 0:
            raise InputError(f"system.rules: {module.name}({given:g}) must not be negative")
        if module.name == "!":
            width = pen.width * self._system.thinning if given is None else given
            return _Pen(float(f"{width:.9g}"), pen.shade)
        if self._by != "index":
            return pen
        return _Pen(pen.width, pen.shade + 1 if given is None else given)


def _distinct(ring: list[Any]) -> list[Any]:
    """Leave out each corner that lies on the one before it."""
    points = np.array(ring, complex).reshape(len(ring), -1) if ring else np.zeros((0, 1))
    gaps = np.abs(points - np.roll(points, 1, axis=0)).sum(axis=1)
    return [corner for corner, gap in zip(ring, gaps, strict=True) if gap > 1e-9 * gaps.max()]
