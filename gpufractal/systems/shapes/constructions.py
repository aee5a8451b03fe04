"""Small recursive constructions: trees, nested frames, a coastline, and some classics."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from gpufractal.schema.constants import Constant, Scalar
from gpufractal.schema.section import REQUIRED, setting
from gpufractal.schema.values import Flag, ListOf, Real, Whole
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.base import Points, corners
from gpufractal.systems.shapes.drawing import (
    INK,
    MAX_DEPTH,
    Copy,
    Drawn,
    Node,
    in_order,
    path,
    plate,
    segment,
)
from gpufractal.systems.shapes.ranks import Rank, Slot
from gpufractal.systems.tints import Tints, spread_tint

_INDEPENDENT_LEVELS, _WIDE, _NARROW = 11, 1024, 32
_YOUNG = 24  # levels of a tree, which floats can still build


def _depth(default: int, help: str, least: int = 0) -> Any:
    return setting(Whole(least, MAX_DEPTH), default, help)


@lru_cache(maxsize=8)
def _lineage(
    levels: int, siblings: int, random: bool
) -> list[tuple[tuple[int, ...], NDArray[Any]]]:
    """Return each level's variants, and where each one's parts are among the next level's.

    Far down, parts share variants, which lets the depth be any.
    """
    variants, lineage = np.zeros((1, 1), int), []
    for level in range(1, levels + 1):
        shared = level >= _INDEPENDENT_LEVELS
        parts = variants * siblings + np.arange(siblings) + variants // _NARROW * shared
        distinct, places = np.unique(
            parts % (_NARROW if shared else _WIDE) * random, return_inverse=True
        )
        lineage.append((tuple(variants.ravel().tolist()), places.reshape(parts.shape)))
        variants = distinct[:, None]
    return lineage


@lru_cache(maxsize=2 * MAX_DEPTH)
def _luck(seed: int, level: int, variants: tuple[int, ...], pairs: int = 0) -> NDArray[Any]:
    """Return for each variant a normal deviate, or else `pairs` of even ones from -1 to 1."""
    sources = (np.random.default_rng([seed, level, variant]) for variant in variants)
    return np.array([rng.uniform(-1, 1, (pairs, 2)) if pairs else rng.normal() for rng in sources])


def _steps(numbers: Arithmetic, ratios: NDArray[Any], degrees: NDArray[Any]) -> NDArray[Any]:
    if numbers.dtype is object:
        step = np.frompyfunc(lambda r, d: _exact(numbers, r) * _turn(numbers, d), 2, 1)
        return np.asarray(step(ratios, degrees))
    quarters, rests = np.divmod(degrees, 90)  # right angles come out exact
    turns = np.exp(1j * np.radians(rests)) * np.array([1, 1j, -1, -1j])[quarters.astype(int) % 4]
    return np.asarray(ratios * turns)


def _turn(numbers: Arithmetic, degrees: float) -> Any:
    return numbers.point(*numbers.cos_sin(_exact(numbers, degrees)))


def _exact(numbers: Arithmetic, value: float) -> Any:
    return numbers.exact(Fraction(str(value)))


@dataclass(frozen=True, kw_only=True)
class Construction(Drawn):
    common_keys: ClassVar[tuple[str, ...]] = ("kind", "ratios", "angles", "ratio", "depth")

    def colorings(self) -> tuple[str, ...]:
        return "depth", "plain"

    def tints(self, by: str, seed: int) -> Tints:
        return Tints.spread(by, self.tinted_levels) if by == "depth" else Tints(by)

    @property
    def tinted_levels(self) -> int:
        return int(self.depth)  # type: ignore[attr-defined]


def _first(built: Node | Rank) -> Node:
    return built.member(0) if isinstance(built, Rank) else built


def _level_tint(by: str, level: int, levels: int) -> float:
    return spread_tint(level, levels) if by == "depth" else 0.7


@dataclass(frozen=True, kw_only=True)
class Tree(Construction):
    """A trunk whose end sprouts shorter branches, each of which does the same."""

    kind: ClassVar[str] = "tree"

    ratios: tuple[float, ...] = setting(
        ListOf(Real(0.01, 1.5), 1, 8, ","), (0.7, 0.7), "Each branch's length over its parent's."
    )
    angles: tuple[float, ...] = setting(
        ListOf(Real(-360, 360), 1, 8, ","), (30.0, -30.0), "Each branch's turn from its parent."
    )
    ratio_jitter: float = setting(Real(0, 1), 0.0, "The share by which a length varies at random.")
    angle_jitter: float = setting(Real(0, 180), 0.0, "The degrees by which a turn does.")
    length: float = setting(Real(1e-9, 1e9), 100.0, "The length of the trunk.")
    taper: float = setting(Real(0.1, 1), 0.72, "Each branch's width over its parent's.")
    depth: int = _depth(10, "Levels of branches; 1 is the trunk alone.", 1)

    def check(self) -> None:
        if len(self.ratios) != len(self.angles):
            raise self.fault(
                "angles", f"there are {len(self.angles)} for {len(self.ratios)} ratios"
            )

    def color_defaults_for(self, by: str) -> Mapping[str, object]:
        return {"dot": 14 if self.taper < 1 else 1.5}

    def cheaper(self, whole: bool) -> list[Drawn]:
        longest = [ratio * (1 + self.ratio_jitter) for ratio in self.ratios]
        if not self._is_jittered or sum(ratio**2 for ratio in longest) <= 1:  # no thicket
            return []
        # At worst a branch is short, while the longest ones set the size of the picture.
        shrunk = (1 - self.ratio_jitter) / max(1, *longest)
        ratios = tuple(max(ratio * shrunk, 0.01) for ratio in self.ratios)
        regular: Drawn = replace(self, ratios=ratios, ratio_jitter=0.0, angle_jitter=0.0)
        return [regular] * whole + [replace(self, depth=_YOUNG)] * (self.depth > _YOUNG)

    @property
    def _is_jittered(self) -> bool:
        return bool(self.ratio_jitter or self.angle_jitter)

    def depth_within(self, items: int) -> int | None:
        if not self._is_jittered:
            return None
        counts = accumulate(len(self.ratios) ** level for level in range(self.depth - 1))
        return sum(count <= items for count in counts)

    def drawing(self, numbers: Arithmetic, by: str, seed: int) -> Node:
        jittered, count = self._is_jittered, len(self.ratios)

        lineage = _lineage(self.depth, count, jittered)
        luck = np.concatenate([_luck(seed, k, each[0], count) for k, each in enumerate(lineage)])
        ratios = self.ratios * (1 + self.ratio_jitter * luck[..., 0])
        steps = _steps(numbers, ratios, self.angles + self.angle_jitter * luck[..., 1])
        branches: Node | Rank = segment(0, 1, _level_tint(by, self.depth - 1, self.depth))
        end = len(steps) - len(lineage[-1][0])
        for level in reversed(range(self.depth - 1)):
            variants, places = lineage[level]
            own, end = steps[end - len(variants) : end], end - len(variants)
            slots = [
                Slot(branches, places[:, k], 1, own[:, k], 0, self.taper) for k in range(count)
            ]
            stem = segment(0, 1, _level_tint(by, level, self.depth))
            branches = Rank(len(variants), [Slot(stem), *slots])
        return Node([Copy(_first(branches), p=numbers.point(0, _exact(numbers, self.length)))])


@dataclass(frozen=True, kw_only=True)
class Droste(Construction):
    """Frames within frames, each smaller than the last and turned."""

    kind: ClassVar[str] = "droste"

    width: float = setting(Real(1e-9, 1e9), 2.0, "The width of the outermost frame.")
    height: float = setting(Real(1e-9, 1e9), 1.5, "Its height.")
    ratio: float = setting(Real(0.01, 1), 0.88, "Each frame's size over the last one's.")
    turn: float = setting(Real(-360, 360), 5.0, "The degrees between two frames.")
    depth: int = _depth(30, "The number of frames.", 1)

    def drawing(self, numbers: Arithmetic, by: str, seed: int) -> Node:
        x, y = _exact(numbers, self.width / 2), _exact(numbers, self.height / 2)
        ring = [
            numbers.point(a * x, b * y) for a, b in ((1, 1), (-1, 1), (-1, -1), (1, -1), (1, 1))
        ]
        inward, node = _exact(numbers, self.ratio) * _turn(numbers, self.turn), Node()
        frame = path(ring)
        for level in reversed(range(self.depth)):
            tint = _level_tint(by, level, self.depth)
            node = Node([Copy(frame, tint=tint), Copy(node, p=inward, width=self.ratio**0.4)])
        return node


@dataclass(frozen=True, kw_only=True)
class Snowflake(Construction):
    """Koch's snowflake at a fixed size, grown on a triangle that points down."""

    kind: ClassVar[str] = "snowflake"

    length: float = setting(Real(1e-9, 1e9), 100.0, "The side of the triangle.")
    depth: int = _depth(4, "How often each side is replaced by four.")

    def colorings(self) -> tuple[str, ...]:
        return "position", "plain"

    def drawing(self, numbers: Arithmetic, by: str, seed: int) -> Node:
        def chained(node: Node, steps: list[Any]) -> Node:
            copies = [Copy(node, sum(steps[:k]), step) for k, step in enumerate(steps)]
            return Node(in_order(copies) if by == "position" else copies)

        node = segment(0, 1, 0.5 if by == "position" else 0.7)
        for _ in range(self.depth):
            node = chained(node, [_turn(numbers, degrees) / 3 for degrees in (0, 60, -60, 0)])
        side = _exact(numbers, self.length)
        return chained(node, [side * _turn(numbers, degrees) for degrees in (0, -120, 120)])


