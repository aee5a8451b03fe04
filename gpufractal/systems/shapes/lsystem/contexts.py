"""The neighbors of a module in a word with branches, for context-sensitive productions."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from gpufractal.systems.shapes.lsystem.notation import Pattern


class Module(NamedTuple):
    name: str
    arguments: tuple[Any, ...] = ()


class Contexts:
    """The left context lies on the way to the root. The right one passes over side branches,
    unless it has brackets of its own."""

    def __init__(self, word: Sequence[Module], ignored: Collection[str]) -> None:
        self._word, end = word, len(word)
        # For each place: the last module before it on its axis, and the ] that ends its branch.
        self._parents, self._ends, last, saved = [], [end] * (end + 1), -1, []
        for place, (name, _) in enumerate(word):
            self._parents.append(last)
            if name == "[":
                saved.append(last)
            elif name == "]":
                last = saved.pop()
            elif name not in ignored:
                last = place
        # From each place on: the first module that is not ignored, and the first on the axis.
        self._next, self._along, closers = [end] * (end + 1), [end] * (end + 1), [end]
        for place in reversed(range(end)):
            name = word[place].name
            skipped = name in ignored and name not in "[]"
            self._next[place] = self._next[place + 1] if skipped else place
            self._along[place] = self._along[place + 1] if skipped else place
            if name == "]":
                closers.append(place)
            elif name == "[":
                self._along[place] = self._along[closers.pop() + 1]
            self._ends[place] = closers[-1]

    def _fits(self, place: int, pattern: Pattern) -> bool:
        if not 0 <= place < len(self._word):
            return False
        name, arguments = self._word[place]
        return name == pattern.name and len(arguments) == len(pattern.formals)

    def left(self, place: int, patterns: Sequence[Pattern]) -> tuple[Any, ...] | None:
        """Return the arguments of the modules that match, or None."""
        arguments: tuple[Any, ...] = ()
        for pattern in reversed(patterns):
            place = self._parents[place]
            if not self._fits(place, pattern):
                return None
            arguments = self._word[place].arguments + arguments
        return arguments

    def right(self, place: int, patterns: Sequence[Pattern]) -> tuple[Any, ...] | None:
        arguments: tuple[Any, ...] = ()
        for pattern in patterns:
            place = {"[": self._next, "]": self._ends}.get(pattern.name, self._along)[place + 1]
            if not self._fits(place, pattern):
                return None
            arguments += self._word[place].arguments
        return arguments
