"""An escape-time system's program, and the formulas that are short for one."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from gpufractal.errors import InputError, quoted
from gpufractal.formula.calculus import div
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.parse import is_name
from gpufractal.formula.polynomial import as_rational
from gpufractal.formula.statements import LOOP, ProgramPart, parse_program
from gpufractal.formula.tree import (
    ZERO,
    Domain,
    Name,
    Node,
    call,
    names_in,
    number,
    substitute,
    substitute_all,
)
from gpufractal.schema.section import AUTO, Auto, setting
from gpufractal.schema.values import Custom, ListOf, ProgramText, Real, Text, Whole, as_sequence
from gpufractal.systems.formulas import COORDINATES, FORMULA, fix_exponents, with_fixed_exponents
from gpufractal.systems.pixels.escape_time import EscapeTime
from gpufractal.systems.pixels.iteration import NO_PICTURE, PICTURE, PIXEL, Iteration, X, Y
from gpufractal.systems.pixels.phases import (
    MAX_DIFFERENT_PHASES,
    MAX_PHASES,
    PHASE,
    Step,
    in_rotation,
)
from gpufractal.systems.pixels.program import (
    MAX_VARIABLES,
    OrbitProgram,
    alternatives,
    closing_of,
    iteration_of,
)

MAX_CARRIED = 4
_USUAL_CONVERGENCE = 1e-4
PREVIOUS = "zprev"
_FORCED = "r"  # the name that follows a sequence
_FORMULA_KEYS = ("formula", "phases", "sequence", "repeat_from", "previous", "carried", "until")
_LABELS = ("init", LOOP, "until", "while")


class _Ends(NamedTuple):
    radius: float | None  # None if an orbit may go any distance
    conditions: tuple[Node, ...]  # that end it too


def texts_of(parts: str | tuple[str, ...]) -> tuple[str, ...]:
    return (parts,) if isinstance(parts, str) else parts


def _read_phases(value: object) -> object:
    phases = ListOf(FORMULA, 0, MAX_PHASES - 1)
    return phases.parse([value] if as_sequence(value) is None else value)


@dataclass(frozen=True, kw_only=True)
class Recurrence(EscapeTime):
    """How an orbit moves on. Where it begins, and what the pixel sets, is left to `Escape`."""

    formula: str | tuple[str, ...] = setting(
        FORMULA, "", "The next z, or a list with the next x and y.", replaces=("program",)
    )
    program: str = setting(
        ProgramText(),
        "",
        "In place of `formula`: statements under init: and loop:, and a condition under until: "
        "or while:.",
        replaces=_FORMULA_KEYS,
    )
    phases: tuple[str | tuple[str, ...], ...] = setting(
        Custom(_read_phases, f"a list of up to {MAX_PHASES - 1:,} formulas"),
        (),
        "Further formulas that follow `formula` in rotation, one for each step.",
    )
    repeat_from: int = setting(
        Whole(0, MAX_PHASES - 1), 0, "The phase that follows the last one; 0 is `formula`."
    )
    sequence: str = setting(
        Text(),
        "",
        "Letters such as `AABAB`, for a Markus–Lyapunov chart: step by step, and over again, `r` "
        "in the formula is the parameter that the letter names.",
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
    convergence: float | Auto = setting(
        Real(0, 1),
        AUTO,
        "An orbit also ends at a step that is shorter than this; 0 for never. Automatically 1e-4 "
        "where large z shrink, as in Nova, and neither `bailout` nor `until` is given.",
        inputs=(
            "system.formula",
            "system.program",
            "system.params",
            "system.bailout",
            "system.until",
            "system.phases",
        ),
    )

    @property
    @abstractmethod
    def _axes(self) -> tuple[str, ...]:
        """The names that a pixel may set."""

    @abstractmethod
    def _given_values(self) -> dict[str, complex]:
        """Return the parameters that are the same for every pixel."""

    def _check_program(self) -> None:
        if not (self.formula or self.program):
            raise self.fault("formula", "is missing or empty; give one, such as z^2 + c")
        for key in self.given().keys() & _FORMULA_KEYS if self.program else ():
            raise self.fault(key, "cannot go with system.program; write it there, or remove one")
        if len(texts_of(self.formula)) > len(COORDINATES):
            raise self.fault("formula", 'has over 3 parts; for more, use kind "basin"')
        self._check_phases()
        self._check_state()
        if (count := len(self._program.loop.variables)) > MAX_VARIABLES:
            cause = f"it carries {count} variables from step to step"
            raise self.fault("program", f"{cause}, and the limit is {MAX_VARIABLES}")

    def _check_phases(self) -> None:
        for index, phase in enumerate(self.phases):
            if len(texts_of(phase)) != len(self._variables):
                wanted = "the next z" if self.domain == "complex" else "a list of as many parts"
                raise self.fault("phases", f"item {index} must be {wanted}, like system.formula")
        if self.repeat_from > len(self.phases):
            last = f"the last phase is {len(self.phases)}, counting system.formula as 0"
            raise self.fault("repeat_from", f"{last}; lower it or add to system.phases")
        if (count := len({self.formula, *self.phases})) > MAX_DIFFERENT_PHASES:
            limit = f"at most {MAX_DIFFERENT_PHASES} formulas can differ, and {count} do"
            raise self.fault("phases", f"{limit}; use fewer")
        if "previous" in self.given() and self.domain == "real":
            raise self.fault("previous", "only a complex formula has zprev; remove it")

    def _check_state(self) -> None:
        for key in ("carried", "until", "convergence"):
            if getattr(self, key) not in (AUTO, "", (), 0) and self.domain == "real":
                raise self.fault(key, "only a complex formula can have this; remove it")
        taken = ["z", PREVIOUS, *self._axes, *self.params]
        for name, _, _ in self.carried:
            if not is_name(name) or name in taken:
                raise self.fault("carried", f"{quoted(name)} is taken or no name; choose another")
            taken.append(name)

    @property
    def domain(self) -> Domain:
        return "complex" if isinstance(self.formula, str) else "real"

    @property
    def _variables(self) -> tuple[str, ...]:
        return ("z",) if isinstance(self.formula, str) else COORDINATES[: len(self.formula)]

    @property
    def dimensions(self) -> int:
        return max(2, len(self._variables))

    @cached_property
    def has_hidden_state(self) -> bool:
        program = self._program
        carries = len(program.loop.variables) > len(program.visible)
        return carries or program.step_reads_pixel or bool(self._ends.conditions)

    @property
    def radius(self) -> float:
        return self._ends.radius or self.bailout

    @cached_property
    def _memory(self) -> tuple[str, ...]:
        """The name of the previous z, unless a parameter has taken it."""
        taken = PREVIOUS in (name.casefold() for name in (*self.params, *self._axes))
        return () if taken or self.domain == "real" else (PREVIOUS,)

    @property
    def _remembers(self) -> bool:
        return any(name.endswith(f" {PREVIOUS}") for name in self._program.loop.variables)

    def _automatic_convergence(self) -> dict[str, object]:
        """Where infinity repels, as it does in Newton's method, next to no orbit can escape."""
        chosen = self.phases or self.sequence or self.given().keys() & {"bailout", "convergence"}
        if chosen or self._program.endings or self.domain == "real":
            return {}
        values = self._given_values()
        match as_rational(with_fixed_exponents(self._program.loop.step[0], values), "z"):
            case (above, below) if len(above) == len(below) + 1 > 2:
                rate = div(above[-1], below[-1])
                if names_in(rate) <= values.keys() and abs(evaluate(rate, values, "complex")) < 1:
                    return {"convergence": _USUAL_CONVERGENCE}
        return {}

    @property
    def _converges(self) -> bool:
        return self.convergence not in (AUTO, 0)

    @cached_property
    def _program(self) -> OrbitProgram:
        program = self._from_text() if self.program else self._from_formulas()
        if not self._converges:
            return program
        stride = call("norm", call("sub", dict(program.step).get("z", Name("z")), Name("z")))
        short = call("lt", stride, number(float(self.convergence) ** 2))
        return replace(program, endings=(*program.endings, short))

    def _from_text(self) -> OrbitProgram:
        given = ("z", *self._axes, *self.params)
        known = {"pixel": PIXEL, **PICTURE, **dict.fromkeys(self._memory, ZERO)}
        known = {name: tree for name, tree in known.items() if name not in given}
        try:
            parts = parse_program(self.program, (*given, *known), _LABELS)
        except InputError as error:
            raise self.fault("program", error) from None
        if LOOP not in parts:
            raise self.fault("program", "it has no part loop:, which takes the orbit's steps")
        first, step = (dict(parts.get(label, ProgramPart()).assigned) for label in _LABELS[:2])
        start = {name: ZERO for name in first | step if name not in given} | known
        start |= zip(first, substitute_all(first.values(), start), strict=True)
        step = dict.fromkeys(self._memory, Name("z")) | step
        endings = [
            ending
            for label in _LABELS[2:]
            if (condition := parts.get(label, ProgramPart()).value)
            for ending in alternatives(substitute(condition, step), holds=label == "until")
        ]
        return OrbitProgram(
            "complex", ("z",), tuple(start.items()), tuple(step.items()), tuple(endings)
        )

    def _from_formulas(self) -> OrbitProgram:
        visible, before = self._variables, ["z", *self._axes]
        names = [*visible, *self._axes, *self._memory, *(row[0] for row in self.carried)]
        names += [_FORCED] * bool(self.sequence)
        keys = dict.fromkeys(self.phases, "phases") | {self.formula: "formula"}
        read: dict[object, Step] = {
            phase: tuple(self.read(key, text, names, self.domain) for text in texts_of(phase))
            for phase, key in keys.items()
        }
        phases = tuple(read[phase] for phase in (self.formula, *self.phases))
        if self.sequence:
            phases = self._in_sequence(phases[0])
        start: dict[str, Node] = {}
        step = dict(zip(visible, phases[0], strict=True))
        if len(set(phases)) > 1:
            chosen, counted = in_rotation(phases, self.repeat_from)
            start[PHASE.name] = ZERO
            step = dict(zip((*visible, PHASE.name), (*chosen, counted), strict=True))
        for name, first, following in self.carried:
            start[name] = self.read("carried", first, before, "complex")
            step[name] = self.read("carried", following, names, "complex")
        for name in self._memory:
            start[name] = self.read("previous", self.previous, before, "complex")
            step[name] = Name("z")
        conditions = [self.read("until", self.until, names, "complex")] if self.until else []
        parts = tuple(start.items()), tuple(step.items()), substitute_all(conditions, step)
        hybrid = phases if PHASE.name in step else ()
        return OrbitProgram(self.domain, visible, *parts, hybrid, self.repeat_from)

    def _in_sequence(self, step: Step) -> tuple[Step, ...]:
        letters = "".join(self.sequence.split())
        known = {name.casefold(): Name(name) for name in (*self.params, *self._axes)}
        if self.phases or _FORCED in (*self.params, *self._axes):
            cause = "system.phases" if self.phases else f"a parameter {_FORCED}"
            raise self.fault("sequence", f"cannot go with {cause}; remove one")
        if _FORCED not in names_in(*step):
            raise self.fault("sequence", f"sets {_FORCED}, which the formula does not use")
        if not 0 < len(letters) <= MAX_PHASES:
            raise self.fault("sequence", f"has {len(letters):,} letters; give 1 to {MAX_PHASES:,}")
        if stray := next((each for each in letters if each.casefold() not in known), None):
            remedy = f"use {', '.join(known)}, or name it in system.axes or system.params"
            raise self.fault("sequence", f"{quoted(stray)} is no parameter; {remedy}")
        return tuple(substitute_all(step, {_FORCED: known[each.casefold()]}) for each in letters)

    @cached_property
    def _ends(self) -> _Ends:
        """A program's own condition takes the place of the bailout, unless that is given too."""
        program = self._program
        if not self.program or len(program.endings) == self._converges:
            return _Ends(self.bailout, program.conditions)
        values = self._given_values()
        radii = {each: program.radius_in(each, values) for each in program.conditions}
        found = [*filter(None, radii.values()), *[self.bailout] * ("bailout" in self.given())]
        return _Ends(min(found, default=None), tuple(each for each in radii if not radii[each]))

    def _iteration(self, first: tuple[Node, ...], axes: tuple[str, ...] = ()) -> Iteration:
        """Return the orbits from `first`. They are holomorphic if they are so in `axes` too."""
        program, values, (radius, conditions) = self._program, self._given_values(), self._ends
        # The counts of a hybrid, and those that the key `until` ends, are left whole.
        smoothed = conditions if self.program else conditions[bool(self.until) :]
        closing = () if program.phases else closing_of(smoothed, values)
        reals = frozenset(name for name, value in values.items() if not value.imag)
        orbit = iteration_of(program, first, conditions, closing, axes, reals)
        c = substitute(dict(program.start).get("c", Name("c")), {"z": first[0]})
        is_known = names_in(c) <= {*values, *axes, X.name, Y.name, *NO_PICTURE}
        orbit = replace(orbit, c=c if is_known else PIXEL, has_radius=radius is not None)
        return orbit.changed(lambda trees: fix_exponents(trees, values))
