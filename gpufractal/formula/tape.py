"""The one interpreter: a list of operations on numbered slots, for any kind of number."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from operator import itemgetter
from typing import Any, TypeVar

Term = TypeVar("Term", bound=Hashable)
Operation = Callable[..., Any]


class Tape:
    """A function from the values of `inputs` to those of `outputs`.

    `terms` come operands first, and `meaning` gives each its operation and its operands. What
    depends on no input is worked out once, here.
    """

    def __init__(
        self,
        inputs: Sequence[Term],
        outputs: Sequence[Term],
        terms: Iterable[Term],
        meaning: Callable[[Term], tuple[Operation, Sequence[Term]]],
    ) -> None:
        places = {term: place for place, term in enumerate(inputs)}
        meanings = {term: meaning(term) for term in terms if term not in places}
        last_reader: dict[Term, Term | None] = {
            operand: term for term, (_, operands) in meanings.items() for operand in operands
        }
        last_reader.update(dict.fromkeys(outputs))
        constants: dict[Term, Any] = {}
        free: list[int] = []  # reusing slots bounds the memory that a long formula takes
        self._slots: list[Any] = [None] * len(inputs)
        self._steps: list[tuple[Operation, int, Any, int | None]] = []
        for term, (operation, operands) in meanings.items():
            moving = [operand for operand in dict.fromkeys(operands) if operand not in constants]
            if not moving:
                constants[term] = operation(*(constants[operand] for operand in operands))
            free += [places[operand] for operand in moving if last_reader[operand] is term]
            places[term] = free.pop() if free and moving else len(self._slots)
            if places[term] == len(self._slots):
                self._slots.append(constants.get(term))
            if moving:
                sources = [places[operand] for operand in operands]
                left, right = sources if len(sources) == 2 else (sources, None)
                self._steps.append((operation, places[term], left, right))
        last = [places[term] for term in outputs]
        self._gather = itemgetter(*last) if last[1:] else itemgetter(slice(last[0], last[0] + 1))

    def __call__(self, *values: Any) -> list[Any]:
        return self.iterated(values, 1)

    def iterated(self, values: Sequence[Any], count: int) -> list[Any]:
        """Return the outputs of `count` rounds, end to end. Each feeds its first to the next."""
        slots, steps, fed = [*values, *self._slots[len(values) :]], self._steps, slice(len(values))
        read, gather = slots.__getitem__, self._gather
        results: list[Any] = []
        for left_over in range(count - 1, -1, -1):
            for operation, target, left, right in steps:
                if right is not None:  # most have two operands, and unpacking a list is slower
                    slots[target] = operation(slots[left], slots[right])
                else:
                    slots[target] = operation(*map(read, left))
            results += (row := gather(slots))
            if left_over:
                slots[fed] = row[fed]
        return results
