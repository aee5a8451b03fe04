"""Fractint's types that plot orbits: maps, flows and bifurcations, in our formulas."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from gpufractal.formats.foreign.fractint.coloring import Table, by_age, by_density
from gpufractal.formats.foreign.fractint.commands import Commands
from gpufractal.formats.foreign.fractint.framing import camera, framing
from gpufractal.formats.foreign.fractint.templates import (
    params_in,
    renamed,
    values_of,
    with_functions,
)
from gpufractal.systems.state import MAX_STARTS

_USUAL = "-2/2/-1.5/1.5"
_IN_SPACE = ""
_POINTS_PER_ITERATION = 1024
_LONGEST_ORBIT, _LONGEST_LINE = 5_000_000, 50_000


class OrbitType(NamedTuple):
    """Semicolons part the coordinates. With a parameter `dt`, they are velocities."""

    formula: str
    params: str
    corners: str = _IN_SPACE
    start: tuple[float, ...] = (1, 1, 1)
    swarm: bool = False


def _hopping(hop: str, params: str, corners: str) -> OrbitType:
    return OrbitType(f"y - {hop}; a - x", params, corners, (0, 0))


_LORENZ = "a*(y - x); b*x - y - x*z; x*y - c*z"
_SLOW, _CLASSIC = "dt=0.02 a=5 b=15 c=1", "dt=0.02 a=10 b=28 c=2.66"
_RADIUS = "sqrt(x^2 + y^2)"
_BEND = "atan(log(abs(c*x - b))^2)"
# U and V are the parts of (x + i y)^(n - 1).
_ICON_SCALE = "(lambda + alpha*(x^2 + y^2) + beta*(x*U - y*V))"
_ICON = f"{_ICON_SCALE}*x + gamma*U - omega*y; {_ICON_SCALE}*y - gamma*V + omega*x"
_ICON_PARAMS = "lambda=-2.34 alpha=2 beta=0.2 gamma=0.1 omega=0 n=5"
_HIGHEST_SYMMETRY = 64

ORBIT_TYPES = {
    "hopalong": _hopping("sign(x)*sqrt(abs(b*x - c))", "a=0.4 b=1 c=0", "-2/3/-1.625/2.625"),
    "martin": _hopping("sin(x)", "a=3.14", "-32/32/-24/24"),
    "chip": _hopping(
        f"sign(x)*cos(log(abs(b*x - c))^2)*{_BEND}", "a=-15 b=-19 c=1", "-760/760/-570/570"
    ),
    "quadruptwo": _hopping(
        f"sign(x)*sin(log(abs(b*x - c)))*{_BEND}",
        "a=34 b=1 c=5",
        "-82.93367/112.2749/-55.76383/90.64257",
    ),
    "threeply": _hopping(
        "sign(x)*abs(sin(x)*cos(b) + c - x*sin(a + b + c))",
        "a=-55 b=-1 c=-42",
        "-8000/8000/-6000/6000",
    ),
    "gingerbreadman": OrbitType("1 - y + abs(x); x", "x0=-0.1 y0=0", "-4.5/8.5/-4.5/8.5"),
    "henon": OrbitType("1 + y - a*x^2; b*x", "a=1.4 b=0.3", "-1.4/1.4/-0.5/0.5", swarm=True),
    "pickover": OrbitType(
        "sin(a*y) - z*cos(b*x); z*sin(c*x) - cos(d*y); sin(x)",
        "a=2.24 b=0.43 c=-0.65 d=-2.43",
        swarm=True,
    ),
    "latoocarfian": OrbitType(
        "f1[b*y] + c*f2[b*x]; f3[a*x] + d*f4[a*y]",
        "a=-0.966918 b=2.879879 c=0.765145 d=0.744728",
        _USUAL,
        swarm=True,
    ),
    "icons": OrbitType(_ICON, _ICON_PARAMS, _USUAL, (0.01, 0.003), True),
    "icons3d": OrbitType(f"{_ICON}; x^2 + y^2", _ICON_PARAMS, _IN_SPACE, (0.01, 0.003, 1), True),
    "lorenz": OrbitType(_LORENZ, _SLOW, "-15/15/0/30"),
    "lorenz3d": OrbitType(_LORENZ, _SLOW),
    "lorenz3d1": OrbitType(
        f"(a - b + z)*y - (a + 1)*x + (1 - a)*{_RADIUS};"
        f"(b - a - z)*x - (a + 1)*y + (a + b - z)*{_RADIUS}; y/2 - c*z",
        _SLOW,
    ),
    "lorenz3d3": OrbitType(
        f"((a - b + z)*y - (a + 1)*x + ((1 - a)*(x^2 - y^2) + 2*(a + b - z)*x*y)/{_RADIUS})/3;"
        f"((b - a - z)*x - (a + 1)*y + (2*(a - 1)*x*y + (a + b - z)*(x^2 - y^2))/{_RADIUS})/3;"
        "(3*x^2*y - y^3)/2 - c*z",
        _CLASSIC,
    ),
    "lorenz3d4": OrbitType(
        "((2*a + b - z)*x^2*y - a*x^3 + (a - 2)*x*y^2 + (z - b)*y^3)/(2*(x^2 + y^2));"
        "((b - z)*x^3 + (a - 2)*x^2*y + (z - 2*a - b)*x*y^2 - a*y^3)/(2*(x^2 + y^2));"
        "2*x*y*(x^2 - y^2) - c*z",
        _CLASSIC,
    ),
    "rossler3d": OrbitType("-y - z; x + a*y; b + z*(x - c)", "dt=0.04 a=0.2 b=0.2 c=5.7"),
}
# The map, its function unless one is given, and the corners.
BIFURCATIONS = {
    "bifurcation": ("x + r*f1[x]*(1 - f1[x])", "ident", "1.9/3/0/1.34"),
    "biflambda": ("r*f1[x]*(1 - f1[x])", "ident", "-2/4/-1/2"),
    "bif+sinpi": ("x + r*f1[pi*x]", "sin", "0.275/1.45/0/2"),
    "bif=sinpi": ("r*f1[pi*x]", "sin", "-2.5/2.5/-3.5/3.5"),
    "bifstewart": ("r*f1[x]^2 - 1", "ident", "0.7/2/-1.1/1.1"),
    "bifmay": ("r*x/(1 + x)^N", "ident", "-3.5/-0.9/-0.5/3.2"),
}


def _power_parts(power: int) -> dict[str, str]:
    terms = [
        f"{'+-'[k // 2 % 2]} {math.comb(power, k)}*x^{power - k}*y^{k}" for k in range(power + 1)
    ]
    return {name: f"({' '.join(terms[k::2]).removeprefix('+ ')})" for k, name in enumerate("UV")}


def orbit(name: str, commands: Commands, colors: list[str] | None) -> Table:
    row = ORBIT_TYPES[name]
    values = values_of(commands, row.params)
    formula = with_functions(row.formula, commands, "sin/sin/sin/sin", real=True)
    if "n" in values:
        if values["n"][0] > _HIGHEST_SYMMETRY:
            raise commands.fault("params", f"keep the degree within {_HIGHEST_SYMMETRY}")
        formula = renamed(formula, _power_parts(max(int(values["n"][0]) - 1, 1)))
    parts = [part.strip() for part in formula.split(";")]
    start = [float(values[key][0]) for key in ("x0", "y0") if key in values] or row.start
    system: Table = {"kind": "map", "formula": parts, "params": params_in(values, formula)}
    system |= {"starts": [start[: len(parts)]], "sampling": "swarm" if row.swarm else "orbit"}
    view = framing(commands, row.corners).table() if row.corners else camera(commands)
    if row.corners and len(parts) == 3:
        view |= {"turn": 0, "tilt": 90, "perspective": 0}
    points, most = commands.limit * _POINTS_PER_ITERATION, _LONGEST_ORBIT
    if "dt" in values:
        system |= {"kind": "flow", "method": "euler", "dt": float(values["dt"][0])}
        most = _LONGEST_LINE
    if row.swarm:
        commands.dropped += ["which point takes which color"] * bool(colors)
        return {"system": system, "view": view, "color": by_density(colors) if colors else {}}
    if points > most and "maxiter" in commands:
        commands.dropped.append(f"the points after the first {most:,}")
    points = min(points, most)
    color = by_age(commands, colors, points) if colors else {}
    return {"system": system, "view": view, "color": color, "image": {"points": points}}


def kamtorus(name: str, commands: Commands, colors: list[str] | None) -> Table:
    """Orbits of Henon's area-preserving map, from starts along the diagonal."""
    values = values_of(commands, "a=1.3 step=0.05 stop=1.5 points=150")
    angle, step, stop, points = (float(parts[0]) for parts in values.values())
    step = step if step > 0 else 0.01
    if not 1 <= stop / step <= 100_000 or not 0 <= points <= _LONGEST_ORBIT:
        raise commands.fault("params", "give 1 to 100,000 orbits, of up to 5,000,000 points")
    x = y = kept = firsts = step * np.arange(1, int(stop / step + 1e-9) + 1) / 3
    with np.errstate(all="ignore"):
        for _ in range(min(int(points), 2000)):
            turned = (x + 1j * (y - x * x)) * complex(math.cos(angle), math.sin(angle))
            staying = abs(turned) < 1e3
            x, y, kept = turned.real[staying], turned.imag[staying], kept[staying]
    if not 0 < len(kept) <= MAX_STARTS:
        raise commands.fault("params", f"1 to {MAX_STARTS} orbits must stay; change the step")
    commands.dropped += ["the orbits that escape"] * (len(kept) < len(firsts))
    formula = ["x*cos(a) - (y - x^2)*sin(a)", "x*sin(a) + (y - x^2)*cos(a)"]
    in_space = name == "kamtorus3d"
    starts = [[first, first, 3 * first][: 2 + in_space] for first in kept.round(12).tolist()]
    system = {"kind": "map", "formula": formula + ["z"] * in_space, "params": {"a": angle}}
    count = (int(points) + 1) * len(starts)
    return {
        "system": {**system, "starts": starts, "sampling": "orbit"},
        "view": camera(commands) if in_space else framing(commands, "-1/1/-0.75/0.75").table(),
        "color": by_age(commands, colors, count) | {"by": "start"} if colors else {},
        "image": {"points": count},
    }


