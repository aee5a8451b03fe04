"""Escape-time sets: Mandelbrot and Julia sets of any formula."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import ClassVar, Literal

import numpy as np

from gpufractal.errors import InputError, quoted
from gpufractal.formula.calculus import is_holomorphic
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.parse import is_name, parse
from gpufractal.formula.polynomial import as_polynomial
from gpufractal.formula.tree import (
    IMAGINARY_UNIT,
    ONE,
    ZERO,
    Domain,
    Name,
    Node,
    call,
    names_in,
    number,
    substitute,
)
from gpufractal.schema.constants import Scalar
from gpufractal.schema.section import AUTO, REQUIRED, Auto, setting, settled
from gpufractal.schema.values import Choice, Custom, ListOf, Text, Whole, as_sequence
from gpufractal.systems.base import Points
from gpufractal.systems.critical import critical_points
from gpufractal.systems.escape_time import PIXEL, EscapeTime, Iteration, X, Y
from gpufractal.systems.formulas import COORDINATES, FORMULA, follow, with_fixed_exponents
from gpufractal.systems.mosaic import Mosaic, read_mosaic
from gpufractal.systems.phases import MAX_DIFFERENT_PHASES, MAX_PHASES, Step, in_rotation

Start = str | tuple[str, ...]
MAX_STARTS = 16
MAX_CARRIED = 4
PREVIOUS = "zprev"
_GONE = number(10**18)  # beyond any bailout, and a float still holds its square


def _texts(parts: str | tuple[str, ...]) -> tuple[str, ...]:
    return (parts,) if isinstance(parts, str) else parts


def _read_start(value: object) -> object:
    if isinstance(value, complex):
        value = Scalar(real=False).parse(value).plain()
    return (Text() if as_sequence(value) is None else ListOf(Text(), 1, 3)).parse(value)


def _read_starts(value: object) -> object:
    starts = ListOf(Custom(_read_start, "an expression or a point"), 1, MAX_STARTS)
    return starts.parse([value] if as_sequence(value) is None else value)


def _read_phases(value: object) -> object:
    phases = ListOf(FORMULA, 0, MAX_PHASES - 1)
    return phases.parse([value] if as_sequence(value) is None else value)


@dataclass(frozen=True, kw_only=True)
class Escape(EscapeTime):
    """An escape-time set of a complex formula in z, or of real ones in x and y."""

    kind: ClassVar[str] = "escape"

    formula: str | tuple[str, ...] = setting(
        FORMULA, REQUIRED, "The next z, or a list with the next x and y."
    )
    phases: tuple[str | tuple[str, ...], ...] = setting(
        Custom(_read_phases, f"a list of up to {MAX_PHASES - 1:,} formulas"),
        (),
        "Further formulas that follow `formula` in rotation, one for each step.",
    )
    repeat_from: int = setting(
        Whole(0, MAX_PHASES - 1), 0, "The phase that follows the last one; 0 is `formula`."
    )
    previous: str = setting(
        Text(), "0", "What `zprev` is in the first step: an expression in the first z and c."
    )
    carried: tuple[tuple[str, ...], ...] = setting(
        ListOf(ListOf(Text(), 3, 3), 0, MAX_CARRIED),
        (),
        "Further complex variables, each as [name, first value, next value].",
    )
    until: str = setting(
        Text(), "", "A condition on the new z that also ends an orbit, as the bailout does."
    )
    plane: Literal["auto", "parameter", "dynamic"] = setting(
        Choice(("parameter", "dynamic")),
        AUTO,
        "Whether the pixel is c or the first z (a Julia set); automatically, c unless it is given.",
    )
    axes: tuple[str, ...] | Auto = setting(
        ListOf(Text(), 1, 2, r"\s*,\s*"),
        AUTO,
        "What the pixel sets in the parameter plane: one complex name or two real ones; "
        "automatically c, or p and q for real formulas.",
    )
    starts: tuple[Start, ...] | Auto = setting(
        Custom(_read_starts, "a list of expressions or of points"),
        AUTO,
        "Where orbits begin in the parameter plane; automatically, at the critical points.",
        inputs=(
            "system.formula",
            "system.params",
            "system.plane",
            "system.axes",
            "system.previous",
            "system.carried",
        ),
    )
    mosaic: Mosaic | Literal[False] = setting(
        Custom(read_mosaic, "false, or a table of cell, radius and corner"),
        False,
        "Cuts the parameter plane, from `corner`, into squares of side `cell`. Each shows the "
        "Julia set of its middle, out to `radius`.",
    )

    look: ClassVar[Mapping[str, object]] = {
        "palette": "tidewater",
        "outline": 0.25,
        "lighting": 0.25,
    }

    def check(self) -> None:
        self.check_params(self._variables, self._domain)
        if self._domain == "real" and len(self._axes) != 2:
            raise self.fault("axes", "a real formula needs two names")
        for name in self._axes:
            if not is_name(name) or name in self._variables or self._axes.count(name) > 1:
                raise self.fault("axes", f"{quoted(name)} cannot be an axis; name a parameter")
        self._check_phases()
        self._check_state()
        self.trees()
        self.check_marks()
        if self.mosaic and self.plane == "parameter":
            raise self.fault("mosaic", 'its squares show dynamic planes; set plane to "auto"')
        if not self._is_parameter_plane and self._unset:
            example = f"system.params.{self._unset[0]} = 0.25"
            raise self.fault("params", f"the dynamic plane needs a value, as in {example}")

    def _check_phases(self) -> None:
        for index, phase in enumerate(self.phases):
            if len(_texts(phase)) != len(self._variables):
                wanted = "the next z" if self._domain == "complex" else "a list of as many parts"
                raise self.fault("phases", f"item {index} must be {wanted}, like system.formula")
        if self.repeat_from > len(self.phases):
            last = f"the last phase is {len(self.phases)}, counting system.formula as 0"
            raise self.fault("repeat_from", f"{last}; lower it or add to system.phases")
        if (count := len({self.formula, *self.phases})) > MAX_DIFFERENT_PHASES:
            limit = f"at most {MAX_DIFFERENT_PHASES} formulas can differ, and {count} do"
            raise self.fault("phases", f"{limit}; use fewer")
        if "previous" in self.given() and self._domain == "real":
            raise self.fault("previous", "only a complex formula has zprev; remove it")

    def _check_state(self) -> None:
        for key in ("carried", "until"):
            if getattr(self, key) and self._domain == "real":
                raise self.fault(key, "only a complex formula can have this; remove it")
        taken = ["z", PREVIOUS, *self._axes, *self.params]
        for name, _, _ in self.carried:
            if not is_name(name) or name in taken:
                raise self.fault("carried", f"{quoted(name)} is taken or no name; choose another")
            taken.append(name)

    @property
    def _domain(self) -> Domain:
        return "complex" if isinstance(self.formula, str) else "real"

    @property
    def _variables(self) -> tuple[str, ...]:
        return ("z",) if isinstance(self.formula, str) else COORDINATES[: len(self.formula)]

    @property
    def dimensions(self) -> int:
        return max(2, len(self._variables))

    @property
    def _axes(self) -> tuple[str, ...]:
        if self.axes != AUTO:
            return self.axes
        return ("c",) if self._domain == "complex" else ("p", "q")

    @property
    def _unset(self) -> list[str]:
        used = names_in(*self._moving_trees())
        return [name for name in self._axes if name in used and name not in self.params]

    @property
    def _is_parameter_plane(self) -> bool:
        if self.mosaic:
            return True
        if self.plane == AUTO:
            return bool(self._unset) or self.axes != AUTO
        return self.plane == "parameter"

    @property
    def has_one_map(self) -> bool:
        return not self._is_parameter_plane

    @property
    def is_mosaic(self) -> bool:
        return bool(self.mosaic)

    @property
    def has_hidden_state(self) -> bool:
        return bool(self._remembers or self.carried or self.until) or len(set(self._steps)) > 1

    @property
    def _memory(self) -> tuple[str, ...]:
        """The name of the previous z, unless a parameter has taken it."""
        taken = PREVIOUS in (name.casefold() for name in (*self.params, *self._axes))
        return () if taken or self._domain == "real" else (PREVIOUS,)

    @property
    def _remembers(self) -> bool:
        steps = [*set(self._steps), *((step,) for _, step in self._carried.values())]
        return any(name in names_in(*step) for name in self._memory for step in steps)

    @property
    def _names(self) -> list[str]:
        return [*self._variables, *self._axes, *self._memory, *(row[0] for row in self.carried)]

    @cached_property
    def _carried(self) -> dict[str, tuple[Node, Node]]:
        """The first and the next value of each further variable."""
        return {
            name: (
                self.read("carried", first, ["z", *self._axes], "complex"),
                self.read("carried", step, self._names, "complex"),
            )
            for name, first, step in self.carried
        }

    def _ending(self) -> list[Node]:
        return [self.read("until", self.until, self._names, "complex")] if self.until else []

    @cached_property
    def _steps(self) -> list[Step]:
        """The trees of each phase."""
        names = self._names
        keys = dict.fromkeys(self.phases, "phases") | {self.formula: "formula"}
        read = {
            phase: tuple(self.read(key, text, names, self._domain) for text in _texts(phase))
            for phase, key in keys.items()
        }
        return [read[phase] for phase in (self.formula, *self.phases)]

    def _previous(self) -> Node:
        return self.read("previous", self.previous, ["z", *self._axes], "complex")

    def _moving_trees(self) -> list[Node]:
        """Return all that an orbit follows from, beside its first point."""
        trees = [tree for step in dict.fromkeys(self._steps) for tree in step]
        trees += [tree for pair in self._carried.values() for tree in pair]
        return trees + self._ending() + [self._previous()] * self._remembers

    def _start(self, start: Start) -> list[Node]:
        parts = [self.read("starts", text, self._axes, self._domain) for text in _texts(start)]
        if self._domain == "complex" and len(parts) == 2:
            return [call("add", parts[0], call("mul", IMAGINARY_UNIT, parts[1]))]
        if len(parts) != len(self._variables):
            raise self.fault("starts", f"each start needs {self.dimensions} coordinates")
        return parts

    def trees(self) -> Sequence[Node]:
        starts = () if self.starts == AUTO else self.starts
        return [*self._moving_trees(), *(tree for start in starts for tree in self._start(start))]

    def _given_values(self) -> dict[str, complex]:
        taken = self._axes if self._is_parameter_plane else ()
        return {name: value for name, value in self.params.numbers().items() if name not in taken}

    def automatic(self) -> dict[str, object]:
        if not self._is_parameter_plane:
            return {"attractors": self.attractor_points()} if self.draw_attractors else {}
        if self.starts != AUTO:
            return {}
        if self._domain == "real":
            return {"starts": [[0] * len(self._variables)]}
        values = self._given_values()
        state = {name: first for name, (first, _) in self._carried.items()}
        first = substitute(self._steps[0][0], state | dict.fromkeys(self._memory, self._previous()))
        step, axis = with_fixed_exponents(first, values), self._axes[0]
        if len(self._axes) == 2:
            parts = {
                name: call(part, Name(axis))
                for name, part in zip(self._axes, ("re", "im"), strict=True)
            }
            if any(
                axis in text for text in critical_points(substitute(step, parts), "z", axis, values)
            ):
                raise self.fault("starts", "the critical points move with the axes; give them")
            step = substitute(step, parts)
        try:
            return {"starts": critical_points(step, "z", axis, values)}
        except InputError as error:
            raise self.fault("starts", error) from None

    def axis_names(self) -> tuple[str, ...]:
        names = self._axes if self._is_parameter_plane else self._variables[:2]
        return names if len(names) == 2 else (f"Re {names[0]}", f"Im {names[0]}")

    def cautions(self) -> list[str]:
        cautions = super().cautions()
        if "previous" in self.given() and not self._remembers:
            cautions.append("system.previous has no effect, since no formula uses zprev")
        if not self._is_parameter_plane:
            ignored = [f"system.{name}" for name in ("starts", "axes") if name in self.given()]
            cautions += [f"{key} has no effect in the dynamic plane" for key in ignored]
        elif not names_in(*self.trees()) & set(self._axes):
            axes = " or ".join(self._axes)
            cautions.append(f"the formula does not use {axes}, so every pixel is alike")
        return cautions

    def orbits(self) -> tuple[Iteration, ...]:
        return _orbits_of(self)

    def _orbits(self) -> tuple[Iteration, ...]:
        if not self._is_parameter_plane:
            orbit = self._dynamic()
            return (dataclasses.replace(orbit, one_way=self._is_one_way(orbit)),)
        if self.mosaic:
            return (self._tiled(self.mosaic),)
        places: tuple[Node, ...] = (PIXEL,) if len(self._axes) == 1 else (X, Y)
        pixel = dict(zip(self._axes, places, strict=True))
        orbits = []
        for given in settled(self.starts):
            start = tuple(self._start(given))
            orbit = self._iteration(start, self._axes)
            plain = self.bailout >= 2 and not self.until
            known = plain and _is_quadratic(orbit.step, start, self._axes)
            orbits.append(
                dataclasses.replace(
                    orbit.substituted(pixel),
                    holomorphic=orbit.holomorphic and len(self._axes) == 1,
                    one_way=self._is_one_way(orbit),
                    surely_bounded=_MAIN_COMPONENTS if known else None,
                )
            )
        return tuple(orbits)

    def _is_one_way(self, orbit: Iteration) -> bool:
        """Beyond both 2 and |c|, z^n + c only grows; from 0, its first step is to c itself."""
        added = _added_to_power(orbit.step) if self.bailout >= 2 else None
        if added is None or self._domain != "complex":
            return False
        values = self._given_values()
        if names_in(added) <= values.keys():
            return bool(abs(evaluate(added, values, "complex")) <= self.bailout)
        return not (names_in(*orbit.start) or evaluate(orbit.start[0], {}, "complex"))

    def _iteration(self, start: tuple[Node, ...], axes: tuple[str, ...] = ()) -> Iteration:
        """Return the orbits from `start`. They are holomorphic if they are so in `axes` too."""
        values, steps = self._given_values(), self._steps
        fixed = {s: tuple(with_fixed_exponents(tree, values) for tree in s) for s in set(steps)}
        trees = [*start, *(tree for step in fixed.values() for tree in step)]
        trees += [self._previous()] * self._remembers
        carried = {
            name: [with_fixed_exponents(tree, values) for tree in pair]
            for name, pair in self._carried.items()
        }
        trees += [tree for pair in carried.values() for tree in pair]
        analytic = self._domain == "complex" and all(
            is_holomorphic(tree, ["z", *self._memory, *carried, *axes]) for tree in trees
        )
        for ending in self._ending():
            condition = with_fixed_exponents(ending, values)
            later = {name: step for name, (_, step) in carried.items()}
            later |= dict.fromkeys(self._memory, Name("z"))
            fixed = {
                key: (call("if", substitute(condition, later | {"z": z}), _GONE, z),)
                for key, (z,) in fixed.items()
            }
        first = Iteration(self._domain, self._variables, start, fixed[steps[0]], analytic)
        orbit = in_rotation(first, [fixed[step] for step in steps], self.repeat_from)
        for name, (begin, step) in carried.items():
            orbit = orbit.hiding(name, substitute(begin, {"z": start[0]}), step)
        if not self._remembers:
            return orbit
        before = substitute(with_fixed_exponents(self._previous(), values), {"z": start[0]})
        return orbit.hiding(PREVIOUS, before, Name("z"))

    def _tiled(self, mosaic: Mosaic) -> Iteration:
        (p, x), (q, y) = mosaic.split(X, 0), mosaic.split(Y, 1)
        middle = [substitute(PIXEL, {X.name: p, Y.name: q})] if len(self._axes) == 1 else [p, q]
        values = dict(zip(self._axes, middle, strict=True))
        return self._dynamic().substituted({X.name: x, Y.name: y, **values})

    def outline(self) -> Points:
        if self.mosaic:  # the solid Julia sets lie where the parameter plane's own set does
            return dataclasses.replace(self, mosaic=False, plane="parameter").outline()
        return super().outline()

    def _dynamic(self) -> Iteration:
        start: tuple[Node, ...] = (X, Y, ZERO) if self._domain == "real" else (PIXEL,)
        return self._iteration(start[: len(self._variables)])

    def orbit(self, count: int, start: tuple[float, ...] | None, seed: int) -> Points:
        if self.until:
            return dataclasses.replace(self, until="").orbit(count, start, seed)
        if self._unset:  # the start chooses the pixel
            return super().orbit(count, start, seed)
        point, values = start or (0.0,) * self.dimensions, self.params.numbers()
        iteration = dataclasses.replace(self, plane="dynamic", mosaic=False).orbits()[0]
        first = (complex(*point),) if self._domain == "complex" else point
        hidden = iteration.begin(point[0], point[1], values)[iteration.visible :]
        step = iteration.stepper(values)
        states = follow(lambda *state: step(0.0, 0.0, *state), (*first, *hidden), count)
        return np.ascontiguousarray(states[:, : self.dimensions])


_orbits_of = lru_cache(maxsize=16)(Escape._orbits)


@lru_cache(maxsize=64)
def _added_to_power(step: tuple[Node, ...]) -> Node | None:
    """Return the k of z^n + k, however that was written."""
    terms = (as_polynomial(step[0], "z") if len(step) == 1 else None) or []
    return terms[0] if len(terms) > 2 and terms[1:] == [*[ZERO] * (len(terms) - 2), ONE] else None


@lru_cache(maxsize=64)
def _is_quadratic(step: tuple[Node, ...], start: tuple[Node, ...], axes: tuple[str, ...]) -> bool:
    """Tell whether this is z^2 + c from 0, however it was written."""
    if len(step) != 1 or len(axes) != 1 or names_in(*start) or evaluate(start[0], {}, "complex"):
        return False
    return as_polynomial(step[0], "z") == [Name(axes[0]), ZERO, ONE]


# The main cardioid and the disc of period 2, less a margin that covers rounding in float.
_MAIN_COMPONENTS = substitute(
    parse("q*(q + x - 1/4) < y^2/4 - 2e-6 or (x + 1)^2 + y^2 < 1/16 - 2e-6", "qxy", "real"),
    {"x": X, "y": Y, "q": substitute(parse("(x - 1/4)^2 + y^2", "xy", "real"), {"x": X, "y": Y})},
)
