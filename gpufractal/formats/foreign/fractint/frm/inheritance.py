"""Fractint's variables keep their values from pixel to pixel. Ours begin anew in each."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gpufractal.formats.foreign.fractint.frm.program import Translation, exactly
from gpufractal.formats.foreign.fractint.frm.statements import names_assigned, needed_for
from gpufractal.formats.foreign.fractint.frm.trial import Endings, Trial, Values
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.tree import names_in

_ROUNDS = 3  # pixels in a row, by the last of which a value must have settled
_UNSEEN = 5e-3  # a change of the last z that is less than a color
_STRANGERS = np.array([[0], [1], [-0.37 + 0.83j], [1234567.5]])


def without_inheritance(
    program: Translation, params: Mapping[str, complex], pixels: Values, limit: int
) -> tuple[Translation, list[str]]:
    """Return the nearest program that needs no other pixel, and the variables that it gets wrong.

    A variable is right if every pixel leaves it with the same value, or if its values do not show.
    """
    if not (names := sorted(program.inherited)):
        return program, []
    trial = Trial(program, pixels, limit, names)
    first = {name: _first_value(program, params, name) for name in names}
    ignored = _ignored(trial, {**params, **first}, names)
    if len(ignored) == len(names):
        return program, []
    before, after = _in_a_row(trial, params, first)
    left = {name: after.last[name] for name in names if name not in ignored}
    typical = {name: _typical(values) for name, values in left.items()}
    wrong = [name for name in left if not _is_one_value(before.last[name], left[name])]
    if wrong and _is_hidden(trial.run({**params, **first, **typical}), before, after):
        wrong = []
    # What the init part leaves is much the same in the pixel before as in this one.
    repeated = frozenset(wrong) - names_assigned(program.loop)
    moved = {n: exactly(v) for n, v in typical.items() if v != first[n] and n not in repeated}
    again = needed_for(program.init, repeated)[0]
    program = replace(program, init=again + program.init, presets={**program.presets, **moved})
    return program, [program.spellings.get(name, name) for name in wrong]


def _first_value(program: Translation, params: Mapping[str, complex], name: str) -> complex:
    tree = program.presets.get(name)
    if tree is None or names_in(tree):
        return params.get(name, 0)
    return complex(evaluate(tree, {}, "complex"))


def _ignored(trial: Trial, values: Mapping[str, complex], names: list[str]) -> list[str]:
    """Return those of the variables whose first value changes neither a count nor the last z."""
    tried = {
        name: np.full((len(names), *_STRANGERS.shape), values[name], complex) for name in names
    }
    for index, name in enumerate(names):
        tried[name][index] = _STRANGERS
    counts, last = trial.run({**values, **tried})
    z = last["z"]
    if "z" in names:  # where an orbit goes on, the loop may not have set z yet
        z = np.where((counts == 0) & (z == tried["z"]), 0, z)
    same = (counts == counts[:, :1]) & np.isclose(z, z[:, :1], 1e-9, 0, equal_nan=True)
    return [name for name, alike in zip(names, same, strict=True) if alike.all()]


def _in_a_row(
    trial: Trial, params: Mapping[str, complex], first: Mapping[str, complex]
) -> tuple[Endings, Endings]:
    """Let each pixel follow itself a few times, as it would a neighbor. Return the last two."""
    after = trial.run({**params, **first})
    for _ in range(_ROUNDS):
        before, after = after, trial.run({**params, **{name: after.last[name] for name in first}})
        if all(np.array_equal(before.last[name], after.last[name]) for name in first):
            break
    return before, after


def _is_hidden(ours: Endings, before: Endings, after: Endings) -> bool:
    """Whether the values that pixels leave neither drift, nor give other orbits than ours."""
    drifts = any(
        np.isclose(before.last[name], values, 1e-9, 0, equal_nan=True).mean() < 0.5
        for name, values in after.last.items()
    )
    z_alike = np.isclose(ours.last["z"], after.last["z"], _UNSEEN, _UNSEEN, equal_nan=True)
    return not drifts and bool(((ours.counts == after.counts) & z_alike).all())


def _is_one_value(before: Values, after: Values) -> bool:
    return bool(np.isfinite(after[0]) and np.allclose([before, after], after[0], 1e-7, 0))


def _typical(values: Values) -> complex:
    usable = np.sort(values[np.abs(values) < 1e30])
    return complex(usable[len(usable) // 2]) if len(usable) else 0j
