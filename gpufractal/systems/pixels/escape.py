"""Escape-time sets: Mandelbrot and Julia sets of any formula."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Literal, TypeGuard

from gpufractal.errors import InputError, quoted
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.following import leading
from gpufractal.formula.parse import is_name
from gpufractal.formula.tree import (
    IMAGINARY_UNIT,
    ZERO,
    Name,
    Node,
    call,
    names_in,
    number,
    rebuilt,
    substitute,
)
from gpufractal.schema.constants import Params, Scalar
from gpufractal.schema.section import AUTO, Auto, setting, settled
from gpufractal.schema.values import Choice, Custom, Flag, ListOf, Real, Text, as_list, as_sequence
from gpufractal.systems.base import Points, System
from gpufractal.systems.formulas import with_fixed_exponents
from gpufractal.systems.movable import MovablePoint, coordinates_of, is_complex, listed_points
from gpufractal.systems.pixels.critical import critical_points
from gpufractal.systems.pixels.escape_time import Marks
from gpufractal.systems.pixels.iteration import ACROSS, NO_PICTURE, PIXEL, UP, Iteration, X, Y
from gpufractal.systems.pixels.mosaic import Mosaic, read_mosaic
from gpufractal.systems.pixels.rays.polynomial import ANGLES, MAX_DEGREE, Polynomial, polynomial_of
from gpufractal.systems.pixels.recurrence import Recurrence, texts_of
from gpufractal.systems.pixels.sphere import image_of_infinity
from gpufractal.systems.pixels.unicritical import MAIN_COMPONENTS, is_one_way, is_quadratic

Start = str | tuple[str, ...]
MAX_STARTS = 16
_ANY_PIXEL = 0.437 + 0.291j


def _read_start(value: object) -> object:
    if isinstance(value, complex):
        value = Scalar(real=False).parse(value).plain()
    return (Text() if as_sequence(value) is None else ListOf(Text(), 1, 3)).parse(value)


def _read_starts(value: object) -> object:
    starts = ListOf(Custom(_read_start, "an expression or a point"), 1, MAX_STARTS)
    return starts.parse([value] if as_sequence(value) is None else value)


def _read_levels(value: object) -> object:
    return ListOf(Real(-2, 1e7), 0, 24, ",").parse(as_list(value))


STARTS = Custom(_read_starts, "a list of expressions or of points")


@dataclass(frozen=True, kw_only=True)
class Escape(Recurrence):
    """An escape-time set of a complex formula in z, or of real ones in x and y."""

    kind: ClassVar[str] = "escape"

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
        STARTS,
        AUTO,
        "Where orbits begin in the parameter plane; automatically, at the critical points.",
        inputs=(
            "system.formula",
            "system.program",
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
    rays: tuple[str, ...] = setting(
        ANGLES, (), "External rays to draw, for z^d + c or for the Julia set of any polynomial."
    )
    ray_labels: bool = setting(Flag(), True, "Writes each ray's angle beside it.")
    equipotentials: tuple[float, ...] = setting(
        Custom(_read_levels, "a list of up to 24 levels"),
        (),
        "Equipotentials to draw there. At level n the potential is d^-n, for the degree d.",
    )

    color_defaults: ClassVar = {"palette": "tidewater", "outline": 0.25, "lighting": 0.25}

    def check(self) -> None:
        self.check_params(self._variables, self.domain)
        if self.domain == "real" and len(self._axes) != 2:
            raise self.fault("axes", "a real formula needs two names")
        for name in self._axes:
            if not is_name(name) or name in self._variables or self._axes.count(name) > 1:
                raise self.fault("axes", f"{quoted(name)} cannot be an axis; name a parameter")
        self._check_program()
        self.trees()
        self.check_marks()
        if self.mosaic and self.plane == "parameter":
            raise self.fault("mosaic", 'its squares show dynamic planes; set plane to "auto"')
        if not self._is_parameter_plane and self._unset:
            example = f"system.params.{self._unset[0]} = 0.25"
            raise self.fault("params", f"the dynamic plane needs a value, as in {example}")
        if self.sphere and self.mosaic:
            raise self.fault("sphere", "a mosaic needs the plane; keep one")
        self._check_rays()

    def _check_rays(self) -> None:
        if not (key := "rays" if self.rays else "equipotentials" if self.equipotentials else ""):
            return
        for other in ("relief", "mosaic", *["mapping", "sphere"] * bool(self.rays)):
            if getattr(self, other):
                raise self.fault(key, f"these cannot be drawn with system.{other}; keep one")
        if self._polynomial is None:
            cause = "these are known for z^d + c, and for the Julia sets of polynomials"
            raise self.fault(key, f"{cause} with no phases, conditions or other variables")
        if self._polynomial.degree > MAX_DEGREE:
            raise self.fault(key, f"these are drawn up to the degree {MAX_DEGREE}; lower it")

    @cached_property
    def _polynomial(self) -> Polynomial | None:
        values = {k: v for k, v in self.params.trees().items() if k not in self.parameter_names()}
        if self._is_parameter_plane and self.starts == AUTO:
            plain = dataclasses.replace(self, rays=(), equipotentials=(), starts=("0",))
            return polynomial_of(plain.unmapped_orbits(), values, True)
        return polynomial_of(self.unmapped_orbits(), values, self._is_parameter_plane)

    @property
    def has_labeled_rays(self) -> bool:
        return bool(self.rays) and self.ray_labels

    def marks(self) -> Marks:
        if not (self.rays or self.equipotentials):
            return super().marks()
        return dataclasses.replace(
            super().marks(),
            polynomial=self._polynomial,
            rays=self.rays,
            equipotentials=self.equipotentials,
        )

    @property
    def _axes(self) -> tuple[str, ...]:
        if self.axes != AUTO:
            return self.axes
        return ("c",) if self.domain == "complex" else ("p", "q")

    @cached_property
    def _unset(self) -> list[str]:
        used = names_in(*self._program.trees)
        return [name for name in self._axes if name in used and name not in self.params]

    @property
    def _is_parameter_plane(self) -> bool:
        if self.mosaic:
            return True
        if self.plane == AUTO:
            return bool(self._unset) or self.axes != AUTO
        return self.plane == "parameter"

    @property
    def is_mosaic(self) -> bool:
        return bool(self.mosaic)

    def implied(self) -> dict[str, object]:
        return {"plane": "parameter"} if self._is_parameter_plane and not self.mosaic else {}

    def parameter_names(self) -> tuple[str, ...]:
        return self._axes if self._is_parameter_plane else ()

    def _start(self, start: Start) -> list[Node]:
        parts = [self.read("starts", text, self._axes, self.domain) for text in texts_of(start)]
        if self.domain == "complex" and len(parts) == 2:
            return [call("add", parts[0], call("mul", IMAGINARY_UNIT, parts[1]))]
        if len(parts) != len(self._variables):
            raise self.fault("starts", f"each start needs {self.dimensions} coordinates")
        return parts

    def trees(self) -> Sequence[Node]:
        starts = () if self.starts == AUTO else self.starts
        firsts = (tree for start in starts for tree in self._start(start))
        return [*self._program.written, *firsts, *self.mapping_trees()]

    def _given_values(self) -> dict[str, complex]:
        taken = self.parameter_names()
        return {name: value for name, value in self.params.numbers().items() if name not in taken}

    def automatic(self) -> dict[str, object]:
        return self._automatic_starts() | self._automatic_convergence()

    def _automatic_starts(self) -> dict[str, object]:
        if not self._is_parameter_plane or self.starts != AUTO:
            return {}
        if self.domain == "real":
            return {"starts": [[0] * len(self._variables)]}
        if not self._program.reads_first_point:
            return {"starts": ["0"]}
        return {"starts": self._critical_points}

    @cached_property
    def _critical_points(self) -> tuple[str, ...]:
        values, axis = self._given_values(), self._axes[0]
        known: dict[Node, Node] = {Name(name): number(v) for name, v in NO_PICTURE.items()}
        known[PIXEL] = Name(axis)
        (first,) = rebuilt([self._program.first_step()], lambda node: known.get(node, node))
        step = with_fixed_exponents(first, values)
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
            return critical_points(step, "z", axis, values)
        except InputError as error:
            raise self.fault("starts", error) from None

    def axis_names(self) -> tuple[str, ...]:
        names = self.parameter_names() or self._variables[:2]
        return names if len(names) == 2 else (f"Re {names[0]}", f"Im {names[0]}")

    def cautions(self) -> list[str]:
        cautions = super().cautions()
        if "previous" in self.given() and not self._remembers:
            cautions.append("system.previous has no effect, since no formula uses zprev")
        if "ray_labels" in self.given() and not self.rays:
            cautions.append("system.ray_labels has no effect without system.rays")
        if not self._is_parameter_plane:
            ignored = [f"system.{name}" for name in ("starts", "axes") if name in self.given()]
            cautions += [f"{key} has no effect in the dynamic plane" for key in ignored]
        elif not names_in(*self.trees()) & {*self._axes, X.name, ACROSS.name, UP.name}:
            axes = " or ".join(self._axes)
            cautions.append(f"the formula does not use {axes}, so every pixel is alike")
        chosen = "bailout" in self.given() or self._program.endings
        if not chosen and self._returns_from_infinity:
            cautions.append(
                "infinity does not attract under this formula, so orbits that pass the bailout "
                "come back, yet count as escaped; set system.bailout to choose how far they may go"
            )
        return cautions

    def cautions_as_given(self) -> list[str]:
        idle = self._is_parameter_plane and self.starts != AUTO
        idle &= not self._program.reads_first_point
        return ["system.starts has no effect, since the program sets the first z"] * idle

    @cached_property
    def _returns_from_infinity(self) -> bool:
        if self.domain == "real" or self.has_hidden_state:
            return False
        values = dict.fromkeys(self._axes, _ANY_PIXEL) | self._given_values()
        return image_of_infinity(self._program.loop.step[0], "z", values) is not None

    def unmapped_orbits(self) -> tuple[Iteration, ...]:
        if not self._is_parameter_plane:
            orbit = self._dynamic()
            return (dataclasses.replace(orbit, one_way=self._is_one_way(orbit)),)
        if self.mosaic:
            return (self._tiled(self.mosaic),)
        places: tuple[Node, ...] = (PIXEL,) if len(self._axes) == 1 else (X, Y)
        pixel = dict(zip(self._axes, places, strict=True))
        orbits = []
        for given in settled(self.starts):
            orbit = self._iteration(tuple(self._start(given)), self._axes)
            plain = self.radius >= 2 and orbit.is_plain
            known = plain and is_quadratic(orbit.step, orbit.start, self._axes)
            orbits.append(
                dataclasses.replace(
                    orbit.substituted(pixel),
                    holomorphic=orbit.holomorphic and len(self._axes) == 1,
                    one_way=self._is_one_way(orbit),
                    surely_bounded=MAIN_COMPONENTS if known else None,
                )
            )
        return tuple(orbits)

    def _is_one_way(self, orbit: Iteration) -> bool:
        return is_one_way(orbit, self._given_values(), self.radius)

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
        start: tuple[Node, ...] = (X, Y, ZERO) if self.domain == "real" else (PIXEL,)
        return self._iteration(start[: len(self._variables)])

    def check_pointing(self) -> None:
        super().check_pointing()
        if self.mosaic:
            raise InputError("Each square of a mosaic has its own plane; enter one to see orbits")

    @property
    def has_minibrots(self) -> bool:
        return is_parameter_plane(self)

    def check_julia_sets(self) -> None:
        super().check_julia_sets()
        if self.program and not self._program.reads_first_point:
            raise InputError("For Julia sets, leave the first z to system.starts, and not to init:")

    @property
    def shows_plane(self) -> bool:
        return super().shows_plane and not self.mosaic

    def movable_points(self) -> list[MovablePoint]:
        """The value that is given for the axes is a point in both planes, even if it is real."""
        points = [point for point in super().movable_points() if point.label not in self._axes]
        if all(name in self.params for name in self._axes):
            x, *y = (coordinates_of(self.params[name]) for name in self._axes)
            keys, at = tuple(f"system.params.{n}" for n in self._axes), (x[0], y[0][0]) if y else x
            label = ", ".join(self._axes)
            points.insert(0, MovablePoint(label, keys, at, marked=self._is_parameter_plane))
        if self.starts != AUTO and self._is_parameter_plane:
            starts = [self._start(start) for start in self.starts]
            if not names_in(*(tree for start in starts for tree in start)):
                firsts = [[complex(evaluate(t, {}, self.domain)) for t in s] for s in starts]
                rows = [[v.real for v in s] if s[1:] else [s[0].real, s[0].imag] for s in firsts]
                points += listed_points("start", "system.starts", rows)
        return points

    def parameter_plane(self) -> dict[str, object]:
        """Without the usual axes, the first parameters take their place; complex ones go first."""
        changes: dict[str, object] = {"system.plane": "parameter"}
        if not (used := names_in(*self._program.trees)).isdisjoint(self._axes):
            return changes
        names = [name for name in self.params if name in used]
        names.sort(key=lambda name: not is_complex(self.params[name]))
        if len(names) < len(self._axes):
            axes = " and ".join(self._axes)
            raise InputError(f"This formula has no parameter plane; write {axes} into it")
        return changes | {"system.axes": names[: len(self._axes)]}

    def orbit_at(self, point: tuple[float, float], count: int) -> Points:
        # A value that is given for an axis would win over the point.
        others = {k: v for k, v in self.params.items() if k not in self.parameter_names()}
        return dataclasses.replace(self, params=Params(others)).orbit(count, point, 0)

    def orbit(self, count: int, start: tuple[float, ...] | None, seed: int) -> Points:
        if self._unset:  # the start chooses the pixel
            return super().orbit(count, start, seed)
        point, values = start or (0.0,) * self.dimensions, self.params.numbers()
        orbit = self._dynamic_orbit.follow(point, values, count, own=self.domain == "real")
        return leading(orbit, self.dimensions)

    @cached_property
    def _dynamic_orbit(self) -> Iteration:
        return dataclasses.replace(self, plane="dynamic", mosaic=False).unmapped_orbits()[0]


def is_parameter_plane(system: System) -> TypeGuard[Escape]:
    return isinstance(system, Escape) and not (system.has_one_map or system.is_mosaic)
