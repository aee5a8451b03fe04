"""Our exceptions and warnings. A message names the cause, its place and the remedy."""

import inspect
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Given = TypeVar("Given")
Read = TypeVar("Read")
_given: ContextVar[set[str] | None] = ContextVar("warnings given", default=None)
_collected: ContextVar[list[str] | None] = ContextVar("warnings collected", default=None)


class FractalError(Exception):
    """The base class of every error that gpufractal raises."""


class InputError(FractalError, ValueError):
    """A scene, formula, file or argument is at fault. The command exits with status 2."""


class DeviceError(FractalError, RuntimeError):
    """The graphics device is missing or failed. The command exits with status 1."""


class OutputError(FractalError, OSError):
    """The disk refused a file. The command exits with status 1."""


class FractalWarning(UserWarning):
    """The picture was made, but may not be the one that was meant."""


def read_as(name: str, read: Callable[[Given], Read], value: Given) -> Read:
    """Return `read(value)`. Its error begins with `name`, to say which value is at fault."""
    try:
        return read(value)
    except InputError as error:
        raise InputError(f"{as_text(name)}: {error}") from None


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return "; did you mean 'x'?" for the known word nearest to `word`, or nothing."""
    from difflib import get_close_matches

    by_lower_case = {name.lower(): name for name in known}
    nearest = get_close_matches(word[:100].lower(), by_lower_case, n=1, cutoff=0.5)
    return f"; did you mean '{by_lower_case[nearest[0]]}'?" if nearest else ""


def as_text(value: object) -> str:
    """Return `str(value)`, even if it holds more digits than Python agrees to print."""
    try:
        return str(value)
    except ValueError:
        return "a number of that size"


def quoted(value: object, limit: int = 60) -> str:
    """Show a user's value in a message: short, and with control characters escaped."""
    text = repr(value) if isinstance(value, str) else repr(as_text(value))[1:-1]
    return text if len(text) <= limit else text[: limit - 3] + "..."


@contextmanager
def each_warning_once() -> Iterator[None]:
    """Drop the repeats that many frames would give. Other threads are not affected."""
    token = _given.set(set())
    try:
        yield
    finally:
        _given.reset(token)


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather this thread's warnings in a list, instead of giving them."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


def warn(message: str) -> None:
    """Warn in the name of the first caller outside this package."""
    if (collected := _collected.get()) is not None:
        collected.append(message)
        return
    if (given := _given.get()) is not None:
        # Frames differ in the figures that they quote.
        wording = re.sub(r"\d[\d.,]*(e[-+]?\d+)?", "0", message)
        if wording in given:
            return
        given.add(wording)
    level, frame = 1, inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("gpufractal."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, FractalWarning, stacklevel=level)