@dataclass(frozen=True, kw_only=True)
class Coastline(Construction):
    """A segment whose middle is pushed aside at random, and then the middle of each half."""

    kind: ClassVar[str] = "coastline"

    roughness: float = setting(Real(0, 1), 0.5, "The deviation of a push, in half lengths.")
    land: bool = setting(Flag(), True, "Fills the side below the shore.")
    depth: int = _depth(12, "The rounds of halving.")

    @property
    def fills_by_parity(self) -> bool:
        return True

    def colorings(self) -> tuple[str, ...]:
        return ("plain",)

    def drawing(self, numbers: Arithmetic, by: str, seed: int) -> Node:
        shore = segment(0, 1, INK if self.land else 0.7)

        stretches: Node | Rank = shore
        triangle = Node(corners=(0, 0.5 + 1j, 1), tint=0.7)
        for level, (variants, places) in reversed([*enumerate(_lineage(self.depth, 2, True))]):
            pushes = self.roughness * _luck(seed, level, variants) / 2
            if numbers.dtype is object:
                pushes = np.array([numbers.exact(Fraction(push)) for push in pushes.tolist()])
            middles = 0.5 + 1j * pushes
            # Each push adds a triangle to the land, or takes it away.
            gain = [Slot(triangle, None, 0, (1 + pushes) / 2, (1 - pushes) / 2)] * self.land
            left = Slot(stretches, places[:, 0], 0, middles)
            right = Slot(stretches, places[:, 1], middles, 1 - middles)
            stretches = Rank(len(variants), [left, *gain, right], stand_in=shore)
        coast = _first(stretches)
        bottom = numbers.point(0, min(-0.1, round(float(coast.hull.imag.min()) - 0.05, 2)))
        ground = [Copy(Node(corners=(0, bottom, bottom + 1, 1), tint=0.7))] * self.land
        return Node([*ground, Copy(coast)])


