"""Self-affine tiles."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from gpufractal.errors import InputError
from gpufractal.schema.constants import Constant, Scalar
from gpufractal.schema.section import AUTO, Auto, plain, setting
from gpufractal.schema.values import Flag, ListOf, Whole
from gpufractal.systems.arithmetic import Arithmetic, inverse
from gpufractal.systems.base import Points
from gpufractal.systems.points.affine.digraph import MAX_NODES
from gpufractal.systems.points.affine.graph import Graph
from gpufractal.systems.points.affine.ifs import IFS, MAPS_HELP
from gpufractal.systems.points.affine.map_forms import MAX_MAPS, Form, MapForm
from gpufractal.systems.points.affine.matrices import rows_of
from gpufractal.systems.points.affine.neighbors import Boundary, Lattice, boundary_of
from gpufractal.systems.points.affine.stages import Initiator, ShownSet, read_initiator
from gpufractal.systems.points.affine.tilings import Tiling, tiling_of


@lru_cache(maxsize=8)
def _whole_tile(maps: IFS) -> Graph:
    """Return a graph with even weights, whatever the scene's own are."""
    weights = np.abs(np.linalg.det(maps.matrices(Arithmetic())[..., :-1])) + 1e-300
    return Graph.of_maps(maps.matrices, weights / weights.sum())


