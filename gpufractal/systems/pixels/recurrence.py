"""The step of an escape-time formula, with its phases, its memory and its further variables."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

from gpufractal.errors import quoted
from gpufractal.formula.calculus import div, is_holomorphic
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.parse import is_name
from gpufractal.formula.polynomial import as_rational
from gpufractal.formula.tree import (
    ONE,
    Domain,
    Name,
    Node,
    call,
    names_in,
    number,
    substitute,
)
from gpufractal.schema.section import AUTO, REQUIRED, Auto, setting
from gpufractal.schema.values import Custom, ListOf, Real, Text, Whole, as_sequence
from gpufractal.systems.formulas import COORDINATES, FORMULA, with_fixed_exponents
from gpufractal.systems.pixels.escape_time import STRIDE, EscapeTime, Iteration
from gpufractal.systems.pixels.phases import MAX_DIFFERENT_PHASES, MAX_PHASES, Step, in_rotation

MAX_CARRIED = 4
_USUAL_CONVERGENCE = 1e-4
PREVIOUS = "zprev"
_GONE = number(10**18)  # beyond any bailout, and a float still holds its square


def texts_of(parts: str | tuple[str, ...]) -> tuple[str, ...]:
    return (parts,) if isinstance(parts, str) else parts


def _read_phases(value: object) -> object:
    phases = ListOf(FORMULA, 0, MAX_PHASES - 1)
    return phases.parse([value] if as_sequence(value) is None else value)


@dataclass(frozen=True, kw_only=True)
class Recurrence(EscapeTime):
    """How an orbit moves on. Where it begins, and what the pixel sets, is left to `Escape`."""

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
    convergence: float | Auto = setting(
        Real(0, 1),
        AUTO,
        "An orbit also ends at a step that is shorter than this; 0 for never. Automatically 1e-4 "
        "where large z shrink, as in Nova, and neither `bailout` nor `until` is given.",
        inputs=(
            "system.formula",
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

    def _check_phases(self) -> None:
        for index, phase in enumerate(self.phases):
            if len(texts_of(phase)) != len(self._variables):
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
        for key in ("carried", "until", "convergence"):
            if getattr(self, key) not in (AUTO, "", (), 0) and self._domain == "real":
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

    @cached_property
    def has_hidden_state(self) -> bool:
        return (
            bool(self._remembers or self.carried or self.until or self._shortest_step)
            or len(set(self._steps)) > 1
        )

    @cached_property
    def _memory(self) -> tuple[str, ...]:
        """The name of the previous z, unless a parameter has taken it."""
        taken = PREVIOUS in (name.casefold() for name in (*self.params, *self._axes))
        return () if taken or self._domain == "real" else (PREVIOUS,)

    @cached_property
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

    @property
    def _shortest_step(self) -> float:
        return 0.0 if self.convergence == AUTO else self.convergence

    def _automatic_convergence(self) -> dict[str, object]:
        """Where infinity repels, as it does in Newton's method, next to no orbit can escape."""
        chosen = self.until or self.phases or self.given().keys() & {"bailout", "convergence"}
        if chosen or self._domain == "real":
            return {}
        values = self._given_values()
        match as_rational(with_fixed_exponents(self._steps[0][0], values), "z"):
            case (above, below) if len(above) == len(below) + 1 > 2:
                rate = div(above[-1], below[-1])
                if names_in(rate) <= values.keys() and abs(evaluate(rate, values, "complex")) < 1:
                    return {"convergence": _USUAL_CONVERGENCE}
        return {}

    def _ending(self) -> list[Node]:
        return [self.read("until", self.until, self._names, "complex")] if self.until else []

    @cached_property
    def _steps(self) -> list[Step]:
        """The trees of each phase."""
        names = self._names
        keys = dict.fromkeys(self.phases, "phases") | {self.formula: "formula"}
        read = {
            phase: tuple(self.read(key, text, names, self._domain) for text in texts_of(phase))
            for phase, key in keys.items()
        }
        return [read[phase] for phase in (self.formula, *self.phases)]

    def _previous(self) -> Node:
        return self.read("previous", self.previous, ["z", *self._axes], "complex")

    @cached_property
    def _moving_trees(self) -> list[Node]:
        """All that an orbit follows from, beside its first point."""
        trees = [tree for step in dict.fromkeys(self._steps) for tree in step]
        trees += [tree for pair in self._carried.values() for tree in pair]
        return trees + self._ending() + [self._previous()] * self._remembers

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
        strides = {}
        if self._shortest_step:
            strides = {key: call("norm", call("sub", z, Name("z"))) for key, (z,) in fixed.items()}
            least = number(self._shortest_step**2)
            fixed = {
                key: (call("if", call("lt", strides[key], least), _GONE, z),)
                for key, (z,) in fixed.items()
            }
        first = Iteration(self._domain, self._variables, start, fixed[steps[0]], analytic)
        orbit = in_rotation(first, [fixed[step] for step in steps], self.repeat_from)
        if len(strides) == 1:  # a hybrid's counts are left whole
            orbit = orbit.hiding(STRIDE.name, ONE, strides[steps[0]], counts=True)
            orbit = replace(orbit, convergence=self._shortest_step)
        for name, (begin, step) in carried.items():
            orbit = orbit.hiding(name, substitute(begin, {"z": start[0]}), step)
        if not self._remembers:
            return orbit
        before = substitute(with_fixed_exponents(self._previous(), values), {"z": start[0]})
        return orbit.hiding(PREVIOUS, before, Name("z"))
