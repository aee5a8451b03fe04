"""What the words of a formula mean, and what to suggest for an unknown one."""

import unicodedata
from collections.abc import Callable, Collection, Mapping

from gpufractal.errors import quoted, suggestion
from gpufractal.formula.tokens import FormulaError, tokenize
from gpufractal.formula.tree import ARITY, ONE, Node, call, number

CONSTANTS: Mapping[str, str] = {"pi": "pi", "π": "pi", "e": "e", "i": "i", "j": "i"}

_INVERSES = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
# From a function's name as typed to its name in the tree.
PRIMITIVES: Mapping[str, str] = {
    **{name: name for name in ARITY if ARITY[name] == 1 and name not in ("neg", "not")},
    **{name: name for name in ("pow", "atan2", "min", "max", "if")},
    **{f"arc{name}": f"a{name}" for name in (*_INVERSES, "tan2")},
    "ln": "log",
    "real": "re",
    "imag": "im",
    "sgn": "sign",
    "conjugate": "conj",
}


def _round(x: Node) -> Node:
    """Halves go up. Adding 1/2 would round the real part alone."""
    return call("sub", call("floor", call("mul", number(2), x)), call("floor", x))


def _reciprocal(function: str) -> Callable[[Node], Node]:
    return lambda x: call("div", ONE, call(function, x))


def _logarithm(base: int) -> Callable[[Node], Node]:
    return lambda x: call("div", call("log", x), call("log", number(base)))


def modulo(x: Node, y: Node) -> Node:
    return call("sub", x, call("mul", y, call("floor", call("div", x, y))))


# Functions written in terms of the primitives.
SUGAR: Mapping[str, Callable[..., Node]] = {
    "sqr": lambda x: call("pow", x, number(2)),
    "ceil": lambda x: call("neg", call("floor", call("neg", x))),
    "round": _round,
    "mod": modulo,
    "log2": _logarithm(2),
    "log10": _logarithm(10),
    "cot": _reciprocal("tan"),
    "sec": _reciprocal("cos"),
    "csc": _reciprocal("sin"),
    "coth": _reciprocal("tanh"),
    "sech": _reciprocal("cosh"),
    "csch": _reciprocal("sinh"),
}
FUNCTIONS: Mapping[str, int] = {
    **{name: ARITY[function] for name, function in PRIMITIVES.items()},
    **dict.fromkeys(SUGAR, 1),
    "mod": 2,
}


def caseless(word: str) -> str:
    """The form in which words are compared when none matches exactly: Z and 𝑧 are both z."""
    return unicodedata.normalize("NFKC", word).casefold()


def is_name(text: str) -> bool:
    """Whether `text` may be declared as a parameter: an identifier, but no function or keyword."""
    try:
        first = tokenize(text)[0]
    except FormulaError:
        return False
    return first.kind == "name" and first.text == text and caseless(text) not in FUNCTIONS


def explain_unknown(
    word: str, names: Collection[str], *, is_called: bool, further: Collection[str] = ()
) -> str:
    """The cause and the remedy for a word that means nothing.

    Text that has `further` functions declares its parameters itself.
    """
    shown, params = quoted(word), "params" if further else "system.params"
    if reading := as_several_words(word, names, is_called):
        return f"unknown name {shown}; did you mean '{reading}'?"
    if is_called and len(word) > 1:
        remedy = suggestion(word, [*FUNCTIONS, *further, *names])
        return f"unknown function {shown}{remedy or '; docs/formulas.md lists the functions'}"
    if nearest := suggestion(word, [*names, "pi"]):
        return f"unknown name {shown}{nearest} If not, declare it under {params}"
    known = f", or use {', '.join(sorted(names))}" if 0 < len(names) <= 8 else ""
    return f"unknown name {shown}; declare it under {params}{known}"


def as_several_words(word: str, names: Collection[str], is_called: bool) -> str | None:
    """Read cz as c*z, z2 as z^2, sinz as sin(z) and csin( as c*sin(."""
    if len(word) > 24:
        return None
    known = {**{name: name for name in CONSTANTS}, **{caseless(name): name for name in names}}
    word = caseless(word)
    readings: dict[int, str] = {}  # of the word from each position on
    for start in reversed(range(len(word))):
        rest = word[start:]
        if rest in known or (is_called and rest in FUNCTIONS):
            readings[start] = known.get(rest, rest)
            continue
        for end in range(start + 1, len(word)):
            head, tail = word[start:end], word[end:]
            if head in known and end in readings:
                readings[start] = f"{known[head]}*{readings[end]}"
            elif head in known and tail.isdecimal():
                readings[start] = f"{known[head]}^{tail}"
            elif FUNCTIONS.get(head) == 1 and end in readings and not is_called:
                readings[start] = f"{head}({readings[end]})"
    return readings.get(0)