@dataclass(frozen=True, kw_only=True)
class CantorStages(Construction):
    """The stages of Cantor's set, one below the other."""

    kind: ClassVar[str] = "cantor-stages"

    ratio: Constant = setting(Scalar(), Scalar().parse("1/3"), "The share that stays at each end.")
    ratios: tuple[Constant, ...] = setting(
        ListOf(Scalar(), 0, 64, r"\s*,\s*"),
        (),
        "In place of `ratio`: the share of each piece that stays, from left to right.",
    )
    gaps: tuple[Constant, ...] = setting(
        ListOf(Scalar(), 0, 63, r"\s*,\s*"),
        (),
        "The share between each two of those pieces; if none is given, all are equal.",
    )
    spacing: float = setting(Real(1e-9, 1e9), 0.1, "The distance between two rows.")
    thickness: float = setting(
        Real(0, 1), 0.55, "The share of that which a bar fills; 0 is a line."
    )
    depth: int = _depth(6, "The last stage.")

    def check(self) -> None:
        if not 0 < float(self.ratio) <= 0.5:
            raise self.fault("ratio", "must lie above 0, and at most at 1/2")
        ratios, gaps = ([float(share) for share in shares] for shares in (self.ratios, self.gaps))
        if ratios and self.ratio != self.settings()["ratio"].default:
            raise self.fault("ratios", "take the place of system.ratio; give one of the two")
        if ratios and (len(ratios) < 2 or min(ratios) <= 0 or sum(ratios) > 1 + 1e-9):
            raise self.fault("ratios", "give two or more, each above 0, with a sum of at most 1")
        if gaps and len(gaps) != len(ratios) - 1:
            raise self.fault("gaps", f"there are {len(gaps)}; give one fewer than system.ratios")
        if gaps and (min(gaps) < 0 or abs(sum(ratios + gaps) - 1) > 1e-9):
            raise self.fault("gaps", "must not be negative, and must sum to 1 with the ratios")

    def movable_keys(self, other: Self) -> dict[str, object]:
        if self.ratios or not other.ratios:
            return {}
        return {"system.ratio": None, "system.ratios": [self.ratio.plain()] * 2}

    def _pieces(self, numbers: Arithmetic) -> list[tuple[Any, Any]]:
        """Return where each piece of the unit interval starts, and its length."""
        ratios = [numbers.number(ratio) for ratio in self.ratios or (self.ratio, self.ratio)]
        even = [(1 - sum(ratios)) / (len(ratios) - 1)] * (len(ratios) - 1)
        gaps = [numbers.number(gap) for gap in self.gaps] or even
        inner = accumulate(ratio + gap for ratio, gap in zip(ratios[:-2], gaps, strict=False))
        return list(zip([0, *inner, 1 - ratios[-1]], ratios, strict=True))

    @property
    def tinted_levels(self) -> int:
        return self.depth + 1

    def color_defaults_for(self, by: str) -> Mapping[str, object]:
        return {"dot": 1} if self.thickness and by != "plain" else {}

    def drawing(self, numbers: Arithmetic, by: str, seed: int) -> Node:
        pieces, rows = self._pieces(numbers), []
        face = Node(corners=(-0.5j, 1 - 0.5j, 1 + 0.5j, 0.5j))
        # The line hides in a wide bar, and keeps a narrow one from fading. Plain bars are measured.
        upright = Node([Copy(face), Copy(segment(0.5 - 0.47j, 0.5 + 0.47j))], stand_in=face)
        bar = (face if by == "plain" else upright) if self.thickness else segment(0, 1)
        node, height = bar, _exact(numbers, self.spacing) * _exact(numbers, self.thickness or 1)
        for level in range(self.depth + 1):
            shift = numbers.point(0, -level * _exact(numbers, self.spacing))
            tint = _level_tint(by, level, self.depth + 1)
            rows.append(Copy(node, shift, (1 + height) / 2, (1 - height) / 2, tint))
            copies = [
                Copy(node, start, (r + 1) / 2, (r - 1) / 2)
                if self.thickness
                else Copy(node, start, r)
                for start, r in pieces
            ]
            node = Node(copies, stand_in=face if self.thickness else bar)
        return Node(rows)


