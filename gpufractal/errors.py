"""Our exceptions and warnings. A message names the cause, its place and the remedy."""

from collections.abc import Iterable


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
