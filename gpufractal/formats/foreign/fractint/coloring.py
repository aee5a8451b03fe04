"""Which of its 256 colors Fractint gives to a pixel, as a [color] table."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gpufractal.formats.foreign.fractint.colors import VGA
from gpufractal.formats.foreign.fractint.commands import Commands
from gpufractal.formats.foreign.fractint.escape_types import ESCAPE_TYPES
from gpufractal.formats.foreign.fractint.host_orbits import least_border_count
from gpufractal.formats.foreign.fractint.indices import STAR_STEPS, IndexProgram, IndexRules
from gpufractal.formats.foreign.fractint.logmap import folding
from gpufractal.formats.foreign.fractint.modes import Modes, modes_of
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.tree import names_in
from gpufractal.scene.colorings import coloring_from

Table = dict[str, Any]
_FLAT = {"outline": 0, "lighting": 0}
_PLATEAU = 0.3  # of a step to either side, so that a whole count meets its color unmixed
_WIDEST = 1e15
_BY_CYCLES = ("bof61", "period", "fmod", "atan")  # these stop where points repeat within a pixel
_LEAST_SPAN_INSIDE, _LEAST_SPAN = 1e-12, 1e-30  # that doubles resolve, and that floats hold


def _wrapped(index: int) -> int:
    return index if index < 256 else (index - 1) % 255 + 1


def _plain_inside(commands: Commands, of_maxiter: int) -> int:
    inside = modes_of(commands).inside
    if isinstance(inside, str) and inside != "maxiter":
        commands.drop("inside")
    return _wrapped(inside) if isinstance(inside, int) else of_maxiter * (inside == "maxiter")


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


def colored(
    tables: Table,
    commands: Commands,
    colors: list[str] | None,
    lead: int = 0,
    numbering: Sequence[str] = (),
    attracted: str = "",
) -> Table:
    """Add [color] to the [system] and [view] of an escape-time entry of any type.

    Our count is Fractint's plus `lead`. `colors` is None if the entry has none that can be had.
    `numbering` has statements that give `index` in place of the count, and `attracted` is the
    condition under which a finite attractor ends an orbit.
    """
    rules = replace(_rules(tables, commands, lead), numbering=numbering, attracted=attracted)
    system = tables["system"]
    if rules.modes.inside == "startrail":
        tables = tables | {"system": _endless(system, STAR_STEPS + lead)}
    table = _by_index(rules, colors or VGA) | _fill(commands, colors or VGA)
    if colors is None and "colors" in commands:
        # Its numbers were chosen for colors that we lack, so the picture takes our own look.
        table = {"by": "iterations", **_FLAT} if "until" in system else {}
    return tables | {"color": table}


def _rules(tables: Table, commands: Commands, lead: int) -> IndexRules:
    modes, name = _within_reach(commands, tables["view"]), commands.word("type", "mandel")
    row, until = ESCAPE_TYPES.get(name), tables["system"].get("until", "")
    simple = isinstance(modes.inside, int) or modes.inside == "maxiter"
    simple &= not (modes.distance or modes.decomp or modes.biomorph >= 0 or until)
    return IndexRules(
        commands,
        modes,
        folding(commands, lambda: least_border_count(tables, lead)),
        lead,
        adds_one=row is None or bool(row.start) or commands.release < 1827,
        stale_size=row is None or row.only_until,
        quick=simple and name in ("mandel", "julia"),
    )


def _within_reach(commands: Commands, view: Table) -> Modes:
    """Leave out what a deep zoom cannot give, so that the rest of the picture is right."""
    modes, span = modes_of(commands), min(view["span"])
    if span < _LEAST_SPAN_INSIDE and modes.inside in _BY_CYCLES:
        commands.drop("inside", "in so deep a view")
        modes = modes._replace(inside=0)
    if span < _LEAST_SPAN_INSIDE and modes.periodicity < 0:
        commands.drop("periodicity", "in so deep a view")
        modes = modes._replace(periodicity=0)
    if modes.distance and span < (_LEAST_SPAN_INSIDE if modes.distance.mode < 0 else _LEAST_SPAN):
        commands.drop("distest", "in so deep a view; color.outline draws the edge")
        modes = modes._replace(distance=None)
    return modes


def _fill(commands: Commands, colors: Sequence[str]) -> Table:
    """Boundary tracing computes the rim of each area of one color, and may fill it with another."""
    if commands.word("fillcolor", "normal") == "normal":
        return {}
    index, method = commands.whole("fillcolor", 0, -(2**31), 2**31), commands.word("passes")[:1]
    if method == "t" and index >= 0:
        commands.drop("fillcolor", "the boxes of passes=t; passes=b would show contours")
    return {"fill": colors[index % 256]} if method == "b" and index > 0 else {}


def _endless(system: Table, steps: int) -> Table:
    """Return a system whose orbits take so many steps, unless they overflow."""
    system = {key: value for key, value in system.items() if key != "until"}
    if "program" in system:
        system["program"] = re.split(r"(?m)^(?:until|while):", system["program"])[0]
    return system | {"bailout": _WIDEST, "iterations": steps}


def _constant(program: IndexProgram) -> int | None:
    """Return the color that a program gives to every orbit, if there is one."""
    (value,) = coloring_from(program.text(), (), "").loop.results
    if names_in(value):
        return None
    return int(evaluate(value, {}, "complex").real)


def _by_index(rules: IndexRules, colors: Sequence[str]) -> Table:
    outside, inside = rules.outside(), rules.inside()
    outer, inner = _constant(outside), _constant(inside)
    table: Table = {"by": "iterations", "scale": "linear", "edges": "colors", **_FLAT}
    table["background"] = colors[inner or 0]
    # Plain counts need no program, and so keep every shortcut.
    if inner is not None and outer is not None:
        return table | {"palette": [colors[outer]] * 2}
    if inner is not None and len(outside.final) == 1:
        levels = [1 + rules.lead, 256 + rules.lead]
        return table | {"palette": _cycle(colors[1:]), "levels": levels}
    table |= {"by": "outside_index", "palette": _cycle(colors), "levels": [0, 256]}
    table["programs"] = {"outside_index": outside.text()}
    if inner is None:
        table |= {"inside": "inside_index", "inside_levels": [0, 256]}
        table["programs"]["inside_index"] = inside.text()
    return table


def by_numbers(program: str, colors: Sequence[str] | None) -> Table:
    """`program` gives the color's number of an orbit that ends. Others take the first color."""
    table = {"by": "index", "programs": {"index": program}, "scale": "linear", "levels": [0, 256]}
    return table | _FLAT | ({"palette": _cycle(colors), "background": colors[0]} if colors else {})


def by_exponent(commands: Commands, colors: Sequence[str]) -> Table:
    """Order takes the colors from 1 on, by 1 - exp(exponent), and chaos the inside color."""
    shares = (np.arange(255, 0, -1) - 0.5) / 255
    if commands.word("logmap", "n")[:1] not in ("n", "0"):
        shares = 1 - np.exp(-shares)
    chaos = colors[
        _plain_inside(commands, 1) if commands.release > 1730 or "inside" in commands else 0
    ]
    places = (1 - np.sqrt(shares) / 2).round(5).tolist()
    stops = [(0.0, chaos), (0.46, chaos), (0.49, colors[255])]
    stops += zip(places, colors[:0:-1], strict=True)
    # Levels that no count reaches leave the escaping orbits dark.
    return {"by": "lyapunov", "palette": stops, "background": chaos, "levels": [3e9, 4e9]}


def by_age(commands: Commands, colors: Sequence[str], points: int) -> Table:
    """An orbit moves on to the next color every thousand points."""
    first, count = _plain_inside(commands, 0) or 2, points // 1000 + 1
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
