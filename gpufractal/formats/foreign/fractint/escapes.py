"""A .par entry of an escape-time type, as the tables of a scene."""

from __future__ import annotations

import math
import re
from decimal import Decimal

from gpufractal.formats.foreign.fractint.coloring import Table, by_exponent, colored
from gpufractal.formats.foreign.fractint.commands import Commands
from gpufractal.formats.foreign.fractint.escape_types import (
    BAILOUT_TESTS,
    ENDINGS,
    ESCAPE_TYPES,
    OLD_EXPONENTIAL,
    EscapeType,
)
from gpufractal.formats.foreign.fractint.framing import framing
from gpufractal.formats.foreign.fractint.host_orbits import cycle_point
from gpufractal.formats.foreign.fractint.modes import bailout_of, modes_of, starts_from_zero
from gpufractal.formats.foreign.fractint.plane import mapping_of
from gpufractal.formats.foreign.fractint.templates import (
    USUAL_FUNCTIONS,
    Values,
    function_names,
    params_in,
    program_text,
    renamed,
    values_of,
    with_functions,
)
from gpufractal.systems.pixels.escape_time import MAX_ITERATIONS

_WIDEST, _DEEP = 1e15, 1e-10
_NO_ATTRACTORS = "phoenix phoenixcplx sierpinski volterra-lotka quatjul hypercomplexj"
_NEVER_INVERTED = ("quat", "quatjul", "hypercomplex", "hypercomplexj")
_SYMMETRIC = ("sin", "cos", "sinh", "cosh", "cosxx", "tan", "tanh", "cotan", "cotanh", "sqr")
_LOPSIDED = ("abs", "floor", "ceil")  # about the real axis
_MIRRORED_IF_REAL = "julia(fn||fn) fn+fn fn*z+z sqr(fn) manfn+zsqrd julfn+zsqrd manfn+exp julfn+exp"
_EARLY_FOR_BOF = (
    "mandel mandel4 mandellambda magnet1m magnet2m spider manowar manfn+zsqrd marksmandelpwr "
    "tim's_error"
)


def escape(name: str, commands: Commands, colors: list[str] | None) -> Table:
    row = ESCAPE_TYPES[name]
    frame, values = framing(commands, row.corners), _values(name, commands)
    bailout, (until, by_radius) = _bailout(name, commands), _until(name, commands)
    degree = _degree(name, commands, values)
    start = _start(row.start, commands, values) if row.start else "pixel"
    # From 0, the Mandelbrot set has its shortcuts, and each orbit takes one more step.
    from_zero = row.formula == "z^2 + c" and start == "c" and not until
    from_zero &= not modes_of(commands).reads_z
    # Those orbits overflow in the step before Fractint ends them, so we end them there.
    late = until == OLD_EXPONENTIAL
    start, lead = ("0", 1) if from_zero else (start, int(name == "julia") - late)
    if starts_from_zero(commands) and name in _EARLY_FOR_BOF.split():
        start, lead = "z0" if any(values["z0"]) else "0", 1
    if name == "julia" and not until and _reads_z_quickly(commands) and frame.height > _DEEP:
        row, lead = row._replace(init="z = z^2 + c"), 0  # that step is neither counted nor tested
    names = {"N": f"({degree})" if degree < 0 else degree, "B": bailout, "R": math.sqrt(bailout)}
    words = {**names, "H": f"{min(frame.sides[0], frame.sides[1] * 4 / 3):.6g}/width"}

    def written(text: str) -> str:
        text = re.sub(r"PHOENIX\[(.*?)\]", lambda match: _phoenix(degree, match[1]), text)
        gone = until or "norm(z) >= B"
        text = re.sub(r"GONE\[(.*?)\]", lambda match: renamed(gone, {"z": f"({match[1]})"}), text)
        return renamed(with_functions(text, commands, row.functions), words)

    def system_until(until: str) -> Table:
        texts = _texts(row._replace(last="") if late else row, until)
        texts = {key: written(text) for key, text in texts.items()}
        system: Table = {"kind": "escape", **texts, "plane": "dynamic"}
        if row.start:
            system |= {"plane": "parameter", "starts": [written(start)]}
        if by_radius or "program" not in texts:
            system["bailout"] = math.sqrt(bailout) if by_radius else _WIDEST
        steps = min(max(commands.limit - 1 + lead, 1), MAX_ITERATIONS)
        return system | {"params": params_in(values, *texts.values(), start), "iterations": steps}

    system = system_until(until)
    if captures := _captures(name, commands, system):
        system = system_until(" or ".join(filter(None, (until, *captures))))
    system |= mapping_of(commands, frame, _symmetry(name, commands), name not in _NEVER_INVERTED)
    numbers = {key: f"({' + i*'.join(map(str, parts))})" for key, parts in values.items()}
    numbers.pop("n", None)  # which is the count in a coloring
    numbering = [renamed(written(line), numbers) for line in row.numbering]
    attracted = " or ".join([*captures, *[row.until] * name.startswith("magnet")])
    tables = {"system": system, "view": frame.table()}
    return colored(tables, commands, colors, lead, numbering, attracted)


