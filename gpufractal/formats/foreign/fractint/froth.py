"""Fractint's frothybasin: z^2 - (1 + a i) conj(z), whose attractors lie on a triangle's sides."""

from __future__ import annotations

from gpufractal.formats.foreign.fractint.coloring import Table, by_numbers
from gpufractal.formats.foreign.fractint.commands import Commands
from gpufractal.formats.foreign.fractint.framing import framing
from gpufractal.formats.foreign.fractint.modes import bailout_of
from gpufractal.formats.foreign.fractint.plane import mapping_of
from gpufractal.formats.foreign.fractint.templates import program_text, values_of
from gpufractal.systems.pixels.escape_time import MAX_ITERATIONS

_CRITICAL = 1.028713768218725  # the a beyond which the attractors merge
_LEAST_BAILOUT, _CLOSE = 7, 1e-6
# Each side turned onto the top one, and how much more closely an orbit must lie on it.
_SIDES = (("z", 1), ("z*(-1 + i*sqrt(3))/2", 2), ("z*(-1 - i*sqrt(3))/2", 2))
# The attractors' numbers on the two parts of each side, by (mapped twice, merged).
_NUMBERS = {
    (False, False): ((1, 1), (2, 3), (3, 2)),
    (False, True): ((1, 1), (2, 2), (2, 2)),
    (True, False): ((1, 2), (4, 6), (5, 3)),
    (True, True): ((1, 1), (3, 3), (2, 2)),
}


def frothy_basins(name: str, commands: Commands, colors: list[str] | None) -> Table:
    """Each attractor has a block of colors, shaded by how soon an orbit comes to it."""
    values = values_of(commands, f"times=1 spread=0 a={_CRITICAL}")
    times, spread, a = (float(parts[0]) for parts in values.values())
    old = commands.release <= 1821
    twice, a = times in (2, 6) if old else times == 2, _CRITICAL if old else a
    numbers = _NUMBERS[twice, abs(a) > _CRITICAL]
    finding = _finding(a, numbers)
    loop = [*["z = z^2 - (1 + a*i)*conj(z)"] * (1 + twice), *finding]
    frame = framing(commands, "-2.8/2.8/-2.355/1.845")
    system = {
        "kind": "escape",
        "plane": "dynamic",
        "program": program_text({"loop": loop, "until": ["attractor"]}),
        "params": {"a": a},
        "bailout": max(bailout_of(commands, 6), _LEAST_BAILOUT) ** 0.5,
        "iterations": min(commands.limit, MAX_ITERATIONS),
        **mapping_of(commands, frame),
    }
    shades = 255 // max(3, *map(max, numbers))
    shade = f"floor(({shades}*n + 0.5)/limit)" if spread else f"min(n, {shades})"
    index = f"if(attractor, max({shade}, 1) + {shades}*(attractor - 1), 0)"
    commands.last_of("logmap", "decomp", "potential", "biomorph", "distest")  # which it ignores
    if not colors:
        commands.dropped.append("the colors of the attractors")
    color = by_numbers(program_text({"final": [*finding, index]}), colors)
    return {"system": system, "view": frame.table(), "color": color}


def _finding(a: float, numbers: tuple[tuple[int, int], ...]) -> list[str]:
    """Return statements that give `attractor` the number of the one that z lies on, or 0."""
    ends = [0.5]  # the critical orbit along the top side bounds the attractors
    for _ in range(4):
        ends.append(ends[-1] ** 2 - ends[-1] - 0.75 * a * a)
    low, high, first_end, second_start = (f"{end:.12g}" for end in ends[1:])
    lines = ["attractor = 0"]
    for (turned, closer), (first, second) in zip(_SIDES, numbers, strict=True):
        near = f"abs(im(u) - {a / 2!r}) < {_CLOSE / closer:g} and {low} <= re(u) <= {high}"
        part = f"if(re(u) <= {first_end}, {first}, {second}*(re(u) >= {second_start}))"
        whole = first == second and abs(a) > _CRITICAL
        lines += [f"u = {turned}", f"attractor = if({near}, {first if whole else part}, attractor)"]
    return lines
