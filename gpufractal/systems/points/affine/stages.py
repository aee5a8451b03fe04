"""The stages of a self-affine set: its maps applied to a starting shape, the initiator."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpufractal.errors import InputError, quoted
from gpufractal.schema.constants import Constant, Scalar
from gpufractal.schema.section import key_name, plain
from gpufractal.schema.values import ListOf, Real, Whole
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.points.affine import matrices as affine
from gpufractal.systems.points.affine.graph import Graph
from gpufractal.systems.shapes.drawing import MAX_DEPTH, Copy, Node, in_order, path, plate

_DISC_SIDES = 96
_MOST_NODES = 20_000
_POINTS = ListOf(ListOf(Scalar(), 2, 2), 1, 1024)


@dataclass(frozen=True)
class Initiator:
    """A point, a segment, a filled polygon, or a disc at the origin."""

    points: tuple[tuple[Constant, ...], ...] = ()
    hidden: tuple[int, ...] = ()  # sides that get no outline, counted from the first point
    radius: float = 0.0

    def plain(self) -> object:
        if self.radius:
            return {"radius": self.radius}
        points = plain(self.points)
        return {"points": points, "hidden": plain(self.hidden)} if self.hidden else points

    def corners(self, numbers: Arithmetic) -> list[Any]:
        if self.radius:
            return list(
                (self.radius * np.exp(2j * np.pi * np.arange(_DISC_SIDES) / _DISC_SIDES)).tolist()
            )
        return [numbers.point(*point) for point in numbers.array(self.points).tolist()]


class ShownSet(NamedTuple):
    """Where one of the sets is shown, and its tint when colored by copy."""

    node: int
    matrix: NDArray[Any]
    tint: float


def read_initiator(value: Any) -> Initiator:
    if isinstance(value, Initiator):
        return value
    given = value if isinstance(value, Mapping) else {"points": value}
    table = {key_name(key): item for key, item in given.items()}
    if set(table) == {"radius"}:
        return Initiator(radius=Real(1e-9, 1e9).parse(table["radius"]))
    if set(table) - {"hidden"} != {"points"}:
        raise InputError(
            f"expected points, or a table of radius or of points and hidden, not {quoted(value)}"
        )
    points: Any = _POINTS.parse(table["points"])
    hidden: Any = ListOf(Whole(0, 1023), 0, 1024).parse(table.get("hidden", ()))
    return Initiator(points, hidden)


def hull_corners(points: NDArray[np.float64], places: int = 4) -> list[list[float]]:
    """Return a set's convex hull, without the corners that hardly turn."""
    z = points[:, 0] + 1j * points[:, 1]
    size = max(float(np.ptp(z.real)), float(np.ptp(z.imag)))
    ring = z[np.argsort(np.angle(z - z.mean()))].tolist()
    while len(ring) > 2:
        corners = np.array(ring)
        areas = np.abs(
            ((corners - np.roll(corners, 1)).conj() * (np.roll(corners, -1) - corners)).imag
        )
        if areas.min() > 1e-3 * size**2:
            break
        # Of points on one line, an inner one goes first.
        del ring[int((areas + 1e-9 * size * np.abs(corners - z.mean())).argmin())]
    return [[round(point.real, places) + 0.0, round(point.imag, places) + 0.0] for point in ring]


def copy_of(node: Node, matrix: NDArray[Any], numbers: Arithmetic) -> Copy:
    (a, b, e), (c, d, f) = matrix.tolist()
    return Copy(
        node, numbers.point(e, f), numbers.point(a + d, c - b) / 2, numbers.point(a - d, c + b) / 2
    )


def stage(
    graph: Graph,
    initiators: Sequence[Initiator],
    placements: Sequence[ShownSet],
    depth: int,
    threshold: float,
    numbers: Arithmetic,
    by: str,
) -> Node:
    """Compose `depth` maps, or with a `threshold`, go on while the ratio is at least that."""
    maps, sets = graph.build(numbers), len(graph.masses)
    logs = np.log(np.maximum(affine.stretches(graph.maps)[:, 0], 1e-30)).tolist()
    forms = [copy_of(Node(), matrix, numbers) for matrix in maps]
    shapes = []
    for index, initiator in enumerate(initiators):
        corners = initiator.corners(numbers)
        tint = {"node": (index + 0.5) / sets, "address": 0.5, "plain": 0.7}.get(by, 0.0)
        shapes.append(
            plate(corners, tint, initiator.hidden) if len(corners) > 2 else path(corners, tint)
        )

    @cache
    def piece(index: int, level: int, shrunk: float, outermost: bool) -> Node:
        if (shrunk < math.log(threshold) - 1e-9) if threshold else level == depth:
            return shapes[index]
        if level == MAX_DEPTH or piece.cache_info().currsize > _MOST_NODES:
            raise InputError(
                "system.threshold: the maps shrink too slowly for it; raise it, or give a depth"
            )
        copies = []
        for edge in graph.edges_into[index].tolist():
            smaller = round(shrunk + logs[edge], 9) if threshold else 0.0
            copy = forms[edge]._replace(node=piece(int(graph.of[edge]), level + 1, smaller, False))
            copies.append(
                copy._replace(tint=float(graph.tints[edge])) if outermost and by == "map" else copy
            )
        return Node(in_order(copies) if by == "address" else copies, stand_in=shapes[index])

    wholes = [
        copy_of(piece(index, 0, 0.0, True), matrix, numbers) for index, matrix, _ in placements
    ]
    if by in ("copy", "orientation"):
        return Node([c._replace(tint=p.tint) for c, p in zip(wholes, placements, strict=True)])
    return Node(in_order(wholes) if by == "address" else wholes)