def _reads_z_quickly(commands: Commands) -> bool:
    """Whether Fractint's own routine for z^2 + c draws the entry, and by more than its counts."""
    modes = modes_of(commands)
    plain = isinstance(modes.inside, int) or modes.inside == "maxiter"
    plain &= not (modes.distance or modes.decomp or modes.biomorph >= 0)
    plain &= modes.outside not in ("fmod", "tdis") and commands.word("finattract", "n")[:1] in "n0"
    return plain and modes.reads_z


def _captures(name: str, commands: Commands, system: Table) -> list[str]:
    """Return the conditions under which a finite attractor ends an orbit of a Julia type."""
    row, wish = ESCAPE_TYPES[name], commands.word("finattract", "n")[:1]
    seeks = not row.start and name not in _NO_ATTRACTORS.split()
    if not seeks or (row.only_until and name != "lambdafn"):
        return []
    if wish in "n0" and not name.startswith("magnet"):
        return []
    if wish in ("p", "-"):
        commands.drop("finattract")  # the colors by phase
    c = complex(*map(float, _values(name, commands).get("c", [Decimal(0)])))
    seeds = {"lambda": [0j, 0.5 + 0j], "julzpower": [c]}.get(name, [0j])
    found = (cycle_point(system, seed, commands.limit) for seed in seeds)
    points = [point for point in found if point is not None]
    return [f"norm(z - ({p.real!r} + {p.imag!r}*i)) < 1/32768" for p in points]


def _texts(row: EscapeType, until: str) -> dict[str, str]:
    """Return a formula with its `until`, or a program where those are not enough."""
    is_formula = not re.search(r"\w \+?= ", row.formula)
    if is_formula and not (row.init or row.last):
        return {"formula": row.formula} | ({"until": until} if until else {})
    loop = (f"z = {row.formula}" if is_formula else row.formula).split("; ")
    if row.last:
        last = ["else", f"    z = {row.last}"] * (row.last != "z")
        loop = [f"done = {until}", "if not done", *(f"    {line}" for line in loop), *last, "end"]
        until = "done"
    parts = {"init": [row.init], "loop": loop, "until": [until]}
    return {"program": program_text(parts)}


def _symmetry(name: str, commands: Commands) -> str:
    """Return what Fractint takes for a type's symmetry, where its functions may not have that."""
    first, second = function_names(commands, USUAL_FUNCTIONS)[:2]
    both, params = {first, second}, commands.floats("params", range(1, 11))
    if name == "mandelfn" and first not in _SYMMETRIC:
        return "xaxis_noparm" if first in ("exp", "log") else "xyaxis_noparm"
    if name == "lambdafn" and first not in (*_SYMMETRIC, "exp", "log"):
        return "origin"
    if name == "lambda(fn||fn)":
        return "xaxis" if "log" in both else "" if "exp" in both else "origin"
    if name == "fn(z*z)" and first in (*_LOPSIDED, "flip"):
        return "xyaxis"
    if name == "fn*fn":
        return "" if "log" in both else "xaxis" * bool(both & {*_LOPSIDED, "flip"})
    if name in ("manlam(fn||fn)", "mandel(fn||fn)"):
        spared = "flip" in both if name.startswith("mandel") else first == "sqr" or "log" in both
        return "xaxis" * (not spared and not any(params[:2]) and bool(both & {*_LOPSIDED, "flip"}))
    if name in _MIRRORED_IF_REAL.split() and "flip" not in both:
        return "xaxis_noimag" * bool(both & set(_LOPSIDED))
    return ""


