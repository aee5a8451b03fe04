"""Productions as The Algorithmic Beauty of Plants prints them, read into trees of formulas."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from gpufractal.errors import InputError, quoted, read_as
from gpufractal.formula.parse import is_name, parse
from gpufractal.formula.tree import Node, substitute

TYPOGRAPHY = str.maketrans(
    {
        **dict.fromkeys("−–", "-"),
        **dict.fromkeys("∧ˆ", "^"),
        **dict.fromkeys("’‘′`", "'"),
        **dict(zip("₀₁₂₃₄₅₆₇₈₉ₗᵣ∗∣∖⟶◦", "0123456789lr*|\\→°", strict=True)),
        "—": "--",
        "ﬀ": "ff",
        "ﬂ": "fl",
        "\ufeff": "",
    }
)
_COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)
_LABEL = re.compile(r"^p\d*\s*:")
_PRODUCTION = re.compile(r"(.+?)(?:→|-{1,2}>)((?:(?!→|->).)*)")
_AXIOM = re.compile(r"(?:ω|w|omega|axiom)\s*:(.*)", re.IGNORECASE)
_SETTING = re.compile(r"\s*(n|δ|delta)\s*=\s*(\d+\.?\d*)\s*°?\s*[,;]?")
_CHANCE_BEFORE = re.compile(r"\(\s*(\d*\.\d+)\s*\)\s*$|(0?\.\d+)\s*$")
_CHANCE_AFTER = re.compile(r"\s*\(([^()]*)\)")
_LONG_NAME = re.compile(r"[^\W\d_]\w+")
_LOGIC = {r"(?<![<>=!])=(?!=)": "==", r"&+": " and ", r"\|+": " or ", r"!(?!=)": " not "}
_ANY = ("", "*")


class Pattern(NamedTuple):
    """A module that a production looks for, and the names that it gives its arguments."""

    name: str
    formals: tuple[str, ...] = ()


class Template(NamedTuple):
    """A module that a production makes."""

    name: str
    arguments: tuple[Node, ...] = ()


@dataclass(frozen=True, eq=False)
class Production:
    text: str
    predecessor: Pattern  # the axiom's has no name
    successor: tuple[Template, ...]
    left: tuple[Pattern, ...] = ()
    right: tuple[Pattern, ...] = ()
    condition: Node | None = None
    chance: Node | None = None

    @property
    def formals(self) -> tuple[str, ...]:
        return _formals((*self.left, self.predecessor, *self.right))

    @property
    def has_context(self) -> bool:
        return bool(self.left or self.right)


@dataclass(eq=False)
class Listing:
    """The lines of a text, sorted by what they give."""

    productions: list[str] = field(default_factory=list)
    constants: dict[str, str] = field(default_factory=dict)
    axiom: str = ""
    ignored: str = ""
    depth: int | None = None
    angle: str | None = None

    @classmethod
    def of(cls, text: str) -> Listing:
        listing = cls()
        for line in _COMMENT.sub(" ", text.translate(TYPOGRAPHY)).splitlines():
            if line := line.strip():
                read_as(quoted(line), listing._add, line)
        return listing

    def _add(self, line: str) -> None:
        if defined := re.fullmatch(r"#\s*define\s+(\S+)\s+(.+)", line):
            if not is_name(defined[1]) or defined[1] in self.constants:
                raise InputError(f"{quoted(defined[1])} is taken, or no plain word; rename it")
            self.constants[defined[1]] = defined[2]
        elif ignored := re.fullmatch(r"#\s*ignore\s*:?(.*)", line):
            self.ignored += ignored[1]
        elif line.startswith("#"):
            raise InputError("only #define NAME VALUE and #ignore SYMBOLS are read")
        elif _PRODUCTION.fullmatch(line):
            self.productions.append(_LABEL.sub("", line).strip())
        elif axiom := _AXIOM.fullmatch(line):
            if self.axiom:
                raise InputError("there is an axiom already; keep one")
            self.axiom = axiom[1]
        elif not _SETTING.sub("", line):
            values = dict(_SETTING.findall(line))
            if "n" in values:
                self.depth = int(Decimal(values.pop("n")))
            self.angle = next(iter(values.values()), self.angle)
        elif self.productions and len(_cut(line, "=:")) == 1:  # a long production goes on
            self.productions[-1] += " " + line
        elif len(_cut(line, "=:")) == 1:  # the book's figures print the axiom with no label
            self.axiom += " " + line
        else:
            raise InputError(
                "expected a production with an arrow, as in A(x) : x > 1 -> F(x)A(x/2)"
            )


class Reader:
    """Reads words and productions. `values` take the place of constants of the same name."""

    def __init__(self, listing: Listing, values: Mapping[str, Node]) -> None:
        self._constants = dict(values)
        for name, text in listing.constants.items():
            if name not in values:
                self._constants[name] = read_as(f"#define {name}", self._formula, text)
        heads = (_head(text)[1].partition("(")[0].strip() for text in listing.productions)
        names = sorted(filter(_LONG_NAME.fullmatch, heads), key=len, reverse=True)
        self._name = re.compile("|".join([*map(re.escape, names), r"\S"]))

    def _formula(self, text: str, formals: Collection[str] = ()) -> Node:
        tree = parse(text.strip(), {*self._constants, *formals}, "real")
        return substitute(tree, {k: v for k, v in self._constants.items() if k not in formals})

    def _modules(self, text: str) -> Iterator[tuple[str, list[str]]]:
        place = 0
        while found := self._name.search(text, place):
            if found[0] in ("(", ")"):
                cause = "follows no symbol" if found[0] == "(" else "closes nothing"
                raise InputError(f"a {found[0]} {cause}")
            place, arguments = found.end(), []
            if text[place:].lstrip().startswith("("):
                start = text.index("(", place)
                place = _closing(text, start) + 1
                arguments = _cut(text[start + 1 : place - 1], ",")
                if found[0] in "[]{}":
                    raise InputError(f"a {found[0]} takes no arguments")
            yield found[0], arguments

    def names(self, text: str) -> frozenset[str]:
        return frozenset(name for name, _ in self._modules(text))

    def word(self, text: str, formals: Collection[str] = ()) -> tuple[Template, ...]:
        word = tuple(
            Template(name, tuple(self._formula(argument, formals) for argument in arguments))
            for name, arguments in self._modules("" if text.strip() in ("ε", "*") else text)
        )
        for opener, closer in ("[]", "{}"):
            level = 0
            for name, _ in word:
                if (level := level + (name == opener) - (name == closer)) < 0:
                    break
            if level:
                raise InputError(f"{opener} and {closer} must balance within one word")
        return word

    def _patterns(self, text: str) -> tuple[Pattern, ...]:
        modules = self._modules("" if text.strip() in _ANY else text)
        return tuple(Pattern(name, tuple(map(str.strip, names))) for name, names in modules)

    def production(self, text: str) -> Production:
        before, middle, after, condition, chance = _head(text)
        left, own, right = map(self._patterns, (before, middle, after))
        if len(own) != 1 or own[0].name in "[]{}":
            raise InputError("a production is for exactly one module, other than a bracket")
        if any(name in "[]" for name, _ in left):
            raise InputError("a left context lies on the way to the root, so it has no brackets")
        formals = _formals((*left, *own, *right))
        if len(set(filter(is_name, formals))) < len(formals):
            raise InputError("left of the arrow, arguments are distinct names, as in A(x,y)")
        body, *rest = _cut(_sides(text)[1], ":")
        if leading := _CHANCE_AFTER.match(body):
            body, rest = body[leading.end() :], [*rest, leading[1]]
        chances = [*rest, *filter(None, [chance])]
        if len(chances) > 1:
            raise InputError("it has more than one probability")
        test = None
        if condition.strip() not in _ANY:
            for theirs, ours in _LOGIC.items():
                condition = re.sub(theirs, ours, condition)
            test = self._formula(condition, formals)
        weight = self._formula(chances[0], formals) if chances else None
        return Production(text, own[0], self.word(body, formals), left, right, test, weight)


def check_reachable(productions: Sequence[Production]) -> None:
    """Refuse a production that an earlier one for the very same modules would always forestall."""
    seen: dict[object, Production] = {}
    for each in productions:
        first = seen.setdefault((each.left, each.predecessor, each.right, each.condition), each)
        if first is not each and None in (first.chance, each.chance):
            cause = f"it is for the same modules as {quoted(first.text)}"
            remedy = "give each a condition, or a probability as in F -> F[+F] : 0.5"
            raise InputError(f"{quoted(each.text)}: {cause}; {remedy}")


def _formals(patterns: Sequence[Pattern]) -> tuple[str, ...]:
    return tuple(name for pattern in patterns for name in pattern.formals)


def _sides(text: str) -> tuple[str, str]:
    if (found := _PRODUCTION.fullmatch(text)) is None:
        raise InputError(f"{quoted(text)} is no production")
    return found[1], found[2]


def _head(text: str) -> tuple[str, str, str, str, str]:
    """Return the left context, the predecessor, the right context, the condition and the chance."""
    head, colon, condition = _sides(text)[0].partition(":")
    chance = None if colon else _CHANCE_BEFORE.search(head)
    left, _, rest = head[: chance.start() if chance else None].rpartition("<")
    middle, _, right = rest.partition(">")
    return left, middle, right, condition, (chance[1] or chance[2]) if chance else ""


def _closing(text: str, start: int) -> int:
    level = 0
    for place in range(start, len(text)):
        if not (level := level + (text[place] == "(") - (text[place] == ")")):
            return place
    raise InputError("a ( is never closed")


def _cut(text: str, marks: str) -> list[str]:
    """Split at the marks that lie outside parentheses."""
    parts, level = [""], 0
    for character in text:
        level += (character == "(") - (character == ")")
        if character in marks and not level:
            parts.append("")
        else:
            parts[-1] += character
    return parts
