"""Which of its 256 colors Fractint gives to a pixel, as a [color] table."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpufractal.formats.foreign.fractint.commands import Commands

Table = dict[str, Any]
Curve = tuple[NDArray[np.float64], NDArray[np.float64]]  # counts, and their rising indices
_FLAT = {"outline": 0, "lighting": 0}
_LOGMAPS = {"": 0, "n": 0, "no": 0, "y": 1, "yes": 1, "o": -1, "old": -1}
_PLATEAU = 0.3  # of a step to either side, so that a whole count meets its color unmixed


def _wrapped(index: int) -> int:
    return index if index < 256 else (index - 1) % 255 + 1


def _index(commands: Commands, key: str) -> int | None:
    """Return None unless the key gives a color's number."""
    if not commands.is_number(key) or commands.word(key).startswith("-"):
        return None
    return _wrapped(commands.whole(key, 0, 0, 2**31))


def _inside(commands: Commands, highest: int) -> int:
    if commands.word("inside") in ("maxiter", "-1"):
        return highest
    if "inside" not in commands:
        return 1
    if (index := _index(commands, "inside")) is None:
        commands.drop("inside", "--set color.by=lyapunov shades the inside in another way")
    return index or 0


def _logmap(commands: Commands) -> int:
    if commands.word("logmap") in _LOGMAPS:
        return _LOGMAPS[commands.word("logmap")]
    return commands.whole("logmap", 0, -(2**31), 2**31)


def _compressed(mode: int, limit: int) -> Curve:
    """Spread the colors by the logarithm or the root, but by at most one for each count."""
    skipped = min(abs(mode) if abs(mode) > 1 else 0, limit - 2)
    counts = np.geomspace(1, limit - skipped, 512)
    if mode < -1:
        indices = 254 * np.sqrt(counts / counts[-1])
    else:
        indices = (254 if skipped else 255) * np.log(counts) / np.log(counts[-1])
    indices = np.minimum(indices + 0.5, 255)
    if mode != -1:
        indices = np.minimum(indices, counts + (mode < 0))
        indices = np.maximum(indices, np.minimum(counts, 2))
    return counts + skipped, np.maximum(indices, 1)


def _potential(top: float, slope: float, bailout: float, limit: int) -> Curve:
    """The index falls below `top` with the root of log(|z|^2) / 2^(count + 2)."""
    counts = np.append(np.linspace(0, min(limit - 1, 40), 400), limit)
    fall = slope * np.sqrt(math.log(max(bailout, 2)) * 0.5 ** (counts + 2))
    # The slight rise keeps the last level at the limit.
    indices = np.clip(top - 1.5 - fall, 1, 254) + 1e-3 * counts / limit
    # Counts below the first level share its color, and a corner there would be smoothed.
    first = max(int(np.argmax(indices > 1.01)) - 1, 0)
    return counts[first:], indices[first:]


def _along(curve: Curve, colors: Sequence[str], lead: int) -> Table:
    counts, indices = curve
    levels = np.interp(np.linspace(indices[0], indices[-1], 129), indices, counts) + lead
    used = colors[round(indices[0]) : round(indices[-1]) + 1]
    return {"palette": used, "scale": "equalize", "levels": levels.round(4).tolist()}


def _distinct(colors: Sequence[str]) -> list[str]:
    """On a scale of our own, long runs of a filler or of the background would hide the picture."""
    return [color for color in dict.fromkeys(colors) if color != colors[0]] or [colors[0]]


def _cycle(colors: Sequence[str]) -> list[tuple[float, str]]:
    ring = [*colors, colors[0]]
    return [
        (round(min(max((k + side * _PLATEAU) / len(colors), 0), 1), 5), color)
        for k, color in enumerate(ring)
        for side in (-1, 1)
        if not (0 <= k + side < len(ring) and ring[k + side] == color and 0 < k < len(colors))
    ]


def by_count(
    commands: Commands, colors: Sequence[str], bailout: float, lead: int, smooth: bool
) -> Table:
    """Our count is Fractint's plus `lead`. With `smooth`, orbits end by their radius alone."""
    limit, mode = commands.limit, _logmap(commands)
    top, slope, _ = potential_of(commands)
    table: Table = {"by": "iterations", **_FLAT}
    highest, outside = _wrapped(limit), _index(commands, "outside")
    by_last_z = outside is None and commands.word("outside", "iter") not in ("iter", "-1")
    if top:
        table |= _along(_potential(top, abs(slope), bailout, limit), colors, lead)
        table["by"], highest = "smooth" if smooth else "iterations", int(np.clip(top, 0, 255))
        commands.dropped += ["logmap of a potential"] * bool(mode)
    elif by_last_z or commands.word("decomp", "0") != "0":
        # These colors were chosen for another quantity, so their scale is left automatic.
        for key in ["outside"] * by_last_z + ["decomp"] * ("decomp" in commands):
            commands.drop(key)
        table["palette"] = _distinct(colors)
    elif outside is not None:
        table["palette"] = [colors[outside]] * 2
    elif mode and limit > 2:
        curve = _compressed(mode, limit)
        table |= _along(curve, colors, lead)
        highest = round(curve[1][-1])
        commands.dropped += ["the automatic start of logmap"] * (abs(mode) == 2)
    else:
        table |= {
            "palette": _cycle(colors[1:]),
            "scale": "linear",
            "levels": [1 + lead, 256 + lead],
        }
    return table | {"background": colors[_inside(commands, highest)]}


def potential_of(commands: Commands) -> list[float]:
    """Return the top color, which is 0 without a potential, the slope and the bailout."""
    return [*commands.floats("potential", range(1, 5)), 0, 0, 0][:3]


def by_exponent(commands: Commands, colors: Sequence[str]) -> Table:
    """Order takes the colors from 1 on, by 1 - exp(exponent), and chaos the inside color."""
    shares = (np.arange(255, 0, -1) - 0.5) / 255
    if _logmap(commands):
        shares = 1 - np.exp(-shares)
    chaos = colors[_inside(commands, 1) if commands.release > 1730 or "inside" in commands else 0]
    places = (1 - np.sqrt(shares) / 2).round(5).tolist()
    stops = [(0.0, chaos), (0.46, chaos), (0.49, colors[255])]
    stops += zip(places, colors[:0:-1], strict=True)
    # Levels that no count reaches leave the escaping orbits dark.
    return {"by": "lyapunov", "palette": stops, "background": chaos, "levels": [3e9, 4e9]}


def by_age(commands: Commands, colors: Sequence[str], points: int) -> Table:
    """An orbit moves on to the next color every thousand points."""
    first, count = _inside(commands, 0) or 2, points // 1000 + 1
    ring = [colors[_wrapped(first + k)] for k in range(min(max(count, 2), 255))]
    cycles = {"cycles": min(count / 255, 10_000)} if count > 255 else {}
    return {
        "by": "age",
        "palette": ring + ring[:1] * bool(cycles),
        "background": colors[0],
        **cycles,
    }


def by_density(colors: Sequence[str]) -> Table:
    return {"by": "density", "palette": _distinct(colors), "background": colors[0]}
