"""A procedure as GLSL statements, and as the host's share: what follows from the parameters."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from gpufractal.formula.arithmetic import FLOAT
from gpufractal.formula.branches import guards_of, in_runs
from gpufractal.formula.forms import form_of
from gpufractal.formula.glsl import StatementWriter, literal
from gpufractal.formula.graph import FOLD, Value
from gpufractal.formula.plane_map import tape_of
from gpufractal.formula.procedures import HOST, Rounds, Runner
from gpufractal.formula.tape import Tape

# Reading one more number costs a walker more than so many additions.
_CHEAPER_THAN_A_NUMBER = 4


@dataclass(frozen=True)
class ProcedureCode:
    """`text` reads the floats k0, k1, ..., and draws from the stream `random`."""

    text: str
    reads: frozenset[str]  # the expressions of the inputs that it needs
    cost: int  # of one pass through all statements, in additions
    _host: Tape
    _count: int
    _nests: tuple[tuple[int, ...], ...]  # for each repeat, itself and those around it

    def numbers(self, parameters: Iterable[float]) -> tuple[list[float], int]:
        """Return the values of k0, k1, ..., and the most rounds that all repeats take together."""
        with np.errstate(all="ignore"):
            found = [float(value) for value in self._host(*map(np.float64, parameters))]
        times = [int(min(count, 1e9)) if count > 0 else 0 for count in found[self._count :]]
        rounds = sum(np.prod([times[k] for k in nest], dtype=object) for nest in self._nests)
        return found[: self._count], int(rounds)


def procedure_code(
    runner: Runner, stores: Mapping[str, Value], parameters: Sequence[Value]
) -> ProcedureCode:
    """Store the values in the variables that are their keys. The first parameter becomes k0."""
    return _Scribe(runner, stores).code(parameters)


class _Scribe:
    def __init__(self, runner: Runner, stores: Mapping[str, Value]) -> None:
        self._runner, self._stores = runner, stores
        self._rounds: dict[int, Rounds] = {}  # those that matter, by their first stretch
        self._kept = set(stores.values())  # what is read outside of its stretch
        self._values = self._live()
        self._by_stretch: dict[int, list[Value]] = defaultdict(list)
        self._names = {v: v.expression or f"t{k}" for k, v in enumerate(self._values)}
        self._writer = StatementWriter(self._names, FLOAT, (), {})
        self._cost = 0

    def _live(self) -> list[Value]:
        carried = {
            value: (rounds, each)
            for rounds in self._runner.rounds
            for each in rounds.carried
            for value in (each.within, each.after)
        }
        while True:
            values, known = self._runner.graph.needed_for(self._kept), len(self._kept)
            for rounds, each in (carried[value] for value in values if value in carried):
                assert rounds.goes_on
                self._rounds[rounds.first] = rounds
                self._kept |= {*each, rounds.times, rounds.begins, rounds.goes_on}
            if len(self._kept) == known:
                return [value for value in values if value.constant is None]

    def _numbers(self, first: Value) -> list[Value]:
        """Choose the host's values, and leave to the shader what is quickly made of those."""
        stretch_of, read_by = self._runner.stretch_of, self._writer.read_by
        moving = [value for value in self._values if stretch_of(value) != HOST]
        read = self._kept.union(*map(read_by, moving))
        wanted = [value for value in self._values if value in read and stretch_of(value) == HOST]
        numbers = [first]
        costs: dict[Value, float] = {first: 0}
        for value in self._values:
            if value is not first and stretch_of(value) == HOST:
                parts = (costs[part] for part in set(read_by(value)) if part.constant is None)
                costs[value] = self._writer.cost(value) + sum(parts) if value.operands else np.inf
                if value in wanted and costs[value] > _CHEAPER_THAN_A_NUMBER:
                    numbers.append(value)
                    costs[value] = 0
        derived, pending = set[Value](), list(wanted)
        while pending:
            if (value := pending.pop()) not in numbers and value.constant is None:
                derived.add(value)
                pending += read_by(value)
        for value in self._values:
            if value.operands and (value in derived or stretch_of(value) != HOST):
                self._by_stretch[max(stretch_of(value), 0)].append(value)
        for values in self._by_stretch.values():
            self._kept |= {part for v in values for part in read_by(v)} - set(values)
        return numbers

    def code(self, parameters: Sequence[Value]) -> ProcedureCode:
        numbers, lines = self._numbers(parameters[0]), []
        for index, value in enumerate(numbers):
            is_mask = value.operands and form_of(value)[0].type == "mask"
            self._names[value] = f"(k{index} != 0.0)" if is_mask else f"k{index}"
        for table, entries in self._runner.tables.items():
            if table in self._names:
                listed = ", ".join(literal(entry, double=False) for entry in entries)
                lines.append(f"const float {table.expression}[] = float[]({listed});")
        lines += self._stretches(0, self._runner.stretch) + self._assignments(self._stores)
        repeats = list(self._rounds.values())
        nests = tuple(
            tuple(k for k, outer in enumerate(repeats) if outer.first <= inner.first <= outer.last)
            for inner in repeats
        )
        outputs = [*numbers, *(rounds.times for rounds in repeats)]
        host = tape_of([each.expression for each in parameters], outputs, {}, np.float64, FOLD)
        reads = frozenset(value.expression for value in self._values if value.expression)
        return ProcedureCode("\n".join(lines), reads, self._cost, host, len(numbers), nests)

    def _typed(self, value: Value) -> str:
        return "int" if self._runner.is_word(value) else "float"

    def _assignments(self, stores: Mapping[str, Value]) -> list[str]:
        """All at once, since a value may be what one of the variables holds now."""
        plain = self._writer.plain
        held = {value: f"held{k}" for k, value in enumerate(stores.values()) if value.expression}
        lines = [f"{self._typed(value)} {name} = {plain(value)};" for value, name in held.items()]
        return lines + [f"{name} = {held.get(v) or plain(v)};" for name, v in stores.items()]

    def _truth(self, value: Value) -> str:
        return self._names[value] if value.constant is None else str(bool(value.constant)).lower()

    def _stretches(self, stretch: int, last: int) -> list[str]:
        lines = self._straight(stretch)
        while (stretch := stretch + 1) <= last:
            if rounds := self._rounds.get(stretch):
                lines += self._repeat(rounds)
                stretch = rounds.last
            else:
                lines += self._straight(stretch)
        return lines

    def _straight(self, stretch: int) -> list[str]:
        runner, writer, values = self._runner, self._writer, self._by_stretch[stretch]
        draws = [d for d in runner.draws if d in self._names and runner.stretch_of(d) == stretch]
        lines = [f"float {draw.expression} = next_float(random);" for draw in draws]
        kept = [value for value in values if value in self._kept]
        for guard, run in in_runs(guards_of(values, kept, runner.graph.conditions, writer.cost)):
            more, forms = writer.guarded(guard, run)
            lines += more
            self._cost += sum(form.float_cost for form in forms)
        return lines

    def _repeat(self, rounds: Rounds) -> list[str]:
        assert rounds.goes_on
        plain, going, count = self._writer.plain, f"going{rounds.first}", f"round{rounds.first}"
        times = f"int({plain(rounds.times)})"
        carried = [each for each in rounds.carried if each.within in self._kept]
        return [
            *(f"{self._typed(c.within)} {plain(c.within)} = {plain(c.start)};" for c in carried),
            f"bool {going} = {self._truth(rounds.begins)};",
            f"for (int {count} = 0; both({going}, {count} < {times}); {count}++) {{",
            *self._stretches(rounds.first, rounds.last),
            f"{going} = {self._truth(rounds.goes_on)};",
            *self._assignments({each.within.expression: each.following for each in carried}),
            "}",
        ]
