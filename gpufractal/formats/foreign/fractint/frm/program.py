"""A parsed formula, as the text of a program."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from gpufractal.formats.foreign.fractint.frm.meaning import Namer, Translator, complex_number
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

PARAMS = ("p1", "p2", "p3", "p4", "p5")
_PICTURE = ("column", "row", "width", "height", "limit")
_PREDEFINED = {
    "whitesq": call("mod", call("add", Name("column"), Name("row")), Number(Fraction(2))),
    "scrnpix": parse("column + i*row", _PICTURE, "complex"),
    "scrnmax": parse("width + i*height", _PICTURE, "complex"),
    "maxit": parse("limit + 1", _PICTURE, "complex"),
    "pi": call("pi"),
    "e": call("e"),
}
_SET_FOR_EACH_PIXEL = frozenset(("pixel", "whitesq", "scrnpix"))
_COMPLEX_NAMES = ("pixel", "scrnpix", "scrnmax", "center", "magxmag", "rotskew", "rand")
_VERDICT = "@verdict"


class Program(NamedTuple):
    init: Statements
    loop: Statements
    condition: Node  # that keeps an orbit going
    # The variables that may be read as the pixel before left them, by our names and by theirs.
    inherited: Mapping[str, str]
    presets: Statements  # what the variables are in the first pixel

    def text(self) -> str:
        init = [*lines_of(self.presets + self.init)]
        loop = [*lines_of(self.loop)] or ["    z = z"]
        parts = ["init:", *init] * bool(init) + ["loop:", *loop]
        return "\n".join([*parts, "while:", f"    {to_text(self.condition)}", ""])

    def names(self) -> frozenset[str]:
        return names_read(self.presets + self.init + self.loop) | names_in(self.condition)


def translated(
    formula: Formula,
    functions: Sequence[str],
    params: Mapping[str, complex],
    constants: Mapping[str, complex],
) -> Program:
    """`functions` are fn1 to fn4. `constants` are predefined names that are no parameters."""
    chosen = {f"fn{k}": name for k, name in enumerate(functions, 1)}

    def with_function(node: Node) -> Node:
        if isinstance(node, Call) and node.function in chosen:
            return Call(chosen[node.function], node.arguments)
        return node

    init, loop = (_changed(part, with_function) for part in formula)
    loop = _with_verdict(loop)
    assigned = names_assigned(init + loop)
    names = (assigned | names_read(init + loop) | {"z"}) - {_VERDICT}
    namer = Namer(names, assigned & {"pi", "e"})
    going = namer.ours[_VERDICT] = namer.fresh("going")
    any_sides = dict.fromkeys((*_COMPLEX_NAMES, *params), COMPLEX)
    sides = any_sides | {name: ABOVE for name, value in params.items() if not value.imag}
    first = _PREDEFINED | {name: _exactly(value) for name, value in constants.items()}
    fixed = {**params, **constants, "pi": 3.141592653589793, "e": 2.718281828459045}
    values = {name: fixed.get(name, 0) for name in names - assigned - {"lastsqr"}}
    values = {n: v for n, v in values.items() if n in fixed or n not in (*first, *_COMPLEX_NAMES)}
    both = init + loop
    reals = sides_of(both, any_sides)
    translator = Translator(namer, values, reals, sides_of(both, sides))
    ours_init = translator.statements(init)
    translator.forget(loop)
    ours_loop = translator.statements(loop)
    condition: Node = Name(going)
    if isinstance(last := ours_loop[-1], Assignment):
        ours_loop, condition = ours_loop[:-1], last.value
    condition = call("re", condition) if reals[_VERDICT] == COMPLEX else condition
    ours_init, ours_loop, live = _pruned(ours_init, ours_loop, condition)
    theirs = {ours: name for name, ours in namer.ours.items()}
    changing = names_assigned(ours_init + ours_loop) | {namer.ours[name] for name in assigned}
    unset = sorted(needed_for(ours_init, live | {"z"})[1] & theirs.keys())
    presets = tuple(
        Assignment(name, first.get(theirs[name], ZERO))
        for name in unset
        if name not in (*params, "pixel", "pi", "e")
    )
    stale = needed_for(ours_init, live)[1] & changing - _SET_FOR_EACH_PIXEL
    inherited = {name: theirs[name] for name in unset if name in stale}
    return Program(ours_init, ours_loop, condition, inherited, presets)


def _exactly(value: complex) -> Node:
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


def _pruned(
    init: Statements, loop: Statements, condition: Node
) -> tuple[Statements, Statements, frozenset[str]]:
    """Drop what decides neither z nor the condition. Also return what the loop starts from."""
    wanted = names_in(condition) | {"z"}
    while True:
        kept, live = needed_for(loop, wanted)
        if live <= wanted:
            break
        wanted |= live
    return needed_for(init, live | {"z"})[0], kept, live