@dataclass(frozen=True, kw_only=True)
class Tile(IFS):
    """A set that tiles the plane: any maps, or x -> inv(A) (x + d) for a matrix A and digits d."""

    kind: ClassVar[str] = "tile"

    maps: tuple[Form, ...] = setting(
        ListOf(MapForm(), 0, MAX_MAPS), (), f"In place of a matrix. {MAPS_HELP}"
    )
    matrix: Lattice = setting(
        ListOf(ListOf(Whole(-64, 64), 2, 2), 0, 2),
        (),
        "The expanding matrix of whole numbers, by rows.",
    )
    digits: Lattice | Auto = setting(
        ListOf(ListOf(Whole(-(10**6), 10**6), 2, 2), 1, MAX_MAPS),
        AUTO,
        "One lattice point from each class modulo the matrix; automatically, the simplest.",
        inputs=("system.matrix",),
    )
    basis: tuple[tuple[Constant, ...], ...] = setting(
        ListOf(ListOf(Scalar(), 2, 2), 0, 2),
        (),
        "A matrix whose columns are the lattice's vectors.",
    )

    tiling: int = setting(
        Whole(0, 16),
        0,
        "Draws a stage's copies, this many steps along the lattice each way; with maps, "
        "those in a disc this many times as wide as the tile.",
    )
    boundary: bool = setting(
        Flag(), False, "Draws only the boundary, in one part for each neighbor that touches it."
    )

    def contacts(self) -> Boundary:
        return boundary_of(self.matrix, tuple(map(tuple, self._digits().tolist())))

    @property
    def map_count(self) -> int:
        by_digits = self.boundary and self.matrix
        return int(self.contacts().digit.max()) + 1 if by_digits else super().map_count

    def tiling_by_maps(self) -> Tiling:
        return tiling_of(_whole_tile(IFS(maps=self.maps)))

    def build_graph(self) -> Graph:
        if not self.boundary:
            return super().build_graph()
        return self.tiling_by_maps().boundary if self.maps else self.contacts().graph(self.matrices)

    def _check_maps_are_free(self) -> None:
        if key := "boundary" if self.boundary else "tiling" if self.tiling else "":
            raise self.fault(
                key, "needs copies that fit together exactly; turn it off to move maps"
            )

    def handles(self) -> tuple[Points, Points]:
        self._check_maps_are_free()
        return super().handles()

    def movable_keys(self, other: Self) -> dict[str, object]:
        if self.boundary or self.tiling or other.boundary or other.tiling:
            is_same = (self.matrix, self.maps) == (other.matrix, other.maps)
            if is_same and (self.maps or np.array_equal(self._digits(), other._digits())):
                return {}
            self._check_maps_are_free()
        lattice = dict.fromkeys(("system.matrix", "system.digits", "system.basis"))
        return (
            lattice | {"system.maps": rows_of(self.matrices(Arithmetic()))} if self.matrix else {}
        )

    def starting_shapes(self) -> list[Initiator]:
        if self.boundary and self.initiators != AUTO and len(self.initiators) == 1:
            return [*self.initiators] * len(self.graph.masses)  # the tile's pieces along its shore
        if self.boundary or not (self.matrix or self.tiling) or self.initiators != AUTO:
            return super().starting_shapes()
        if self.maps:
            cell = self.tiling_by_maps().cell
            return super().starting_shapes() if cell is None else [read_initiator(cell.tolist())]
        # Every stage of the lattice's own cell tiles the plane.
        (a, b), (c, d) = (map(str, row) for row in plain(self.basis) or [[1, 0], [0, 1]])
        return [read_initiator([[0, 0], [a, c], [f"({a}) + ({b})", f"({c}) + ({d})"], [b, d]])]

    def placements(self, numbers: Arithmetic, by: str = "copy") -> list[ShownSet]:
        if self.boundary and self.maps:
            sets = super().placements(numbers, by)
            return [sets[node] for node in self.tiling_by_maps().sides[1]]
        if not self.tiling:
            return super().placements(numbers, by)
        if self.maps:
            tiling = self.tiling_by_maps()
            try:
                copies = tiling.copies(self.tiling, numbers)
            except InputError as error:
                raise self.fault("tiling", error) from None
            tints = tiling.tints(copies.astype(float), by).tolist()
            return [ShownSet(0, copy[:2], tint) for copy, tint in zip(copies, tints, strict=True)]
        basis = numbers.array(self.basis) if self.basis else np.eye(2)
        steps = range(-self.tiling, self.tiling + 1)
        # Seven tints, of which no copy shares its own with the eight around it.
        return [
            ShownSet(0, np.column_stack([np.eye(2), basis @ [m, n]]), (m + 3 * n) % 7 / 7)
            for m in steps
            for n in steps
        ]

    def cautions(self) -> list[str]:
        idle = "system.copies has no effect, since system.tiling places the copies"
        return super().cautions() + [idle] * bool(self.tiling and self.copies)

    def colorings(self) -> tuple[str, ...]:
        usual = "copy" if self.tiling else "node" if self.boundary else "map"
        turned = ["orientation"] * bool(self.tiling and self.maps)
        return tuple(dict.fromkeys([usual, *super().colorings(), *turned]))

    def check(self) -> None:
        if bool(self.maps) == bool(self.matrix):
            raise self.fault("matrix", "a tile needs either a matrix or maps, and not both")
        if self.maps and (self.basis or self.digits != AUTO):
            raise self.fault("maps", "digits and basis belong to a matrix; remove them")
        if self.tiling and not self.is_drawn:
            raise self.fault("tiling", "repeats a stage: give system.depth")
        if self.matrix:
            self._check_lattice()
        elif self.tiling or self.boundary:
            IFS(maps=self.maps)  # which names the faults of the maps themselves
            try:
                self.build_graph() if self.boundary else self.tiling_by_maps()
            except InputError as error:
                raise self.fault("tiling" if self.tiling else "boundary", error) from None
        if self.boundary:
            self._check_boundary()
        super().check()

    def _check_boundary(self) -> None:
        if self.tiling or self.copies or self.sampling == "random":
            raise self.fault("boundary", 'cannot go with tiling, copies or sampling = "random"')
        if self.maps:
            return
        try:
            contacts = self.contacts()
        except InputError as error:
            raise self.fault("boundary", error) from None
        if contacts.growth > self._classes - 1e-6:
            cause = "the tile overlaps its copies on this lattice, so they do not mark its boundary"
            raise self.fault("boundary", f"{cause}; give digits that lie closer together")
        if len(contacts.neighbors) > MAX_NODES or len(contacts.into) > MAX_MAPS:
            limit = f"{MAX_NODES} neighbors and {MAX_MAPS:,} pieces"
            raise self.fault("boundary", f"is drawn for at most {limit}; give closer digits")

    def _check_lattice(self) -> None:
        if len(self.matrix) != 2 or np.abs(np.linalg.eigvals(self.matrix)).min() <= 1 + 1e-9:
            raise self.fault(
                "matrix", "must have two rows, and both eigenvalues larger than 1 in size"
            )
        if self.basis and (
            len(self.basis) != 2 or abs(np.linalg.det(Arithmetic().array(self.basis))) < 1e-12
        ):
            raise self.fault("basis", "must have two rows and an inverse")
        if self._classes > MAX_MAPS:
            raise self.fault("matrix", f"its determinant may be at most {MAX_MAPS:,} in size")
        digits = self._digits()
        if len(digits) != self._classes:
            cause = f"there are {len(digits)}, but the matrix has {self._classes} residue classes"
            raise self.fault("digits", f"{cause}; give one from each")
        seen: dict[tuple[int, ...], int] = {}
        residues = self._numerators(digits) % self._classes
        for index, residue in enumerate(map(tuple, residues.tolist())):
            if (other := seen.setdefault(residue, index)) != index:
                first, second = digits[[other, index]].tolist()
                pair = f"items {other} and {index}, {first} and {second},"
                raise self.fault(
                    "digits",
                    f"{pair} are congruent modulo the matrix, so the digits are no residue system",
                )

    @property
    def _determinant(self) -> int:
        (a, b), (c, d) = self.matrix
        return a * d - b * c

    @property
    def _classes(self) -> int:
        return abs(self._determinant)

    def _numerators(self, points: NDArray[np.int64]) -> NDArray[np.int64]:
        """Return inv(A) times each point, times |det A|."""
        (a, b), (c, d) = self.matrix
        return np.asarray(points @ np.array([[d, -c], [-b, a]]) * np.sign(self._determinant))

    def _digits(self) -> NDArray[np.int64]:
        if self.digits != AUTO:
            return np.array(self.digits)
        reach = int(np.abs(self.matrix).sum(axis=1).max())
        points = np.indices((2 * reach + 1,) * 2).reshape(2, -1).T - reach
        parts = self._numerators(points)
        return np.asarray(points[((parts >= 0) & (parts < self._classes)).all(axis=1)])

    def matrices(self, numbers: Arithmetic) -> NDArray[Any]:
        if self.maps:
            return super().matrices(numbers)

        def exact(rows: Any) -> NDArray[Any]:
            return numbers.array([[Scalar().parse(value) for value in row] for row in rows])

        basis = exact(self.basis or [[1, 0], [0, 1]])
        shrink = basis @ inverse(exact(self.matrix))
        linear = shrink @ inverse(basis)
        return np.array(
            [np.column_stack([linear, shrink @ d]) for d in exact(self._digits().tolist())]
        )

    def automatic(self) -> dict[str, object]:
        return super().automatic() | ({"digits": self._digits().tolist()} if self.matrix else {})
