"""Transforms as one GLSL function, and the table of their numbers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from gpufractal.errors import InputError, quoted
from gpufractal.systems.points.flame.definition import MEMORY, PHASES, Phase
from gpufractal.systems.points.flame.transform import IDENTITY, Transform
from gpufractal.systems.points.flame.variation_code import KEPT, POLAR, Applied, applied
from gpufractal.systems.points.flame.variations import FORMULA, Own, variation_named

VARIATION_COST = 40  # of a usual one; long ones count for an eighth of their additions


@dataclass
class _Passage:
    """One variation's statements in the function, and the transforms that run them."""

    model: Applied
    users: dict[int, Applied] = field(default_factory=dict)


def _key(use: Applied) -> tuple[str, str]:
    return use.variation.name, use.code.procedure.text


def _passages(lists: Sequence[Sequence[Applied]]) -> list[_Passage]:
    """Find one order that holds each transform's own. Where that is free, it is by name."""
    is_free = [all(use.code.commutes for use in uses) for uses in lists]
    free = {_key(use): use for uses, ok in zip(lists, is_free, strict=True) if ok for use in uses}
    passages = [_Passage(free[key]) for key in sorted(free)]
    for index, uses in enumerate(lists):
        place = 0
        for use in sorted(uses, key=_key) if is_free[index] else uses:
            later = (k for k in range(place, len(passages)) if _key(passages[k].model) == _key(use))
            if (found := next(later, None)) is None:
                passages.insert(found := place, _Passage(use))
            passages[found].users[index], place = use, found + 1
    return passages


