"""Runs a procedure on the values of a graph: a program with repeats, functions and random numbers.

docs/variations.md describes the language. Unlike in a formula, a function of real values is real.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from gpufractal.errors import InputError
from gpufractal.formula import pairs
from gpufractal.formula.blocks import Assigning, BlockReader, Branching, Repeating, Statements
from gpufractal.formula.evaluate import to_float
from gpufractal.formula.forms import form_of
from gpufractal.formula.graph import OperationGraph, Value
from gpufractal.formula.lower import CONSTANT_VALUES, lower_call
from gpufractal.formula.pairs import Pair, real
from gpufractal.formula.tokens import FormulaError, Token
from gpufractal.formula.tree import Name, Node, Number

HOST = -1  # the stretch of values that follow from the parameters alone
MOST_OPERATIONS, _DEEPEST_CALL = 50_000, 16
_ON_BITS = ("bit_and", "bit_or", "bit_xor", "shift_left", "shift_right")
PRIMITIVES: Mapping[str, int] = {
    "random": 0,
    **dict.fromkeys(("trunc", "rint", "log1p", "exact_direction", "word"), 1),
    **dict.fromkeys(_ON_BITS, 2),
}
Scope = dict[str, Pair]


class Helper(NamedTuple):
    """A function whose text ends with its value."""

    arguments: tuple[str, ...]
    text: str


class Parsed(NamedTuple):
    block: Statements
    value: Node | None
    assigned: frozenset[str]


@lru_cache(maxsize=1024)
def parse_procedure(
    text: str, names: tuple[str, ...], functions: tuple[tuple[str, int], ...], has_value: bool
) -> Parsed:
    reader = BlockReader(text, names, dict(functions))
    lines = list(reader.lines())
    if not lines:
        raise InputError("is empty; docs/variations.md has examples")
    assigned = frozenset(reader.declare(lines))
    if has_value and not reader.is_value(lines[-1]):
        raise reader.error("a function must end with its value", lines[-1][0])
    block = reader.statements(lines[:-1] if has_value else lines)
    return Parsed(block, reader.value(lines[-1]) if has_value else None, assigned)


class Carried(NamedTuple):
    start: Value
    within: Value  # the input that a round reads
    following: Value
    after: Value  # the input that is read once the rounds are over


@dataclass(eq=False)
class Rounds:
    """A `repeat`. Its body is the stretches from `first` to `last`."""

    times: Value
    begins: Value
    first: int
    last: int = 0
    goes_on: Value | None = None
    carried: list[Carried] = field(default_factory=list)


class Runner:
    """The code between one start or end of a `repeat` and the next is a stretch.

    `views` are complex names that stand for two real ones.
    """

    def __init__(
        self,
        helpers: Mapping[str, Helper],
        tables: Mapping[str, Sequence[float]],
        views: Mapping[str, tuple[str, str]],
    ) -> None:
        self.graph = OperationGraph()
        self.given: Scope = {}
        self.stretch = 0
        self.rounds: list[Rounds] = []
        self.draws: list[Value] = []
        self.tables = {self.graph.input(f"TABLE_{k}"): t for k, t in enumerate(tables.values())}
        self._helpers, self._views = helpers, views
        self._tables = dict(zip(tables, self.tables, strict=True))
        self._stretches: dict[Value, int] = dict.fromkeys(self.tables, 0)
        self._words: set[Value] = set()
        counts = {name: len(helper.arguments) for name, helper in helpers.items()}
        self._functions = tuple({**PRIMITIVES, **counts, **dict.fromkeys(tables, 1)}.items())
        self._active, self._texts = self.graph.value(1), list[str]()
        self.operations = 0  # and statements, as often as they were tried

    def input(self, expression: str, stretch: int, is_word: bool = False) -> Value:
        value = self.graph.input(expression)
        self._stretches[value] = stretch
        self._words |= {value} if is_word else set()
        return value

    def stretch_of(self, value: Value) -> int:
        """Return the first stretch in which a value can be worked out."""
        pending = [value]
        while pending:
            if (last := pending.pop()) in self._stretches:
                continue
            if missing := [each for each in last.operands if each not in self._stretches]:
                pending += [last, *missing]
            else:
                known = (self._stretches[each] for each in last.operands)
                self._stretches[last] = max([0 if self.is_word(last) else HOST, *known])
        return self._stretches[value]

    def is_word(self, value: Value) -> bool:
        return form_of(value)[0].type == "int" if value.operands else value in self._words

    def parsed(self, text: str, arguments: Sequence[str] | None = None) -> Parsed:
        names = (*self.given, *self._views, *(arguments or ()))
        return parse_procedure(text, names, self._functions, arguments is not None)

    def run(self, text: str) -> dict[str, Value]:
        """Return what the given names hold in the end."""
        self._texts = [text]
        scope = self._block(self.parsed(text).block, self.given)
        return {name: self._plain(scope[name]).x for name in self.given}

    def _error(self, cause: str, token: Token) -> FormulaError:
        return FormulaError(cause, self._texts[-1], token.start + 1)

    def _spend(self, operations: int) -> None:
        self.operations += operations
        if self.operations > MOST_OPERATIONS:
            raise InputError(f"takes over {MOST_OPERATIONS:,} operations; shorten it, or nest less")

    def _read(self, name: str, scope: Scope) -> Pair:
        if name in self._views and name not in scope:
            return Pair(*(self._plain(scope[part]).x for part in self._views[name]))
        return scope.get(name, real(self.graph.value(0)))

    def _block(self, block: Statements, before: Scope) -> Scope:
        self._spend(len(block))
        scope = dict(before)
        for statement in block:
            if isinstance(statement, Assigning):
                self._assign(statement, scope)
            elif isinstance(statement, Branching):
                scope = self._branch(statement, scope)
            else:
                scope = self._repeat(statement, scope)
        return scope

    def _assign(self, statement: Assigning, scope: Scope) -> None:
        value = self._value(statement.value, scope, {})
        for name, operation in reversed(statement.targets):
            value = self._call(operation, [self._read(name, scope), value]) if operation else value
            if name in self._views and name not in scope:
                scope |= zip(self._views[name], (real(value.x), real(value.y)), strict=True)
            elif value.is_real or name not in self.given or len(self._texts) > 1:
                scope[name] = value
            else:
                cause = f"{name} is real, but this value is complex; take its re() or im()"
                raise self._error(cause, statement.start)

    def _holds(self, tree: Node, scope: Scope) -> Value:
        return ~self._plain(self._value(tree, scope, {})).is_zero()

    def _branch(self, branching: Branching, before: Scope) -> Scope:
        active, taken, rest = self._active, [], branching.otherwise
        for condition, block in branching.arms:
            test, open_still = self._holds(condition, before), self._active
            if test.constant:
                rest = block
                break
            if test.constant is None:
                self._active = open_still & test
                taken.append((test, self._block(block, before)))
                self._active = open_still & ~test
        scope, self._active = self._block(rest, before), active
        for test, chosen in reversed(taken):
            for name in chosen | scope:
                scope[name] = self._either(test, self._read(name, chosen), self._read(name, scope))
        return scope

    def _either(self, test: Value, yes: Pair, no: Pair) -> Pair:
        if test.constant is not None or yes == no:
            return yes if test.constant else no
        if self.is_word(yes.x) or self.is_word(no.x):
            return real(test.apply("word_choose", self._word(yes), self._word(no)))
        self.graph.conditions.add(test)
        return pairs.choose(test, yes, no)

    def _repeat(self, repeat: Repeating, before: Scope) -> Scope:
        times = self._plain(self._value(repeat.times, before, {})).x
        if self.stretch_of(times) != HOST:
            cause = "the count must follow from the parameters; end it early with 'while'"
            raise self._error(cause, repeat.start)
        begins = self._active & self._holds(repeat.condition, before)
        if begins.constant == 0:
            return before
        # A trial of the body shows which variables it changes, and which turn complex or words.
        kinds: dict[str, tuple[bool, bool]] = {}
        active, self._active = self._active, self.graph.value(1)
        while True:
            self.stretch += 1
            rounds, label = Rounds(times, begins, self.stretch), f"v{self.stretch}_"
            within = before | self._variables(kinds, label + "{}")
            following = self._block(repeat.body, within)
            self._spend(len(following) - len(self.given))
            found = dict(kinds)
            for name, value in following.items():
                if value != (old := self._read(name, within)):
                    is_complex = not (value.is_real and old.is_real)
                    found[name] = is_complex, self.is_word(value.x) or self.is_word(old.x)
            if found == kinds:
                break
            kinds = found
        rounds.goes_on = self._holds(repeat.condition, following)
        rounds.last, self._active = self.stretch, active
        self.stretch += 1
        after = self._variables(kinds, f"({label}{{}})")
        for name, (is_complex, is_word) in kinds.items():
            ends = [self._read(name, scope) for scope in (before, within, following, after)]
            firsts = (self._word(end) if is_word else end.x for end in ends)
            rounds.carried += [Carried(*firsts), *[Carried(*(end.y for end in ends))] * is_complex]
        self.rounds.append(rounds)
        return before | after

    def _variables(self, kinds: Mapping[str, tuple[bool, bool]], template: str) -> Scope:
        scope = {}
        for index, (name, (is_complex, is_word)) in enumerate(kinds.items()):
            x = self.input(template.format(2 * index), self.stretch, is_word)
            y = self.input(template.format(2 * index + 1), self.stretch)
            scope[name] = Pair(x, y) if is_complex else real(x)
        return scope

    def _value(self, node: Node, scope: Scope, done: dict[int, Pair]) -> Pair:
        """`done` goes by identity, since two calls of random() are equal trees."""
        if isinstance(node, Number):
            return real(self.graph.value(to_float(node.value)))
        if isinstance(node, Name):
            return self._read(node.name, scope)
        if id(node) not in done:
            arguments = [self._value(argument, scope, done) for argument in node.arguments]
            done[id(node)] = self._call(node.function, arguments)
        return done[id(node)]

    def _call(self, function: str, arguments: list[Pair]) -> Pair:
        self._spend(1)
        if function in self._tables:
            table = self._tables[function]
            last = self.input(str(len(self.tables[table]) - 1), 0, is_word=True)
            return real(table.apply("lookup", self._plain(arguments[0]).x, last))
        if function in self._helpers:
            return self._helper(function, arguments)
        if function == "random":
            self.draws.append(self.input(f"drawn{len(self.draws)}", self.stretch))
            return real(self.draws[-1])
        if function == "if":
            return self._either(~self._plain(arguments[0]).is_zero(), *arguments[1:])
        if function == "word":
            return real(self._word(arguments[0]))
        has_word = any(self.is_word(argument.x) for argument in arguments)
        if function in _ON_BITS or (has_word and function in ("add", "sub", "mul")):
            operation = function if function in _ON_BITS else f"word_{function}"
            return real(self.graph.apply(operation, *map(self._word, arguments)))
        if function in CONSTANT_VALUES:
            constant = CONSTANT_VALUES[function]
            return Pair(self.graph.value(constant.real), self.graph.value(constant.imag))
        return _arithmetic(function, [self._plain(argument) for argument in arguments])

    def _helper(self, name: str, arguments: list[Pair]) -> Pair:
        helper = self._helpers[name]
        if len(self._texts) > _DEEPEST_CALL:
            raise InputError(f"functions nest at most {_DEEPEST_CALL} deep; none can call itself")
        self._texts.append(helper.text)
        try:
            block, value, _ = self.parsed(helper.text, helper.arguments)
            scope = self._block(
                block, self.given | dict(zip(helper.arguments, arguments, strict=True))
            )
        except FormulaError as error:
            raise InputError(f"in the function {name}: {error}") from None
        assert value
        result = self._value(value, scope, {})
        self._texts.pop()
        return result

    def _plain(self, number: Pair) -> Pair:
        return real(number.x.apply("unword")) if self.is_word(number.x) else number

    def _word(self, number: Pair) -> Value:
        if self.is_word(number.x):
            return number.x
        if number.x.constant is None:
            return number.x.apply("word")
        bits = int(number.x.constant) % 2**32 if abs(number.x.constant) < 2**64 else 0
        return self.input(f"int({bits}u)", 0, is_word=True)


def _direction(angle: Value) -> Pair:
    return Pair(angle.apply("quick_cos"), angle.apply("quick_sin"))


def _arithmetic(function: str, arguments: Sequence[Pair]) -> Pair:
    """Walkers need no more than absolute accuracy, and no moduli near the ends of the range."""
    first, is_real = arguments[0], all(argument.is_real for argument in arguments)
    if function in ("trunc", "rint"):
        return Pair(first.x.apply(function), first.y.apply(function))
    if function in ("log1p", "min", "max"):
        return real(first.x.graph.apply(function, *(argument.x for argument in arguments)))
    if function == "exact_direction":
        return Pair(first.x.apply("cos"), first.x.apply("sin"))
    if function == "exp":
        return _direction(first.y).scaled(first.x.apply("exp"))
    if is_real and function in ("sin", "cos"):
        return real(first.x.apply(f"quick_{function}"))
    if function == "abs" and not is_real:
        return real(pairs.norm(first).apply("sqrt"))
    if function == "log" and not is_real:
        return Pair(0.5 * pairs.norm(first).apply("log"), pairs.arg(first))
    return lower_call(function, arguments, "real" if is_real else "complex", False)
