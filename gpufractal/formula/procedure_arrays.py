"""A procedure on NumPy arrays, in float64: what `procedure_code.py` writes for the device."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from gpufractal.formula.graph import FOLD, Value
from gpufractal.formula.plane_map import tape_of
from gpufractal.formula.procedures import Rounds, Runner
from gpufractal.formula.tape import Operation, Tape

Inputs = dict[str, Any]  # by their expressions
Draw = Callable[[], Any]  # returns an array of numbers from 0 to 1
_WORD_LITERAL = re.compile(r"(?:int\()?(\d+)(?:u\))?")


def _word(number: Any) -> Any:
    return np.asarray(number).astype(np.int64).astype(np.int32)


_OPERATIONS: Mapping[str, Operation] = {
    **FOLD,
    "choose": np.where,
    "word_choose": np.where,
    "word": _word,
    "unword": np.float64,
    "word_add": np.add,
    "word_sub": np.subtract,
    "word_mul": np.multiply,
    "bit_and": np.bitwise_and,
    "bit_or": np.bitwise_or,
    "bit_xor": np.bitwise_xor,
    "shift_left": lambda word, by: word << (by & 31),
    "shift_right": lambda word, by: word >> (by & 31),
    "lookup": lambda table, place, last: table[np.clip(_word(place), 0, last)],
}


class ArrayProcedure:
    def __init__(self, runner: Runner, stores: Mapping[str, Value]) -> None:
        self._runner, self._stores = runner, stores
        self._tapes: dict[tuple[Value, ...], tuple[list[Value], Tape]] = {}
        self._ends = {each.after: rounds for rounds in runner.rounds for each in rounds.carried}

    def __call__(self, inputs: Mapping[str, Any], draw: Draw) -> dict[str, Any]:
        """Return what is stored, by the keys of the stores."""
        values = self._values(tuple(self._stores.values()), dict(inputs), draw)
        return dict(zip(self._stores, values, strict=True))

    def _values(self, outputs: tuple[Value, ...], known: Inputs, draw: Draw) -> Sequence[Any]:
        if not outputs:
            return ()
        if outputs not in self._tapes:
            read = [value for value in self._runner.graph.needed_for(outputs) if value.expression]
            names = [value.expression for value in read]
            self._tapes[outputs] = read, tape_of(names, outputs, {}, np.float64, _OPERATIONS)
        read, tape = self._tapes[outputs]
        for value in read:
            if value.expression not in known:
                self._find(value, known, draw)
        return tape(*(known[value.expression] for value in read))

    def _find(self, value: Value, known: Inputs, draw: Draw) -> None:
        if value in self._ends:
            self._repeat(self._ends[value], known, draw)
        elif value in self._runner.tables:
            known[value.expression] = np.array(self._runner.tables[value], float)
        elif literal := _WORD_LITERAL.fullmatch(value.expression):
            known[value.expression] = _word(int(literal[1]))
        else:
            assert value in self._runner.draws, f"no input {value.expression}"
            known[value.expression] = draw()

    def _repeat(self, rounds: Rounds, known: Inputs, draw: Draw) -> None:
        assert rounds.goes_on
        carried, stretch_of = rounds.carried, self._runner.stretch_of
        starts = (rounds.times, rounds.begins, *(each.start for each in carried))
        times, going, *state = self._values(starts, known, draw)
        steps = (rounds.goes_on, *(each.following for each in carried))
        renewed = [
            value.expression
            for value in (*self._runner.draws, *self._ends)
            if rounds.first <= stretch_of(value) <= rounds.last
        ]
        for _ in range(int(times) if times > 0 else 0):
            if not np.any(going):
                break
            for name in renewed:
                known.pop(name, None)
            known |= zip((each.within.expression for each in carried), state, strict=True)
            goes_on, *following = self._values(steps, known, draw)
            state = [np.where(going, new, old) for new, old in zip(following, state, strict=True)]
            going = np.logical_and(going, goes_on)
        known |= zip((each.after.expression for each in carried), state, strict=True)