class TransformCode:
    """Transforms that share one function. Each has a row of numbers, which the function reads."""

    def __init__(self, transforms: Sequence[Transform], name: str, own: Own, is_deep: bool) -> None:
        self.transforms, self.name, self.is_deep = transforms, name, is_deep
        self.columns: list[tuple[float, ...]] = []
        lists = [
            [
                applied(variation_named(key, own), transform.variations[key], transform, is_deep)
                for key in transform.used
                if key != FORMULA
            ]
            for transform in transforms
        ]
        codes = [use.code for uses in lists for use in uses]
        self._maps_z = any(transform.maps_z for transform in transforms)
        self.makes_z = self._maps_z or any(code.makes_z for code in codes)
        self.reads_z = self._maps_z or any(code.reads_z for code in codes)
        self.writes = {name for code in codes for name in code.writes}
        self._passages = {
            phase: _passages(
                [[u for u in uses if u.code.writes and u.variation.turn == phase] for uses in lists]
            )
            for phase in PHASES
        }
        self.rounds = 0  # of the repeats, at most
        self.cost = 2 * VARIATION_COST * self._maps_z  # of one step
        for passage in (each for passages in self._passages.values() for each in passages):
            rounds = max(use.rounds for use in passage.users.values())
            self.rounds += rounds
            self.cost += max(VARIATION_COST, passage.model.code.procedure.cost // 8) + 8 * rounds

    def number(self, values: Sequence[float]) -> str:
        """Add a column, and return its expression."""
        self.columns.append(tuple(values))
        return f"n[{len(self.columns) - 1}]"

    def _mapped(self, key: str, point: str) -> str:
        """Return the image of a vec3 under each transform's `map` or `post`."""
        if self._maps_z:
            entries = np.transpose([t.in_space(key).T.ravel() for t in self.transforms])
            matrix = ", ".join(self.number(entry.tolist()) for entry in entries)
            return f"mat4x3({matrix}) * vec4({point}, 1.0)"
        maps = [getattr(transform, key) for transform in self.transforms]
        if key == "post" and all(affine == IDENTITY for affine in maps):
            return point
        a, b, c, d, e, f = (self.number(column) for column in zip(*maps, strict=True))
        z = f"{point}.z" if self.is_deep else "0.0"
        return f"vec3(mat3x2({a}, {c}, {b}, {d}, {e}, {f}) * vec3({point}.xy, 1.0), {z})"

    def _phase(self, phase: Phase, cells: Iterator[int]) -> Iterator[str]:
        for passage in self._passages[phase]:
            code, blank = passage.model.code, [0.0] * len(passage.model.numbers)
            uses = map(passage.users.get, range(len(self.transforms)))
            columns = zip(*(use.numbers if use else blank for use in uses), strict=True)
            numbers = [self.number(column) for column in columns]
            kept = {name: next(cells, None) for name in KEPT if name in code.writes}
            if self.name.startswith("final") and passage.model.variation.definition.may_forget:
                kept = {} if None in kept.values() else kept
            if None in kept.values():
                raise InputError(
                    f"a flame's variations keep at most {MEMORY} numbers from point to point; "
                    f"remove {quoted(passage.model.variation.name)} or another that keeps some"
                )
            # A weight of 0 must hide a result that is not a number.
            yield (
                "{"
                if len(passage.users) == len(self.transforms)
                else f"if ({numbers[0]} != 0.0) {{"
            )
            yield f"float {', '.join(f'k{k} = {number}' for k, number in enumerate(numbers))};"
            unkept = (
                name for name in KEPT if name in (code.procedure.reads | code.writes) - {*kept}
            )
            yield from (f"float {name} = 0.0;" for name in unkept)
            yield from (f"float {name} = memory[{cell}];" for name, cell in kept.items())
            yield code.procedure.text
            yield from (f"memory[{cell}] = {name};" for name, cell in kept.items())
            yield "}"

    def _formulas(self, formulas: Sequence[object]) -> Iterator[str]:
        for index, formula in enumerate(formulas):
            weights = [
                t.variations.get(FORMULA, 0) * (t.formula == formula) for t in self.transforms
            ]
            if any(weights):
                weight = self.number(weights)
                guard = "" if all(weights) else f"if ({weight} != 0.0) "
                yield f"{guard}sum.xy += {weight} * own_{index}(at.xy);"

    def text(
        self, formulas: Sequence[object], visibility: Sequence[float], cells: Iterator[int]
    ) -> str:
        """`cells` yields the parts of a walker's memory that are still free."""
        transforms, mapped = self.transforms, self._mapped("map", "point.place")
        kept = self.number([1 - t.color_speed for t in transforms])
        gained = self.number([t.color_speed * t.color for t in transforms])
        shown = self.number(visibility) if min(visibility) < 1 else "1.0"
        reads = {
            name for each in self._passages["normal"] for name in each.model.code.procedure.reads
        }
        lines = [
            f"vec3 at = {mapped}, sum = vec3(0), memory = point.memory;",
            f"float color = {kept} * point.color + {gained};",
            f"float painted = color, visibility = {shown};",
            *self._phase("pre", cells),
            *(f"float polar_{k} = {text};" for k, text in POLAR.items() if f"polar_{k}" in reads),
            *self._phase("normal", cells),
            *self._formulas(formulas),
            *self._phase("post", cells),
            f"sum = {self._mapped('post', 'sum')};",
        ]
        if "painted" in self.writes:
            # A color that is no number would stay with its walker for good.
            share = self.number([t.direct_color for t in transforms])
            lines.append(f"color += {share} * mix(0.0, painted - color, is_moderate(painted));")
        size = len(self.columns)
        head = f"Point apply_{self.name}(Point point, float n[{size}], inout Stream random) {{"
        ending = ["return Point(sum, color, visibility, memory);", "}"]
        return "\n".join([head, *lines, *ending])

    def table(self) -> NDArray[np.float32]:
        rows = np.zeros((len(self.transforms), -(-len(self.columns) // 4) * 4), np.float32)
        with np.errstate(over="ignore"):
            rows.T[: len(self.columns)] = self.columns
        return rows.reshape(len(rows), -1, 4)


def transform_codes(
    groups: dict[str, Sequence[Transform]], own: Own, shows_z: bool
) -> list[TransformCode]:
    """Return the code of each group. They carry z only if some point gets one, and that matters."""
    flat = [TransformCode(transforms, name, own, False) for name, transforms in groups.items()]
    if not any(code.makes_z for code in flat):
        return flat
    deep = [TransformCode(transforms, name, own, True) for name, transforms in groups.items()]
    return deep if shows_z or any(code.reads_z for code in deep) else flat
