"""Which values only one side of an `if` needs, and an order that keeps each side together."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from gpufractal.formula.graph import Value

# The conditions under which a value is needed, from the outermost, each with its side.
Guard = tuple[tuple[Value, bool], ...]
# In additions. Less is not worth a jump, which also keeps a GPU from overlapping the two sides.
WORTH_A_BRANCH = 40


def guards_of(
    values: Sequence[Value],
    results: Iterable[Value],
    conditions: Collection[Value],
    cost: Callable[[Value], int],
) -> dict[Value, Guard]:
    """Return each value's guard, down to the innermost side that is worth a branch."""
    guards: dict[Value, Guard] = dict.fromkeys(results, ())
    for value in reversed(values):
        branches = value.operation == "choose" and value.operands[0] in conditions
        for place, operand in enumerate(value.operands):
            guard = guards[value]
            if branches and place:
                guard += ((value.operands[0], place == 1),)
            guards[operand] = _shared(guard, guards.get(operand, guard))
    costs: dict[Guard, int] = defaultdict(int)
    for value in values:
        for depth in range(len(guards[value])):
            costs[guards[value][: depth + 1]] += cost(value)
    for value in values:
        while guards[value] and costs[guards[value]] < WORTH_A_BRANCH:
            guards[value] = guards[value][:-1]
    return {value: guards[value] for value in values}


def _shared(one: Guard, other: Guard) -> Guard:
    for depth, (a, b) in enumerate(zip(one, other, strict=False)):
        if a != b:
            return one[:depth]
    return min(one, other, key=len)


def in_runs(guards: Mapping[Value, Guard]) -> list[tuple[Guard, list[Value]]]:
    """Order the values, which come operands first, in few runs that each share a guard."""
    values = list(guards)
    readers: dict[Value, list[int]] = defaultdict(list)
    missing: list[int] = []
    ready: dict[Guard, list[int]] = defaultdict(list)
    for index, value in enumerate(values):
        needs = {each for each in (*value.operands, *dict(guards[value])) if each in guards}
        missing.append(len(needs))
        for each in needs:
            readers[each].append(index)
        if not needs:
            ready[guards[value]].append(index)
    runs: list[tuple[Guard, list[Value]]] = []
    while ready:
        # Outer values first, so that a side finds all that it reads already there.
        guard = min(ready, key=lambda each: (len(each), ready[each][0]))
        runs.append((guard, run := []))
        while ready[guard]:
            run.append(value := values[heapq.heappop(ready[guard])])
            for index in readers[value]:
                missing[index] -= 1
                if not missing[index]:
                    heapq.heappush(ready[guards[values[index]]], index)
        del ready[guard]
    return runs