def bifurcation(name: str, commands: Commands, colors: list[str] | None) -> Table:
    formula, function, corners = BIFURCATIONS[name]
    declared = "skip=300 x=0.9 n=5" if name == "bifmay" else "skip=1000 x=0.66 n=0"
    skip, seed, power = (float(parts[0]) for parts in values_of(commands, declared).values())
    formula = renamed(with_functions(formula, commands, function, True), {"N": max(int(power), 2)})
    frame = framing(commands, corners)
    system = {"kind": "bifurcation", "formula": [formula], "parameter": "r"}
    commands.dropped += ["which point takes which color"] * bool(colors)
    return {
        "system": {**system, "starts": [[seed or 0.66]], "skip": int(skip) if skip > 0 else 1000},
        "view": {"center": frame.center, "span": frame.sides},  # Fractint does not turn these
        "color": by_density(colors) if colors else {},
    }


def inverse_julia(name: str, commands: Commands, colors: list[str] | None) -> Table:
    formula = "(1 - 2*k)*sqrt(z - c)"
    params = params_in(values_of(commands, "c=-0.11/0.6557"), formula)
    sampling = "even" if commands.word("miim", "breadth")[:1] in "bd" else "random"
    commands.dropped += ["colors"] * bool(colors)
    return {
        "system": {"kind": "inverse", "formula": formula, "params": params, "sampling": sampling},
        "view": framing(commands, _USUAL).table(),
    }
