"""The types that a setting can have. Each reads what people type into one immutable form."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Integral, Rational
from numbers import Real as RealNumber
from typing import Protocol

from gpufractal.errors import InputError, as_text, quoted, suggestion

MAX_DIGITS = 200_000
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "\u00a0": " "})
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+(e[-+]?\d+)?", re.IGNORECASE)


class ValueType(Protocol):
    def parse(self, value: object) -> object:
        """Return the value in its one stored form, or raise InputError."""

    def describe(self) -> str:
        """Say what is allowed, as a noun phrase."""


def refuse(expected: ValueType, value: object, hint: str = "") -> InputError:
    return InputError(f"expected {expected.describe()}, not {quoted(_shown(value))}{hint}")


def _shown(value: object, depth: int = 3) -> object:
    if isinstance(value, list | tuple) and depth:
        return "[" + ", ".join(as_text(_shown(item, depth - 1)) for item in value[:8]) + "]"
    if isinstance(value, int) and value.bit_length() > 200:
        return "a number of that size"
    return "..." if isinstance(value, list | tuple) else value


def as_decimal(value: object) -> Decimal | None:
    """Return a finite number exactly, or None. A float counts as the digits that it prints."""
    if isinstance(value, bool):
        return None
    if isinstance(value, float):  # the abstract classes below are slow to ask
        result = Decimal(repr(float(value)))
    elif isinstance(value, Decimal):
        result = value
    elif isinstance(value, str):
        if len(value) > MAX_DIGITS:
            return None
        try:
            result = Decimal(value.translate(_TYPOGRAPHY).strip())
        except InvalidOperation:
            return None
    elif isinstance(value, int | Integral):
        if int(value).bit_length() > 4 * MAX_DIGITS:  # converting it takes quadratic time
            return None
        result = Decimal(int(value))
    elif isinstance(value, RealNumber) and not isinstance(value, Rational):
        result = Decimal(repr(float(value)))
    else:
        return None
    return result if result.is_finite() else None


def as_list(value: object) -> object:
    """Let one item stand for a list of it, and empty text for an empty list."""
    if isinstance(value, str):
        return value or []
    return [value] if as_sequence(value) is None else value


def as_sequence(value: object) -> Sequence[object] | None:
    """Return the items of a list, tuple or array, or None."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    return value if isinstance(value, list | tuple) else None


def comma_hint(value: object) -> str:
    suspect = isinstance(value, str) and _DECIMAL_COMMA.fullmatch(value.strip())
    return "; write decimals with a point, not a comma" if suspect else ""


@dataclass(frozen=True)
class Whole:
    low: int
    high: int

    def parse(self, value: object) -> int:
        number = as_decimal(value)
        if number is None or not self.low <= number <= self.high or number != int(number):
            raise refuse(self, value)
        return int(number)

    def describe(self) -> str:
        return f"a whole number from {self.low} to {self.high:,}"


@dataclass(frozen=True)
class Real:
    low: float = -math.inf
    high: float = math.inf

    def parse(self, value: object) -> float:
        if isinstance(value, float) and self.low <= value <= self.high and math.isfinite(value):
            return float(value)
        try:
            exact = as_decimal(float(value) if isinstance(value, Fraction) else value)
        except OverflowError:
            exact = None
        number = math.nan if exact is None else float(exact)
        if not (math.isfinite(number) and self.low <= number <= self.high):
            raise refuse(self, value, comma_hint(value))
        return number

    def describe(self) -> str:
        if math.isfinite(self.high):
            return f"a number from {self.low:g} to {self.high:g}"
        return f"a number of {self.low:g} or more" if math.isfinite(self.low) else "a finite number"


@dataclass(frozen=True)
class Exact:
    """A decimal of any length that never passes through a float."""

    positive: bool = False
    smallest = Decimal("1e-100000")
    largest = Decimal("1e100")

    def parse(self, value: object) -> Decimal:
        number = as_decimal(value)
        if number is None and isinstance(value, str) and len(value) > MAX_DIGITS:
            raise refuse(self, value, f"; it may have {MAX_DIGITS:,} digits")
        if number is None or number.copy_abs() > self.largest:
            raise refuse(self, value, comma_hint(value))
        if self.positive and number < self.smallest:
            raise refuse(self, value)
        if number.adjusted() < -MAX_DIGITS:
            raise refuse(self, value, f"; it may have {MAX_DIGITS:,} digits")
        return number

    def describe(self) -> str:
        low = f"{self.smallest:e}" if self.positive else f"-{self.largest:e}"
        return f"a decimal from {low} to {self.largest:e}"


@dataclass(frozen=True)
class Flag:
    def parse(self, value: object) -> bool:
        words = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
        word = as_text(value).strip().lower()
        if word not in words:
            raise refuse(self, value)
        return words[word]

    def describe(self) -> str:
        return "true or false"


@dataclass(frozen=True)
class Choice:
    options: tuple[str | int, ...]
    others: str = ""  # describes further words that it takes, and that its section must check

    def parse(self, value: object) -> str | int:
        if type(value) is str and value in self.options:
            return value
        by_word = {str(option): option for option in self.options}
        word = as_text(_shown(value)).strip().lower()
        if word not in by_word and self.others and isinstance(value, str):
            return word.replace("-", "_")
        if word not in by_word:
            raise refuse(self, value, suggestion(word, by_word))
        return by_word[word]

    def describe(self) -> str:
        *others, last = *map(str, self.options), *filter(None, [self.others])
        return f"{', '.join(others)} or {last}"


@dataclass(frozen=True)
class Text:
    def parse(self, value: object) -> str:
        if isinstance(value, str):
            return value
        if (number := as_decimal(value)) is None:
            raise refuse(self, value)
        return str(number)

    def describe(self) -> str:
        return "text"


@dataclass(frozen=True)
class ProgramText:
    def parse(self, value: object) -> str:
        lines = as_sequence(value) or [value]
        if not all(isinstance(line, str) for line in lines):
            raise refuse(self, value)
        return re.sub(r"\r\n?", "\n", "\n".join(map(str, lines))).removeprefix("\ufeff")

    def describe(self) -> str:
        return "a program: text, or a list of lines"


@dataclass(frozen=True)
class ListOf:
    item: ValueType
    shortest: int
    longest: int
    separators: str = ""  # a pattern at which one string may be split into the items

    def parse(self, value: object) -> tuple[object, ...]:
        items = as_sequence(value)
        hint = ""
        if self.separators and isinstance(value, str):
            text = " ".join(value.split())  # the patterns are slow on long runs of spaces
            items = re.split(self.separators, text.strip("()[]").strip())
            if len(items) > self.longest and re.search(r"\d,\d", value):
                hint = "; write decimals with a point, not a comma"
        if items is None or not self.shortest <= len(items) <= self.longest:
            raise refuse(self, value, hint)
        parsed = []
        for index, item in enumerate(items):
            try:
                parsed.append(self.item.parse(item))
            except InputError as error:
                raise InputError(f"item {index}: {error}") from None
        return tuple(parsed)

    def describe(self) -> str:
        count = f"{self.shortest} to " if self.shortest < self.longest else ""
        return f"a list of {count}{self.longest:,} items, each {self.item.describe()}"


@dataclass(frozen=True)
class Custom:
    """A type whose reading is one function."""

    reader: Callable[[object], object]
    description: str

    def parse(self, value: object) -> object:
        return self.reader(value)

    def describe(self) -> str:
        return self.description