@dataclass(frozen=True, kw_only=True)
class GoldenSquares(Construction):
    """Squares that spiral inward to fill a golden rectangle."""

    kind: ClassVar[str] = "golden-squares"

    depth: int = _depth(10, "The number of squares.", 1)

    def tints(self, by: str, seed: int) -> Tints:
        names = [*map(str, range(7)), "7 or more"][: self.depth]
        return Tints.spread(by, len(names), names)

    def drawing(self, numbers: Arithmetic, by: str, seed: int) -> Node:
        inward, node = numbers.point(0, -numbers.number(Scalar().parse("(sqrt(5) - 1)/2"))), Node()
        square = plate((0, 1, 1 + 1j, 1j))
        for level in reversed(range(self.depth)):
            tint = _level_tint(by, min(level, 7), min(self.depth, 8))
            node = Node([Copy(square, tint=tint), Copy(node, 1 + 1j, inward, width=0.85)])
        return node


@dataclass(frozen=True, kw_only=True)
class Lattice(Construction):
    """Polygons that are repeated at all whole combinations of two vectors."""

    kind: ClassVar[str] = "lattice"

    polygons: tuple[tuple[tuple[Constant, ...], ...], ...] = setting(
        ListOf(ListOf(ListOf(Scalar(), 2, 2), 3, 256), 1, 256),
        REQUIRED,
        "The corners of each polygon.",
    )
    lattice: tuple[tuple[Constant, ...], ...] = setting(
        ListOf(ListOf(Scalar(), 2, 2), 2, 2), REQUIRED, "The two vectors."
    )
    depth: int = _depth(12, "There are 2 to this power of copies along each vector.", 1)

    def colorings(self) -> tuple[str, ...]:
        return "map", "plain"

    def framed(self, drawing: Node) -> Points:
        reach = 1.5 * max(map(abs, self._vectors(Arithmetic())))
        return corners(-reach, reach, -reach, reach)

    def _vectors(self, numbers: Arithmetic) -> list[Any]:
        return [numbers.point(*vector) for vector in numbers.array(self.lattice).tolist()]

    def _cell(self, numbers: Arithmetic, by: str) -> Node:
        count = len(self.polygons)
        tints = [spread_tint(k, count) if by == "map" else 0.7 for k in range(count)]
        shapes = [[numbers.point(*z) for z in numbers.array(p).tolist()] for p in self.polygons]
        return Node([Copy(plate(ring, tint)) for ring, tint in zip(shapes, tints, strict=True)])

    def tints(self, by: str, seed: int) -> Tints:
        return Tints.spread("polygon", len(self.polygons))

    def drawing(self, numbers: Arithmetic, by: str, seed: int) -> Node:
        node, (u, v) = self._cell(numbers, by), self._vectors(numbers)
        for level in range(self.depth):
            node = Node([Copy(node, t * 2**level) for t in (0, u, v, u + v)])
        return Node([Copy(node, -(u + v) * 2 ** (self.depth - 1))])
