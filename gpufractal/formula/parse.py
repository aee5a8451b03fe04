"""Reads a formula, as people type it, into a tree. docs/formulas.md describes the language."""

import re
from collections.abc import Collection, Mapping
from itertools import pairwise

from gpufractal.errors import quoted
from gpufractal.formula.builder import MAX_DEPTH, Builder, TooDeepError
from gpufractal.formula.tokens import FormulaError, Token, Unknown, printable, tokenize
from gpufractal.formula.tree import Call, Domain, Name, Node, Number
from gpufractal.formula.vocabulary import (
    CONSTANTS,
    FUNCTIONS,
    PRIMITIVES,
    SUGAR,
    as_several_words,
    caseless,
    explain_unknown,
    is_name,
    modulo,
)

__all__ = ["FormulaError", "is_name", "parse", "parse_tokens"]

_CONDITIONAL, _OR, _AND, _COMPARISON, _SUM, _PRODUCT, _POWER = range(7)
_COMPARISONS = {"<": "lt", "<=": "le", ">": "gt", ">=": "ge", "==": "eq", "!=": "ne"}
_CHAINED = {"or": "or", "and": "and", "+": "add", "-": "sub", **_COMPARISONS}
_PRECEDENCE = {
    **dict.fromkeys(("if", "?"), _CONDITIONAL),
    "or": _OR,
    "and": _AND,
    **dict.fromkeys(_COMPARISONS, _COMPARISON),
    **dict.fromkeys(("+", "-"), _SUM),
    **dict.fromkeys(("*", "/", "%"), _PRODUCT),
    **dict.fromkeys(("^", "superscript"), _POWER),
}
_CLOSERS = {"(": ")", "[": "]", "{": "}", "|": "|"}
_DECIMAL_COMMA = re.compile(r"(?<=[0-9]),(?=[0-9])")
_COMMA_CAUSE = "this looks like a decimal comma; write a point, as in 0.5"


def parse(text: str, names: Collection[str], domain: Domain) -> Node:
    """The tree of `text`, in which `names` are the variables and parameters."""
    return parse_tokens(text, tokenize(text), names, domain)


def parse_tokens(
    text: str,
    tokens: list[Token],
    names: Collection[str],
    domain: Domain,
    functions: Mapping[str, int] | None = None,
) -> Node:
    """The same for a stretch of a longer `text`, whose tokens close with one of the kind "end".

    `functions` are further ones, each with its count of arguments. Their calls keep their names.
    """
    parser = _Parser(text, tokens, names, domain, functions)
    try:
        return parser.formula()
    except (TooDeepError, RecursionError):  # the caller may have used much of the stack
        cause = f"the formula is nested too deeply; the limit is {MAX_DEPTH} levels, so flatten it"
        raise parser.error(cause, parser.next) from None


