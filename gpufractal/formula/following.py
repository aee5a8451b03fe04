"""Following orbits on the host in float64: one by generated code, and many at once in NumPy."""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import chain, islice, repeat
from typing import Any, NamedTuple

import numpy as np

from gpufractal.formula.evaluate import Array, evaluate, evaluator
from gpufractal.formula.python_code import PythonWriter
from gpufractal.formula.tree import Call, Domain, Name, Node, names_in, rebuilt, substitute, walk

_CHUNK = 2048  # steps whose numbers are held as Python's objects
_LONGEST_BLOCK, _BLOCK_NODES = 8, 100  # steps that are written out in a row, and their size


class Substeps(NamedTuple):
    """What comes before each step. It is repeated while the first local is not below 0."""

    locals: tuple[str, ...]  # these begin at 0
    step: tuple[Node, ...]  # of the variables and the locals; once it is over, it changes neither
    most: int


class _Compiled(NamedTuple):
    run: Callable[..., Sequence[Any]]
    block: int
    arguments: list[Any]  # a number, or the name of one


@dataclass(frozen=True)
class OrbitLoop:
    domain: Domain
    variables: tuple[str, ...]
    step: tuple[Node, ...]
    kept: int  # of the variables, from the first, are returned
    drives: tuple[str, ...] = ()  # names that get a new value for each step
    substeps: Substeps | None = None

    def follow(
        self,
        values: Mapping[str, Any],
        start: Sequence[Any],
        count: int,
        drives: Iterable[Sequence[float]] = (),
    ) -> Array:
        """Return `count` rows from `start` on, with two columns for a complex variable.

        If the start or the values hold arrays of N numbers, return N such tables.
        """
        kind: Any = float if self.domain == "real" else complex
        endless = chain(drives, repeat((0.0,) * len(self.drives)))
        given = (*start, *values.values())
        if shapes := [each.shape for each in given if type(each) is np.ndarray and each.ndim]:
            rows = np.empty((count, *shapes[0], self.kept), kind)
            self._interpret(values, start, rows, endless)
            return rows.view(np.float64).swapaxes(0, 1)
        run, block, arguments = self._compiled
        numbers = [_as(kind, values[each]) if type(each) is str else each for each in arguments]
        rows, done = np.empty((count + block, self.kept), kind), 0
        state: Sequence[Any] = [_as(kind, each) for each in start]
        inputs: list[Any] = []  # the drives that are drawn, but not yet used
        while done < count:
            blocks = -(-min(count - done, _CHUNK) // block)
            rounds: Iterable[Any] = repeat(None, blocks)
            if self.drives:
                inputs += islice(endless, max(blocks * block - len(inputs), 0))
                rounds = zip(*[iter(inputs)] * block, strict=True)
            found: list[Any] = []
            state = run(found, rounds, *state, *numbers)
            taken = _store(found, rows, done)
            if taken < blocks * block:  # Python refuses what IEEE makes infinite or NaN
                some = inputs[taken : taken + block] or repeat(())
                ends = self._interpret(values, state, rows[done + taken :][:block], some)
                state, taken = [kind(each) for each in ends], taken + block
            done += taken
            del inputs[:taken]
        return rows[:count].view(np.float64)

    @cached_property
    def _compiled(self) -> _Compiled:
        return _compile(self)

    def _interpret(
        self, values: Mapping[str, Any], state: Sequence[Any], rows: Array, drives: Iterable[Any]
    ) -> Sequence[Any]:
        """Fill `rows`, and return the state after them."""
        inner, size = self.substeps, len(self.variables)
        own = (*self.drives, *self.variables, *(inner.locals if inner else ()))
        used = names_in(*self.step, *(inner.step if inner else ())).difference(own)
        given = {name: value for name, value in values.items() if name in used}
        step = evaluator(self.step, [*given, *own], self.domain)
        substep = evaluator(inner.step, [*given, *own], self.domain) if inner else step
        for row, drive in zip(rows, drives, strict=False):
            for index in range(self.kept):
                row[..., index] = state[index]
            if inner:
                state = (*state, *[0.0] * len(inner.locals))
                for _ in range(inner.most):
                    if not ((state := substep(*given.values(), *drive, *state))[size] >= 0).any():
                        break
            state = step(*given.values(), *drive, *state)
        return state


@lru_cache(maxsize=16)
def branching(loop: OrbitLoop, name: str, count: int) -> tuple[OrbitLoop, list[Sequence[Any]]]:
    """For a `name` that is a whole number below `count` in each step, look up what follows from it.

    Return the loop that takes those terms as drives, and their values for each number.
    """
    terms: dict[str, Node] = {name: Name(name)}

    def looked_up(node: Node) -> Node:
        if not (isinstance(node, Call) and names_in(node) and names_in(node) <= terms.keys()):
            return node
        terms[term := f"@term{len(terms)}"] = substitute(node, terms)
        return Name(term)

    step = rebuilt(loop.step, looked_up)
    used = {key: tree for key, tree in terms.items() if key in names_in(*step)} or terms
    columns = evaluator(list(used.values()), [name], loop.domain)(np.arange(count))
    return replace(loop, step=step, drives=tuple(used)), np.transpose(columns).tolist()


def leading(orbits: Array, columns: int) -> Array:
    """Leave out what a state holds beyond a point."""
    return orbits if orbits.shape[-1] == columns else orbits[..., :columns].copy("K")


def _as(kind: Any, value: Any) -> Any:
    if kind is float and type(value) is not float:
        return float("nan") if value.imag else float(value.real)
    return kind(value)


def _store(numbers: list[Any], rows: Array, first: int) -> int:
    """Put numbers into the rows from `first` on, and return how many rows they fill."""
    count: int = len(numbers) // rows.shape[1]
    if rows.dtype.kind == "f":  # which takes half the time that NumPy does
        struct.pack_into(f"{len(numbers)}d", rows.data, first * rows.strides[0], *numbers)
    else:
        rows[first : first + count] = np.fromiter(numbers, complex, len(numbers)).reshape(
            -1, rows.shape[1]
        )
    return count


@lru_cache(maxsize=64)
def _compile(loop: OrbitLoop) -> _Compiled:
    """Write `loop(rows, rounds, *state, *arguments)`, which returns the state that it got to."""
    writer, inner = PythonWriter(loop.domain), loop.substeps
    size = sum(1 for _ in walk(*loop.step))
    block = 1 if inner else min(max(_BLOCK_NODES // size, 1), _LONGEST_BLOCK)
    first = state = [writer.fresh() for _ in loop.variables]
    lines, kept, targets = list[str](), list[str](), list[str]()
    for _ in range(block):
        kept += state[: loop.kept]
        drives = {name: writer.fresh() for name in loop.drives}
        targets.append(f"({', '.join(drives.values())},)")
        names = dict(zip(loop.variables, state, strict=True))
        if inner:
            names = {name: writer.fresh() for name in (*loop.variables, *inner.locals)}
            own, repeated = ", ".join(names.values()), list[str]()
            following = writer.assign(inner.step, names | drives, repeated)
            repeated += [f"{own}, = {', '.join(following)},"]
            repeated += [f"if not {names[inner.locals[0]]} >= 0.0: break"]
            lines += [f"{own}, = {', '.join([*state, *['0.0'] * len(inner.locals)])},"]
            lines += [f"for _ in range({int(inner.most)}):", *(f" {line}" for line in repeated)]
        state = writer.assign(loop.step, names | drives, lines)
    lines += [f"rows += {', '.join(kept)},", f"{', '.join(first)}, = {', '.join(state)},"]
    head = f"for {', '.join(targets) + ',' if loop.drives else '_'} in rounds:"
    body = [*writer.prologue, head, *(f" {line}" for line in lines)]
    ending = ["except faults: pass", f"return {', '.join(first)},"]
    run = writer.function(["rows", "rounds", *first], ["try:", *(f" {b}" for b in body), *ending])
    arguments = [
        node.name if isinstance(node, Name) else _constant(node, loop.domain)
        for node in writer.arguments
    ]
    return _Compiled(run, block, arguments)


@lru_cache(maxsize=256)
def _constant(node: Node, domain: Domain) -> Any:
    return evaluate(node, {}, domain).item()
