"""`logmap` and `ranges`, which fold many counts into few colors, as statements about `index`."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from gpufractal.formats.foreign.fractint.commands import Commands

_WORDS = {"n": 0, "y": 1, "o": -1}
_LONGEST_TABLE = 32767


def folding(commands: Commands, least_count: Callable[[], int | None]) -> list[str]:
    """Return no statement if the entry has neither. `least_count` is that on the view's border."""
    mode, limit = _WORDS.get(commands.word("logmap", "n")[:1]), commands.limit
    if mode is None:
        mode = commands.whole("logmap", 0, -(2**31), 2**31)
    method = commands.word("logmode")[:1]
    if "ranges" in commands:
        return _ranges(commands)
    if not mode:
        return []
    if abs(mode) == 2 or method == "a":
        if (least := least_count()) is None:
            commands.dropped.append("the automatic start of logmap")
        mode = (least or 2) * (1 if mode > 0 else -1)
    old = commands.release <= 1920
    tabled = method != "f" and (old or limit <= _LONGEST_TABLE or method == "t")
    size = min(limit, _LONGEST_TABLE) if tabled else limit
    skipped = min(abs(mode), size - 1) if abs(mode) > 1 else 0
    if size - skipped < 2:
        return [f"index = if(index > {skipped}, 2, 1)"]
    lines = [f"index = min(index, {size})"] * tabled + [f"index -= {skipped}"] * bool(skipped)
    if old:
        return lines + _old_curve(mode, skipped, size - skipped)
    return lines + _curve(mode, skipped, size - skipped, commands.release, tabled)


def _rate(mode: int, skipped: int, length: int) -> tuple[str, float]:
    """Return the curve's function, and the factor that spreads it over the colors."""
    if mode < -1:
        return "sqrt", 254 / math.sqrt(length)
    return "log", (254 if skipped else 255) / math.log(length)


def _curve(mode: int, skipped: int, length: int, release: int, tabled: bool) -> list[str]:
    """While the curve would skip colors, each count takes the next one."""
    function, rate = _rate(mode, skipped, length)
    curve = f"floor({rate:.12g} {function}(index)) + 1"
    # The last count lies exactly on a step of the curve, and a table's bytes turn 256 into 0.
    last = int(rate * getattr(math, function)(length)) + 1
    curve = f"if(index == {length}, {last % 256 if tabled else last}, {curve})"
    if mode < -1:
        straight, shift = int(rate * rate), 1
    else:
        counts = np.arange(2, min(length, 4096) + 1)
        straight = int(counts[counts / np.log(counts) <= rate].max(initial=1)) * (mode > 0)
        shift = int(skipped > 0 and release < 2002)
    if straight > 1:
        curve = f"if(index <= {straight}, index{' + 1' * shift}, {curve})"
    return [f"index = if(index < {1 if mode < -1 else 2}, 1, {curve})"]


def _old_curve(mode: int, skipped: int, length: int) -> list[str]:
    function, rate = _rate(mode, skipped, length)
    first = 2 if skipped else 1
    curve = f"max(ceil({rate:.12g} {function}(index)), {first})"
    if mode != -1:
        curve = f"min({curve}, index{' + 1' * bool(skipped)})"
    curve = f"if(index == {length}, 255, {curve})"
    return [f"index = if(index < 1, {f'index > -{skipped}' if skipped else 0}, {curve})"]


def _ranges(commands: Commands) -> list[str]:
    """Each number ends a color's range. A negative one before it is a width of stripes of two."""
    numbers = [int(number) for number in commands.floats("ranges", range(1, 65))]
    lines, first, color = list[str](), 0, 0
    while numbers:
        width = -numbers.pop(0) if numbers[0] < 0 else 0
        if not numbers or (last := numbers.pop(0)) < max(first - 1, 0):
            raise commands.fault("ranges", "give rising counts, and one after each negative width")
        stripes = f" + (mod(index - {first - 0.5}, {2 * width}) > {width})" * bool(width)
        test = f"{'elseif' if lines else 'if'} index <= {last}" if numbers else "else"
        lines += [test, f"    index = {color}{stripes}"]
        first, color = last + 1, color + (2 if width else 1)
    clamp = f"index = min(index, {min(commands.limit, _LONGEST_TABLE - 1)})"
    return [clamp, *lines, "end"] if len(lines) > 2 else [clamp, lines[1].strip()]