class _Parser:
    def __init__(
        self,
        text: str,
        tokens: list[Token],
        names: Collection[str],
        domain: Domain,
        functions: Mapping[str, int] | None,
    ) -> None:
        self.functions = functions or {}
        self.text = text
        self.names = names
        self.domain = domain
        self.tokens = tokens
        self.position = 0
        self.nesting = 0
        self.build = Builder()
        self.open_brackets: list[Token] = []

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    @property
    def previous(self) -> Token:
        return self.tokens[self.position - 1]

    def take(self) -> Token:
        self.position += 1
        return self.previous

    def error(self, cause: str, token: Token) -> FormulaError:
        return FormulaError(cause, self.text, token.start + 1)

    def formula(self) -> Node:
        if not self.text.strip() or self.next.end == 0:
            raise self.error("the formula is empty; write one, such as z^2 + c", self.next)
        tree = self.expression(_CONDITIONAL)
        if self.next.kind != "end":
            raise self.stray()
        return tree

    def expression(self, lowest: int) -> Node:
        """Read on for as long as the operators have at least the precedence `lowest`."""
        self.nesting += 1
        if self.nesting > 2 * MAX_DEPTH + 1:  # a level is an operator and a bracket at most
            raise TooDeepError
        first = self.next
        tree = self.operand()
        while (level := self.precedence()) >= lowest:
            if level == _POWER:
                tree = self.power(tree, first)
            elif level == _PRODUCT:
                tree = self.product(tree, first)
            elif level == _CONDITIONAL:
                tree = self.conditional(tree)
            else:
                tree = self.chain(tree, level)
        self.nesting -= 1
        return tree

    def precedence(self) -> int:
        return _PRODUCT if self.at_factor() else _PRECEDENCE.get(self.next.kind, -1)

    def at_factor(self) -> bool:
        """Whether an operand starts here, where an operator might, and so multiplies."""
        if self.next.kind == "|":
            return not self.open_brackets or self.open_brackets[-1].kind != "|"
        if self.next.kind == "if":
            return self.at_if_call()
        return self.next.kind == "name" or self.next.kind in _CLOSERS

    def at_if_call(self) -> bool:
        """Tell `2 if(a, b, c)` from `2 if (a) else b` by the comma."""
        depth = 0
        for index in range(self.position + 1, len(self.tokens)):
            kind = self.tokens[index].kind
            depth += (kind in ("(", "[", "{")) - (kind in (")", "]", "}"))
            if depth <= 0 or (depth == 1 and kind == ","):
                break
        return depth > 0 and kind == ","

    def conditional(self, left: Node) -> Node:
        opener = self.take()
        middle = self.expression(_CONDITIONAL if opener.kind == "?" else _OR)
        separator = ":" if opener.kind == "?" else "else"
        if self.next.kind != separator:
            cause = f"this '{opener.text}' has no '{separator}'; add it and the other value"
            raise self.error(cause, opener)
        self.take()
        condition, chosen = (left, middle) if opener.kind == "?" else (middle, left)
        return self.build.call("if", condition, chosen, self.expression(_CONDITIONAL))

    def chain(self, first: Node, level: int) -> Node:
        rest = []
        while self.precedence() == level:
            rest.append((_CHAINED[self.take().kind], self.expression(level + 1)))
        if level != _COMPARISON:
            return self.build.chain(first, rest)
        pairs = pairwise([("", first), *rest])  # a < b < c is a < b and b < c
        tests = [self.build.call(test, left, right) for (_, left), (test, right) in pairs]
        return self.build.chain(tests[0], [("and", test) for test in tests[1:]])

    def product(self, first: Node, start: Token) -> Node:
        rest: list[tuple[str, Node]] = []
        while self.precedence() == _PRODUCT:
            symbol = "*" if self.at_factor() else self.take().kind
            operand_start = self.next
            operand = self.expression(_POWER)
            if symbol != "*" and self.at_factor():
                raise self.ambiguous(start, operand_start)
            if symbol == "%":
                first, rest = self.build.checked(modulo(self.build.chain(first, rest), operand)), []
            else:
                rest.append(("mul" if symbol == "*" else "div", operand))
        return self.build.chain(first, rest)

    def power(self, base: Node, start: Token) -> Node:
        if self.take().kind == "superscript":
            return self.build.call("pow", base, Number(self.previous.value))
        exponent_start = self.next
        exponent = self.expression(_POWER)
        # A space or a closing bracket shows where the exponent ends.
        runs_on = self.previous.end == self.next.start and self.previous.kind in ("number", "name")
        if runs_on and self.at_factor():
            raise self.ambiguous(start, exponent_start)
        return self.build.call("pow", base, exponent)

    def operand(self) -> Node:
        token = self.next
        if token.kind in ("name", "if"):
            return self.word(self.take())
        if token.kind == "number":
            return Number(self.take().value)
        if token.kind in ("+", "-", "not"):
            self.take()
            tree = self.expression(_COMPARISON if token.kind == "not" else _POWER)
            function = "neg" if token.kind == "-" else "not"
            return tree if token.kind == "+" else self.build.call(function, tree)
        if token.kind in _CLOSERS:
            self.open()
            tree = self.expression(_CONDITIONAL)
            self.close()
            return self.build.call("abs", tree) if token.kind == "|" else tree
        place = "at the end" if token.kind == "end" else f"before {quoted(token.text)}"
        raise self.error(f"a value is missing {place}; add a number or a name", token)

    def open(self) -> None:
        if len(self.open_brackets) == MAX_DEPTH:
            raise TooDeepError
        self.open_brackets.append(self.take())

    def close(self) -> None:
        opener = self.open_brackets.pop()
        closer = _CLOSERS[opener.kind]
        if self.next.kind == closer:
            self.take()
        elif self.next.kind in ("end", ")", "]", "}"):
            raise self.error(f"this '{opener.kind}' is never closed; add '{closer}'", opener)
        else:
            raise self.stray()

    def word(self, token: Token) -> Node:
        word, key = token.text, caseless(token.text)
        if key in self.functions and (self.next.kind == "(" or word not in self.names):
            return self.further_function(token, key)
        if word in self.names:
            return Name(word)
        if key in FUNCTIONS:
            return self.function(token, key)
        alike = [] if word in CONSTANTS else sorted({n for n in self.names if caseless(n) == key})
        if len(alike) == 1:
            return Name(alike[0])
        if alike:
            options = " or ".join(map(quoted, alike))
            raise self.error(f"{quoted(word)} could be {options}; match the case of one", token)
        if key not in CONSTANTS:
            raise self.unknown(token)
        if CONSTANTS[key] == "i" and self.domain == "real":
            cause = f"'{word}' is the imaginary unit, but this formula is real; remove it"
            raise self.error(f"{cause}, or declare it under system.params", token)
        return Call(CONSTANTS[key])

    def unknown(self, token: Token) -> FormulaError:
        word, names, is_called = token.text, tuple(self.names), self.next.kind == "("
        cause = explain_unknown(word, names, is_called=is_called, further=self.functions)
        error, reading = self.error(cause, token), as_several_words(word, names, is_called)
        # One letter before a bracket is a factor.
        error.unknown = Unknown(
            word, is_called and len(word) > 1, bool(reading), names, self.functions
        )
        return error

    def arguments(self, may_lack: bool = False) -> list[Node]:
        self.open()
        arguments = [] if may_lack and self.next.kind == ")" else [self.expression(_CONDITIONAL)]
        while self.next.kind == ",":
            self.take()
            arguments.append(self.expression(_CONDITIONAL))
        self.close()
        return arguments

    def further_function(self, token: Token, name: str) -> Node:
        count = self.functions[name]
        if self.next.kind != "(" or len(arguments := self.arguments(may_lack=True)) != count:
            usage = f"{name}({', '.join(chr(ord('a') + index) for index in range(count))})"
            raise self.error(f"{name} is a function; write {usage}", token)
        return self.build.checked(Call(name, tuple(arguments)))

    def function(self, token: Token, name: str) -> Node:
        usage = f"{name}({('x', 'a, b', 'condition, a, b')[FUNCTIONS[name] - 1]})"
        if self.next.kind not in ("(", "[", "{"):
            usage += "^2" if self.next.kind in ("^", "superscript") else ""
            raise self.error(f"{name} needs parentheses right after it; write {usage}", token)
        arguments = self.arguments()
        if name in ("min", "max") and len(arguments) > 1:
            return self.build.chain(arguments[0], [(name, other) for other in arguments[1:]])
        if len(arguments) != FUNCTIONS[name]:
            comma = _DECIMAL_COMMA.search(self.text, token.end, self.previous.end)
            if comma and len(arguments) > FUNCTIONS[name]:
                raise FormulaError(_COMMA_CAUSE, self.text, comma.start() + 1)
            count = "1 argument" if len(arguments) == 1 else f"{len(arguments)} arguments"
            raise self.error(f"{name} cannot take {count}; write {usage}", token)
        if name in SUGAR:
            return self.build.checked(SUGAR[name](*arguments))
        return self.build.call(PRIMITIVES[name], *arguments)

    def ambiguous(self, start: Token, operand: Token) -> FormulaError:
        """The error for 1/2z, with `start` at the 1, `operand` at the 2 and the z up next."""
        factor, operand_end = self.next, self.previous.end
        self.expression(_POWER)
        head = _shortened(self.text[start.start : operand.start])
        middle = _shortened(self.text[operand.start : operand_end])
        tail = _shortened(self.text[factor.start : self.previous.end])
        readings = f"({head}{middle})*{tail} or {head}({middle}*{tail})"
        return self.error(f"this is ambiguous; write {readings}", factor)

    def stray(self) -> FormulaError:
        """The error for a token that cannot follow a complete expression."""
        token = self.next
        if _DECIMAL_COMMA.match(self.text, token.start):
            return self.error(_COMMA_CAUSE, token)
        if token.kind in ("number", "not"):
            cause = f"an operator is missing before {quoted(token.text)}; add one, such as * or ^"
        elif token.kind in _CLOSERS.values():
            cause = f"this '{token.text}' closes nothing; remove it, or open it earlier"
        else:
            cause = f"unexpected {quoted(token.text)}; remove it, or put an operator in its place"
        return self.error(cause, token)


def _shortened(text: str) -> str:
    return printable(text if len(text) <= 24 else f"{text[:10]}...{text[-10:]}")
