"""One exact orbit of any formula, computed only as far as it is needed, and kept rounded."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpufractal.formula.saturating import rounded
from gpufractal.formula.scaled import NOTHING, Array, Scaled
from gpufractal.formula.tape import Tape
from gpufractal.formula.tree import Name, Node
from gpufractal.systems.pixels.deep.bla import BLA
from gpufractal.systems.pixels.deep.general.exact import ExactMap, State
from gpufractal.systems.pixels.deep.general.form import GeneralForm
from gpufractal.systems.pixels.deep.general.linearity import bounds_of

PASS_GAIN = -4  # a step that shrinks offsets by more than this power of 2 may be near a chart
_FIRST_PIECE, _LONGEST_PIECE = 64, 2**12
_PIECE_BITS = 2**27  # steps times operations times digits, which bounds a piece's time
Columns = dict[Node, tuple[Array, Array]]


@dataclass(frozen=True)
class Stretch:
    """Consecutive places of a track, with the step that leaves each. Sizes are logarithms."""

    first: int
    state: Array  # places x reals, as mantissas that go with `exponent`
    exponent: Array
    columns: Array  # places x the shader's columns x (x, y, exponent)
    steps: BLA  # with the limits of a tolerance of 1
    edges: Array  # limits that hold at any tolerance
    size: Array  # of the visible variables
    gain: Array  # of their offsets, in the step
    reach: Array  # the offset at which the step has bent away from its linear part
    spread: Array  # of the offsets that a pixel's offset of 1 has led to: the least, and the most
    passes: dict[int, State]  # the exact states of the places with a small gain

    def __len__(self) -> int:
        return len(self.exponent)


def parts_of(
    form: GeneralForm, names: Sequence[str], numbers: Iterable[tuple[Array, Array]]
) -> Scaled:
    """Return the mantissas and exponents of some variables as columns of reals."""
    parts = [
        Scaled(part, exponent)
        for name, (mantissa, exponent) in zip(names, numbers, strict=True)
        for part in (mantissa.real, mantissa.imag)[: form.parts(name)]
    ]
    return Scaled.matrices([parts], len(parts[0]))


def _jacobian(form: GeneralForm, rows: Sequence[Sequence[Node]], columns: Columns) -> Scaled:
    parts = [parts_of(form, form.moving, (columns[rate] for rate in row)) for row in rows]
    entries = [[Scaled(row, part.exponent) for row in part.mantissa[:, 0]] for part in parts]
    found = Scaled.matrices(entries, len(parts[0]))
    return Scaled.of(found.mantissa, found.exponent)


def first_spread(exact: ExactMap) -> Scaled:
    """Return how the start moves with the pixel."""
    trees = [rate for row in exact.form.start.jacobian for rate in row]
    with exact.exactly():
        mantissas, exponents = rounded(exact.constant(trees))
    columns = dict(
        zip(trees, zip(mantissas[:, None], exponents[:, None], strict=True), strict=True)
    )
    return _jacobian(exact.form, exact.form.start.jacobian, columns)


def shader_columns(trees: Sequence[Node], columns: Columns) -> Array:
    rows = [np.stack([m.real, m.imag, e], axis=1) for m, e in map(columns.__getitem__, trees)]
    return np.stack(rows, axis=1).astype(np.float32)


class ExactTrack:
    """`wanted` are the subtrees that a shader looks up. `spread` is the first offset's."""

    def __init__(
        self, exact: ExactMap, state: State, spread: Scaled, wanted: Sequence[Node]
    ) -> None:
        self.exact, self.start, self._wanted = exact, state, wanted
        self.stretches: list[Stretch] = []
        self.length = 0
        self.final: int | None = None  # the place at which it has ended, or has long been cycling
        self.cycles = False
        self._next, self._ends_next = state, False
        identity = Scaled.of(np.eye(exact.form.size)[..., None])
        self._run = BLA(identity, spread, *np.zeros((2, 1)))  # from the second place on

    def stretches_to(self, last: int) -> Iterator[Stretch]:
        """Yield those that begin at or before the place `last`, computing them as needed."""
        index = 0
        while index < len(self.stretches) or (self.final is None and self.length <= last):
            if index == len(self.stretches):
                self._grow()
            if self.stretches[index].first > last:
                return
            yield self.stretches[index]
            index += 1

    def gathered(self, name: str, last: int) -> Array:
        """Return one array of all stretches, up to and including the place `last`."""
        parts = [getattr(stretch, name) for stretch in self.stretches_to(last)]
        return np.concatenate(parts)[: last + 1]

    @cached_property
    def _outputs(self) -> list[Node]:
        form = self.exact.form
        variables = [Name(name) for name in form.iteration.variables]
        rates = [rate for row in form.step.jacobian for rate in row]
        rest = [form.step_trees[-2], *variables, *rates, *form.step.measured, *self._wanted]
        return [*form.step_trees[: len(variables)], *dict.fromkeys(rest)]

    @cached_property
    def _tape(self) -> Tape:
        return self.exact.tape(self._outputs)

    def _grow(self) -> None:
        exact, form, width = self.exact, self.exact.form, len(self._outputs)
        most = max(_PIECE_BITS // (exact.bits * width * 4), 4)
        count, variables = (
            min(max(self.length, _FIRST_PIECE), _LONGEST_PIECE, most),
            len(self.start),
        )
        with exact.exactly():
            rows = self._tape.iterated(self._next, count)
            mantissas, exponents = (part.reshape(count, width).T for part in rounded(rows))
        names = [Name(name) for name in form.iteration.variables]
        own = [self._outputs.index(name, variables) for name in names]
        ends = np.append(self._ends_next, mantissas[variables] != 0)
        ended = ends[:-1] | exact.problem.has_ended(mantissas[own], exponents[own])
        ended[0] &= self.length > 0 or bool(exact.problem.roots)  # a start has one step to go
        self._next, self._ends_next = rows[-width:][:variables], ends[-1]
        if ended.any():
            count = int(ended.argmax()) + 1
            self.final = self.length + count - 1
        pairs = zip(mantissas[:, :count], exponents[:, :count], strict=True)
        with np.errstate(all="ignore"):
            stretch = self._stretch(dict(zip(self._outputs, pairs, strict=True)), count)
        for index in np.flatnonzero(stretch.gain < PASS_GAIN).tolist():
            stretch.passes[self.length + index] = [rows[index * width + column] for column in own]
        self.stretches.append(stretch)
        self.length += count
        if self.final is None and self._run.by_point.log2()[0] < -exact.bits and self._repeats():
            self.final, self.cycles = self.length - 1, True

    def _repeats(self) -> bool:
        """Whether the last state has been met before, as it is on an attracting cycle."""
        last = self.length - 1
        exponents = np.clip(self.gathered("exponent", last), -1000, 1000)
        states = self.gathered("state", last) * np.exp2(exponents)[:, None]
        return bool((np.abs(states[:-1] - states[-1]).max(axis=1) < 1e-12).any())

    def _stretch(self, columns: Columns, count: int) -> Stretch:
        form, names = self.exact.form, self.exact.form.iteration.variables
        state = parts_of(form, names, (columns[Name(name)] for name in names))
        size = Scaled(state.mantissa[: form.visible], state.exponent).log2()
        rates = form.step.jacobian
        by_point, by_pixel = (_jacobian(form, rows, columns) for rows in (rates[:-2], rates[-2:]))
        bounds = bounds_of(form.step, columns, count)
        # Third-order terms count too where the second vanish, as in sin(z) at 0.
        limits = np.stack([-np.maximum(size, 0) - 10 - by_point.log2(), np.full(count, NOTHING)])
        for index, tree in enumerate(form.step.results):
            point, pixel = (
                np.max([columns[row[index]][1] for row in rows], axis=0).clip(-1e20)
                for rows in (rates[:-2], rates[-2:])
            )
            (both, mixed), (_, alone) = bounds[tree].bend - 1
            limits = np.maximum(
                limits, [both - point, np.maximum(mixed + 1 - point, alone - pixel)]
            )
        steps = BLA(by_point, by_pixel, *limits)
        looked_at = (*form.step.results, form.step_trees[-2])
        edges = np.max([bounds[tree].edge for tree in looked_at], axis=0).T
        gain = Scaled(by_point.mantissa[: form.visible], by_point.exponent).log2()
        return Stretch(
            self.length,
            state.mantissa[:, 0].T,
            state.exponent,
            shader_columns(self._wanted, columns),
            steps,
            edges,
            size,
            gain,
            -limits[0],
            self._spreads(steps),
            {},
        )

    def _spreads(self, steps: BLA) -> Array:
        before, first = self._run, self._run.then(steps[:1])
        if not self.length:  # it may leave a critical point, and would hide how later steps stretch
            first = BLA(before.by_point, first.by_pixel, *np.zeros((2, 1)))
        runs = BLA.joined([first, steps[1:]]).accumulated()
        self._run = runs[np.array([-1])]
        spreads = Scaled.joined([before.by_pixel, runs.by_pixel[:-1]])
        lengths = np.linalg.svd(
            np.nan_to_num(spreads.mantissa).transpose(2, 0, 1), compute_uv=False
        )
        return np.asarray(np.log2(np.maximum(lengths[:, ::-1], 1e-300)) + spreads.exponent[:, None])
