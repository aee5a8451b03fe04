"""What Fractint works out pixel after pixel, but can be had from the pixel's place."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from gpufractal.formats.foreign.fractint.frm.statements import (
    Assignment,
    Statements,
    flattened,
    names_read,
)
from gpufractal.formats.foreign.fractint.frm.syntax import Formula, parse_formula
from gpufractal.formula.tree import ONE, Call, Name, Node, Number, call, substitute_all, walk

_INDEX = "(real(scrnpix) + imag(scrnpix)*real(scrnmax))"
_COUNT = f"{_INDEX} + 1 - n*floor(({_INDEX} + 1.5)/n)"
_PARITY = f"{_INDEX} - floor(({_INDEX} + 0.5)/n), x = x - 2*floor(x/2)"
# A hash that floats can hold: the last digits of a sine.
_DRAW = """
    x = rand_state*(12.9898,78.233), x = 4375.85*(sin(real(x)) + flip(sin(imag(x))))
    rand = x - floor(x), rand_state = 9*rand + 0.001*scrnpix
"""


def _statements(text: str, x: str, n: Node = ONE) -> Statements:
    """Read statements in Fractint's language, with another variable for x and a value for n."""
    lines = list(enumerate(text.split("\n")))
    found = list(flattened(parse_formula(lines, ("real", "imag", "floor", "sin", "flip"), 0).loop))
    values = substitute_all((each.value for each in found), {"x": Name(x), "n": n})
    names = (x if each.name in ("", "x") else each.name for each in found)
    return tuple(map(Assignment, names, values))


def with_pixel_counters(formula: Formula, params: Mapping[str, complex]) -> Formula:
    """Before there was whitesq, people made a checkerboard by counting the pixels of a row:

    count = (count + 1)*(count != p3 - 1), evenodd = (evenodd == (count == 1))
    """
    times = Counter(name for name, _ in flattened(formula.init + formula.loop))
    periods: dict[Node, Node] = {}
    init: Statements = ()
    for statement in formula.init:
        new: Statements = (statement,)
        if isinstance(statement, Assignment) and times[statement.name] == 1:
            own = Name(statement.name)
            match statement.value:
                case Call("mul", (next_, Call("ne", (old, last)))) if old == own:
                    period = _period(last, {p: v for p, v in params.items() if not times[p]})
                    if next_ == call("add", own, ONE) and period:
                        periods[call("eq", own, ONE)] = period
                        new = _statements(_COUNT, own.name, period)
                case Call("eq", (old, restarts)) if old == own and restarts in periods:
                    new = _statements(_PARITY, own.name, periods[restarts])
        init += new
    return Formula(init, formula.loop)


def _period(last: Node, params: Mapping[str, complex]) -> Node | None:
    """Return one more than the last count, if that is a whole number above 1."""
    match last:
        case Number(value) if value >= 1 and value.denominator == 1:
            return Number(value + 1)
        case Call("sub", (Name(name) as size, one)) if one == ONE and name in params:
            width = params[name].real
            return call("real", size) if width >= 2 and width.is_integer() else None
    return None


def with_random_numbers(formula: Formula) -> Formula:
    """Give `rand` a new value at each step: with both parts from 0 to 1, but not Fractint's own."""
    if "rand" not in names_read(formula.init + formula.loop):
        return formula
    draw = _statements(_DRAW, "rand_digits")
    first = _statements("rand_state = 0.01*scrnpix + 1", "")
    return Formula((*first, *draw, *formula.init), (*draw, *formula.loop))


def is_seeded(formula: Formula) -> bool:
    """Whether it asks for certain random numbers. Otherwise Fractint seeds them by the clock."""
    trees = (value for _, value in flattened(formula.init + formula.loop))
    return any(isinstance(node, Call) and node.function == "srand" for node in walk(*trees))
