"""A parsed formula, as a program in our language."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from gpufractal.formats.foreign.fractint.frm.idioms import with_pixel_counters, with_random_numbers
from gpufractal.formats.foreign.fractint.frm.meaning import Namer, Translator, complex_number
from gpufractal.formats.foreign.fractint.frm.poles import with_poles_noted
from gpufractal.formats.foreign.fractint.frm.statements import (
    Assignment,
    Branch,
    Statements,
    lines_of,
    names_assigned,
    names_read,
    needed_for,
)
from gpufractal.formats.foreign.fractint.frm.syntax import Formula
from gpufractal.formats.foreign.fractint.frm.zeros import ABOVE, COMPLEX, sides_of
from gpufractal.formula.parse import parse
from gpufractal.formula.text import to_text
from gpufractal.formula.tree import ONE, ZERO, Call, Name, Node, Number, call, names_in, rebuilt
from gpufractal.schema.constants import LARGEST

PARAMS = ("p1", "p2", "p3", "p4", "p5")
PICTURE = ("column", "row", "width", "height", "limit")
_PREDEFINED = {
    "whitesq": call("mod", parse("column + row", PICTURE, "complex"), Number(Fraction(2))),
    "scrnpix": parse("column + i*row", PICTURE, "complex"),
    "scrnmax": parse("width + i*height", PICTURE, "complex"),
    "maxit": parse("limit + 1", PICTURE, "complex"),
    "pi": call("pi"),
    "e": call("e"),
}
_SET_FOR_EACH_PIXEL = frozenset(("pixel", "whitesq", "scrnpix"))
_COMPLEX_NAMES = ("pixel", "scrnpix", "scrnmax", "center", "magxmag", "rotskew")
_VERDICT, _Z = "@verdict", frozenset("z")


@dataclass(frozen=True)
class Translation:
    init: Statements
    loop: Statements
    condition: Node  # that keeps an orbit going
    presets: Mapping[str, Node]  # what variables are before the init part, unless ours are alike
    spellings: Mapping[str, str]  # of its variables in the formula

    def pruned(self, outputs: frozenset[str] = _Z) -> Translation:
        """Drop what decides neither the `outputs` nor the condition."""
        loop, live = self._loop_for(outputs)
        return replace(self, init=needed_for(self.init, live | outputs)[0], loop=loop)

    def _loop_for(self, outputs: frozenset[str]) -> tuple[Statements, frozenset[str]]:
        wanted = names_in(self.condition) | outputs
        while not (found := needed_for(self.loop, wanted))[1] <= wanted:
            wanted |= found[1]
        return found

    @cached_property
    def inherited(self) -> frozenset[str]:
        """The variables that a pixel may read as the one before left them."""
        changing = names_assigned(self.init + self.loop) - _SET_FOR_EACH_PIXEL
        found: frozenset[str] = frozenset()
        while more := needed_for(self.init, self._loop_for(_Z | found)[1])[1] & changing - found:
            found |= more
        return found

    def unset(self, outputs: frozenset[str] = _Z) -> frozenset[str]:
        """Return the names whose first values decide the `outputs` or the condition."""
        return needed_for(self.init, self._loop_for(outputs)[1] | outputs)[1]

    def with_presets(self, free: Collection[str] = ()) -> Translation:
        """Write out those that it needs. The variables that are `free` get none."""
        unset = self.unset(_Z.union(free)).difference(free)
        first = (Assignment(name, tree) for name, tree in self.presets.items() if name in unset)
        return replace(self, init=(*first, *self.init), presets={})

    def text(self) -> str:
        init, loop = [*lines_of(self.init)], [*lines_of(self.loop)] or ["    z = z"]
        parts = ["init:", *init] * bool(init) + ["loop:", *loop]
        return "\n".join([*parts, "while:", f"    {to_text(self.condition)}", ""])

    def names(self) -> frozenset[str]:
        return names_read(self.init + self.loop) | names_in(self.condition)


def translated(
    formula: Formula,
    functions: Sequence[str],
    params: Mapping[str, complex],
    constants: Mapping[str, complex],
    stops_at_poles: bool = True,
) -> Translation:
    """`functions` are fn1 to fn4. `constants` are predefined names that are no parameters."""
    chosen = {f"fn{k}": name for k, name in enumerate(functions, 1)}

    def with_function(node: Node) -> Node:
        if isinstance(node, Call) and node.function in chosen:
            return Call(chosen[node.function], node.arguments)
        return node

    init, loop = with_random_numbers(with_pixel_counters(formula, params))
    init, loop = _changed(init, with_function), _with_verdict(_changed(loop, with_function))
    assigned = names_assigned(init + loop)
    names = (assigned | names_read(init + loop) | _Z) - {_VERDICT}
    namer = Namer(names, assigned & {"pi", "e"})
    presets = _PREDEFINED | {name: exactly(value) for name, value in constants.items()}
    known = dict.fromkeys(names - {"pixel", "lastsqr", *presets}, 0j)
    known |= {**params, **constants, "pi": math.pi, "e": math.e}
    spellings = {ours: name for name, ours in namer.ours.items()}
    going = namer.ours[_VERDICT] = namer.fresh("going")

    complexes = dict.fromkeys((*_COMPLEX_NAMES, *params), COMPLEX)
    real_now = {name: ABOVE for name, value in params.items() if not value.imag}
    reals, sides = (sides_of(init + loop, given) for given in (complexes, complexes | real_now))
    values = {ours: known[name] for ours, name in spellings.items() if name in known}
    values = {ours: value for ours, value in values.items() if spellings[ours] not in assigned}
    translator = Translator(namer, values, reals, sides, not stops_at_poles)
    init = translator.statements(init)
    translator.forget(loop)
    loop = translator.statements(loop)

    flag = namer.fresh("undefined")
    if stops_at_poles:
        init, loop = with_poles_noted(init, loop, flag, translator.safe_divisors)
    condition: Node = Name(going)
    if isinstance(last := loop[-1], Assignment):
        loop, condition = loop[:-1], last.value
    if reals[_VERDICT] == COMPLEX:
        condition = call("re", condition)
    if flag in names_assigned(init + loop):
        condition = call("and", condition, call("not", Name(flag)))
    huge = {name: value for name, value in params.items() if abs(value) > LARGEST}
    presets |= {name: exactly(value) for name, value in huge.items()}
    given = {*params, "pixel", "pi", "e"}.difference(huge)
    first = {ours: presets.get(name, ZERO) for ours, name in spellings.items() if ours not in given}
    return Translation(init, loop, condition, first, spellings)


def exactly(value: complex) -> Node:
    return complex_number(*(Number(Fraction(repr(float(x)))) for x in (value.real, value.imag)))


def _changed(statements: Statements, change: Callable[[Node], Node]) -> Statements:
    return tuple(
        Assignment(each.name, rebuilt([each.value], change)[0])
        if isinstance(each, Assignment)
        else Branch(
            rebuilt([each.condition], change)[0],
            _changed(each.yes, change),
            _changed(each.no, change),
        )
        for each in statements
    )


def _with_verdict(statements: Statements, otherwise: Node = ONE) -> Statements:
    """Keep the last value that is worked out. In an empty branch, that is its condition's."""
    match statements[-1:]:
        case [Branch(condition, yes, no)]:
            last = Branch(condition, _with_verdict(yes, ONE), _with_verdict(no, ZERO))
            return (*statements[:-1], last)
        case [Assignment("", value)]:
            return (*statements[:-1], Assignment(_VERDICT, value))
        case [Assignment(name, _)]:
            return (*statements, Assignment(_VERDICT, Name(name)))
    return (Assignment(_VERDICT, otherwise),)
