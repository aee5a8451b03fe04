"""The chaos game on the vertices of a polygon or a solid."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, ClassVar

import numpy as np

from gpufractal.formula.calculus import add, mul, sub
from gpufractal.formula.evaluate import evaluator
from gpufractal.formula.routines import Routines, layout_of, packed
from gpufractal.formula.tree import ZERO, Name, Node, call, names_in, substitute
from gpufractal.schema.constants import Constant, Scalar
from gpufractal.schema.section import AUTO, Auto, setting
from gpufractal.schema.values import Custom, ListOf, Real, Text, Whole, as_sequence
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.base import UNKNOWN, Jumps, Points
from gpufractal.systems.dynamics import bounded
from gpufractal.systems.formulas import COORDINATES, FormulaSystem
from gpufractal.systems.movable import MovablePoint, listed_points
from gpufractal.systems.points.cloud import PointSystem, Rule, cached_by_value
from gpufractal.systems.points.lone_player import LonePlayer
from gpufractal.systems.tints import Tints

MAX_VERTICES = 1024
_VECTORS = "pquv"
_SWAP = re.compile(r"swap\s*\(\s*([pquv])\s*\)", re.IGNORECASE)
_FRACTION, _RADIUS = Name("@fraction"), Name("@radius")
_WARM_UP, _MOST_REFUSALS = 200, 5000


def _read_vertices(value: object) -> object:
    if as_sequence(value) is None:
        return Whole(2, MAX_VERTICES).parse(value)
    return ListOf(ListOf(Scalar(), 2, 3), 1, MAX_VERTICES).parse(value)


def _read_steps(value: object) -> object:
    steps = ListOf(Whole(-MAX_VERTICES, MAX_VERTICES), 0, MAX_VERTICES, r"\s*,\s*")
    return steps.parse([value] if isinstance(value, int) else value)


@dataclass(frozen=True, kw_only=True)
class ChaosGame(FormulaSystem, PointSystem):
    """A point that jumps part of the way to a random vertex, or by any other rule."""

    kind: ClassVar[str] = "chaos-game"
    color_defaults: ClassVar[Mapping[str, object]] = {"palette": "heather"}

    vertices: int | tuple[tuple[Constant, ...], ...] = setting(
        Custom(_read_vertices, "a list of points, or the number of corners of a regular polygon"),
        3,
        "The vertices, in order round the polygon; a number puts that many on the unit circle.",
    )
    fraction: Constant | Auto = setting(
        Scalar(), AUTO, "The share of the way that each jump goes; automatically 1/2."
    )
    rule: str = setting(
        Text(),
        "",
        "In place of `fraction`: the next point, from the current one p, the one before it q, "
        "and two random vertices u and v. swap(u) exchanges x and y.",
    )
    forbid: tuple[int, ...] = setting(
        Custom(_read_steps, "a list of whole numbers"),
        (),
        "Steps round the polygon that may not lead from one vertex to the next; 0 is the same one.",
    )
    forbidden_radius: float = setting(Real(0), 0.0, "No jump may land this close to the origin.")
    forbidden_region: str = setting(Text(), "", "No jump may land where this condition holds.")

    def check(self) -> None:
        if not isinstance(self.vertices, int) and len({len(v) for v in self.vertices}) > 1:
            raise self.fault("vertices", "some have two coordinates and some three")
        if self.rule and self.fraction != AUTO:
            raise self.fault("fraction", 'has no meaning beside system.rule; set that to ""')
        self.check_params([*_VECTORS, *COORDINATES], "real")
        self.trees()
        if not self._allowed_steps():
            count = len(self._corners())
            raise self.fault("forbid", f"forbids every one of the {count} vertices; allow a step")
        points, moving = self._pilot()
        if not bounded(points).all():
            raise self.fault(
                "rule" if self.rule else "fraction",
                "the points escape to infinity; each jump must bring distant points closer",
            )
        if not moving:
            cause = "forbids the jump to every vertex; make the region smaller"
            raise self.fault(self._region_key, cause)

    @property
    def _region_key(self) -> str:
        return "forbidden_region" if self.forbidden_region else "forbidden_radius"

    @property
    def dimensions(self) -> int:
        return 2 if isinstance(self.vertices, int) else len(self.vertices[0])

    def _corners(self) -> Points:
        if not isinstance(self.vertices, int):
            return Arithmetic().array(self.vertices)
        # With one side level at the bottom.
        angles = (np.arange(self.vertices) + 0.5) * 2 * np.pi / self.vertices - np.pi / 2
        return np.column_stack([np.cos(angles), np.sin(angles)])

    def movable_points(self) -> list[MovablePoint]:
        return listed_points("vertex", "system.vertices", self._corners().tolist())

    def _allowed_steps(self) -> list[int]:
        count = len(self._corners())
        return sorted(set(range(count)) - {step % count for step in self.forbid})

    def trees(self) -> Sequence[Node]:
        """Return each coordinate of the next point, then whether it is forbidden."""
        p, u = Name("p"), Name("u")
        rule = add(p, mul(_FRACTION, sub(u, p)))
        # The parser knows no vectors, so swap(u) becomes a name of the same length.
        swapped = {m[0]: f"{m[1].lower():_>{len(m[0])}}" for m in _SWAP.finditer(self.rule)}
        if self.rule:
            text = _SWAP.sub(lambda match: swapped[match[0]], self.rule)
            rule = self.read("rule", text, [*_VECTORS, *swapped.values()], "real")
        point = []
        for axis in range(self.dimensions):
            parts = {name: Name(f"@{name}{axis}") for name in _VECTORS}
            parts |= {name: Name(f"@{name[-1]}{(1, 0, 2)[axis]}") for name in swapped.values()}
            point.append(substitute(rule, parts))
        if not self.forbidden_region:
            return [*point, self._inside(point) if self.forbidden_radius else ZERO]
        axes = COORDINATES[: self.dimensions]
        region = self.read("forbidden_region", self.forbidden_region, axes, "real")
        landed = substitute(region, dict(zip(axes, point, strict=True)))
        return [*point, call("or", landed, self._inside(point))]

    def _inside(self, point: Sequence[Node]) -> Node:
        squared = reduce(add, map(mul, point, point))
        return call("lt", squared, mul(_RADIUS, _RADIUS))

    def _values(self) -> dict[str, complex]:
        fraction = 0.5 if self.fraction == AUTO else float(self.fraction)
        return self.params.numbers() | {
            _FRACTION.name: fraction,
            _RADIUS.name: self.forbidden_radius,
        }

    def _jump(self) -> Callable[..., Sequence[Any]]:
        """Return `trees` as a function of the values, then the coordinates of p, q, u and v."""
        names = [f"@{name}{axis}" for name in _VECTORS for axis in range(self.dimensions)]
        return evaluator(self.trees(), [*self._values(), *names], "real")

    def player(self, p: Points, seed: int) -> Callable[[], tuple[Points, Any]]:
        """Return a function that makes one attempt for each row of `p`, on the host.

        It gives the points, and which of them moved.
        """
        random, corners, steps = np.random.default_rng(seed), self._corners(), self._allowed_steps()
        values, jump = self._values(), self._jump()
        q, last = p, random.integers(len(corners), size=len(p))

        def attempt() -> tuple[Points, Any]:
            nonlocal p, q, last
            k = (last + random.choice(steps, len(p))) % len(corners)
            v = corners[random.integers(len(corners), size=len(p))]
            results = jump(*values.values(), *p.T, *q.T, *corners[k].T, *v.T)
            *point, banned, _ = np.broadcast_arrays(*results, last)
            moved = banned == 0
            q = np.where(moved[:, None], p, q)
            p, last = np.where(moved[:, None], np.column_stack(point), p), np.where(moved, k, last)
            return p, moved

        return attempt

    def game(self, start: Points) -> tuple[Points, Jumps]:
        return (vertices := self._corners()), self._jumps(vertices, start)

    def _jumps(self, vertices: Points, point: Points) -> Jumps:
        attempt, refusals = self.player(point[None], 0), 0
        while refusals < _MOST_REFUSALS:
            landings, moved = attempt()
            refusals = 0 if moved[0] else refusals + 1
            if moved[0]:
                # The player keeps its choice to itself, but a plain jump points at it.
                ways = vertices - point
                along = ways @ (landings[0] - point) / (np.linalg.norm(ways, axis=1) + 1e-300)
                aimed = along.max() >= np.linalg.norm(landings[0] - point) * (1 - 1e-9)
                point = landings[0]
                yield point, int(along.argmax()) if aimed else UNKNOWN

    @cached_by_value
    def _pilot(self) -> tuple[Points, bool]:
        """Return some points of the picture, and whether the game can still go on."""
        attempt = self.player(np.resize(self._corners(), (1024, self.dimensions)), 0)
        late = [attempt() for _ in range(_WARM_UP)][-32:]
        points = np.asfortranarray(np.vstack([points for points, _ in late]))  # quick to frame
        return points, any(moved.any() for _, moved in late)

    def outline(self) -> Points:
        return self._pilot()[0]

    def orbit(self, count: int, start: tuple[float, ...] | None, seed: int) -> Points:
        first = self.outline()[-1].tolist() if start is None else start
        points = self._player().orbit(first, count, seed)
        if len(points) < count:
            raise self.fault(self._region_key, f"leaves no jump after step {len(points) - 1}")
        return points

    @cached_by_value
    def _player(self) -> LonePlayer:
        return LonePlayer(self.trees(), self._values(), self._corners(), self._allowed_steps())

    def colorings(self) -> tuple[str, ...]:
        return (*super().colorings(), "map")

    def tints(self, by: str, seed: int) -> Tints:
        return Tints.centered("vertex", len(self._corners()))

    def cloud(self, by: str) -> Rule:
        trees, values = self.trees(), self._values()
        corners, steps = self._corners(), self._allowed_steps()
        routines = Routines(layout_of(values), "real")
        routines.names |= {f"@{n}{axis}": (f"{n}[{axis}]",) for n in _VECTORS for axis in range(3)}
        targets = [*((f"next[{axis}]",) for axis in range(self.dimensions)), ("banned",)]
        cost = routines.add(
            "jump(vec3 p, vec3 q, vec3 u, vec3 v, inout vec3 next, out float banned)",
            list(zip(targets, trees, strict=True)),
        )
        table = np.zeros((1, len(corners), 4))
        table[0, :, : self.dimensions], table[0, : len(steps), 3] = corners, steps
        return Rule(
            "points/rules/vertices.glsl",
            dimensions=self.dimensions,
            kept=2 if names_in(*trees) & {"@q0", "@q1", "@q2"} else 1,
            warm_up=_WARM_UP,
            cost=cost,
            formula=routines.text(),
            defines={"FORBIDS": bool(self.forbid)},
            uniforms={"numbers": packed(values), "corners": len(corners), "allowed": len(steps)},
            tables={"vertices": table},
        )