def _values(name: str, commands: Commands) -> Values:
    values = values_of(commands, ESCAPE_TYPES[name].params)
    if name == "popcornjul" and commands.release <= 1960:
        values["k"] = [Decimal(3)]
    if name == "volterra-lotka":
        values = {key: [min(max(v, Decimal(0)), Decimal(1))] for key, (v,) in values.items()}
    if name in ("complexnewton", "complexbasin") and not any(values["p"] + values["r"]):
        values = {"p": [Decimal(3)], "r": [Decimal(1)]}
    return values


def _degree(name: str, commands: Commands, values: Values) -> int:
    degree, least = int(values.get("n", [0])[0]), ESCAPE_TYPES[name].least
    if abs(degree) > 1000:
        raise commands.fault("params", "the degree is too high; keep it within 1,000")
    if name == "marksjulia" and commands.release < 1825:
        degree = degree + 1 if degree else 2
    if least is not None and degree < least:
        return 3 if name.startswith("newt") else least
    return degree


def _phoenix(degree: int, p: str) -> str:
    if degree >= 2:
        return f"z^{degree - 1}*(z + {p})"
    return f"z^{-degree - 2}*(z^2 + {p})" if degree <= -3 else f"z^2 + {p}"


def _bailout(name: str, commands: Commands) -> float:
    old = name in ENDINGS and commands.release < 1800 and commands.word("float").startswith("y")
    return bailout_of(commands, 2500 if old else ESCAPE_TYPES[name].bailout)


def _until(name: str, commands: Commands) -> tuple[str, bool]:
    """Return what else ends an orbit, and whether its radius does."""
    row = ESCAPE_TYPES[name]
    test = commands.choice("bailoutest", BAILOUT_TESTS, commands.word("bailoutest", "mod"))
    if row.only_until:
        function = function_names(commands, row.functions)[0]
        if name in ENDINGS and function == "exp" and commands.release <= 2002:
            return OLD_EXPONENTIAL, False
        return ENDINGS.get(name, {}).get(function, row.until), False
    return " or ".join(filter(None, (test, row.until))), not test


def _start(usual: str, commands: Commands, values: Values) -> str:
    if "z0" not in values:
        return usual
    if commands.word("initorbit") == "pixel":
        usual = "c"
    elif "initorbit" in commands:
        commands.floats("initorbit", (2,))  # refuses huge ones
        usual, values["first"] = "first", commands.numbers("initorbit", (2,))
    return f"{usual} + z0" if any(values["z0"]) else usual


def basins(name: str, commands: Commands, colors: list[str] | None) -> Table:
    """Without colors of their own, newtbasin and complexbasin take our look for roots."""
    if colors:
        return escape(name, commands, colors)
    whole = name == "newtbasin"
    values = values_of(commands, "n=3 stripes=0" if whole else "p=3/0 r=1/0")
    formula = f"z^{_degree(name, commands, values)} - 1" if whole else "z^p - r"
    system: Table = {"kind": "newton", "formula": formula, "params": params_in(values, formula)}
    commands.dropped.append("the colors of the roots")
    frame = framing(commands, ESCAPE_TYPES[name].corners)
    system |= {"iterations": min(commands.limit, MAX_ITERATIONS), **mapping_of(commands, frame)}
    return {"system": system, "view": frame.table()}


def lyapunov(name: str, commands: Commands, colors: list[str] | None) -> Table:
    """The rate is a, then a or b for each binary digit of the order, then b. b runs across."""
    values, frame = values_of(commands, "order=0 seed=0.5 filter=0"), framing(commands, "-8/8/-6/6")
    order, seed, settling = (parts[0] for parts in values.values())
    old = commands.release < 1732
    bits = int(order) % 2 ** (16 if old else 32)
    rates = ["ba"[int(digit) ^ old] for digit in f"1{bits:b}0" if bits] or list(
        "ba" if old else "ab"
    )
    if seed in (0, 1):
        commands.dropped.append("the random seed of the population")
        seed = Decimal("0.5")
    first, *phases = (f"{rate}*z*(1 - z)" for rate in rates)
    rounds = 2 * max(commands.limit // 2, int(settling))  # of which we measure the later half
    system = {"kind": "escape", "formula": first, "phases": phases, "axes": ["b", "a"]}
    system |= {"starts": [str(seed)], **mapping_of(commands, frame)}
    return {
        "system": {
            **system,
            "bailout": 1e5,
            "iterations": min(rounds * len(rates), MAX_ITERATIONS),
        },
        "view": frame.table(),
        "color": by_exponent(commands, colors) if colors else {"by": "lyapunov"},
    }
