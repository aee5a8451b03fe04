"""The keys of a system whose formula is a velocity, and the steps that they come to."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal, Self

import numpy as np

from gpufractal.errors import InputError
from gpufractal.formula.calculus import TWO, derivative, div, mul, neg, sub
from gpufractal.formula.evaluate import evaluate, evaluator
from gpufractal.formula.text import COMPARISONS
from gpufractal.formula.tree import ONE, Call, Name, Node, call, names_in, number, substitute, walk
from gpufractal.schema.section import setting
from gpufractal.schema.values import Choice, Flag, Real, Text
from gpufractal.systems.dynamics import Dynamics
from gpufractal.systems.flows import steps
from gpufractal.systems.flows.return_map import MAX_SUBSTEPS, ReturnMap
from gpufractal.systems.flows.steps import DT, TIME, Equations
from gpufractal.systems.flows.surface import on_surface
from gpufractal.systems.formulas import fix_exponents
from gpufractal.systems.state import StateSpace

_SPAN, _COUNT = Name("@span"), Name("@count")
_SLACK = 1e-3  # of a step, by which a strobe may be longer than a whole number of them
_PATIENCE, _LEAST_PATIENCE = 200, 2000  # time and steps, in which an orbit must cross again
_LITTLE_TIME = 30
_MOST_IN_UNIT = 1000  # steps, where no strobe, section or forcing says how long to go on
_USUAL_RETURN = 6  # in units of time; only to size pieces of work
_KEYS = ("method", "dt", "strobe", "section", "conserved")


@dataclass(frozen=True, kw_only=True)
class Flowing(StateSpace):
    method: Literal["rk4", "euler"] = setting(
        Choice(("rk4", "euler")), "rk4", "Classical Runge-Kutta steps, or Euler's."
    )
    dt: float = setting(Real(1e-9, 1e3), 0.01, "The time that one step takes.")
    strobe: str = setting(
        Text(), "", 'Only the states at multiples of this time count, such as "2 pi / w".'
    )
    section: str = setting(
        Text(), "", "Only the states count at which this formula crosses 0 upward."
    )
    conserved: str = setting(
        Text(), "", "A formula that stays 0, such as the energy less its level. Orbits keep to it."
    )

    @property
    def is_flow(self) -> bool:
        return True

    @property
    def has_returns(self) -> bool:
        """Whether a step is many of the method's."""
        return bool(self.strobe or self.section)

    @property
    def varying(self) -> tuple[str, ...]:
        """The parameters that differ from orbit to orbit."""
        return ()

    def read_in_time(self, key: str, text: str) -> Node:
        """Parse a formula in the coordinates and the parameters; for a flow, in `t` too."""
        names = [*self.coordinates, *self.varying]
        timed = self.is_flow and "t" not in (*names, *self.params) and not self._t_is_parameter
        tree = self.read(key, text, [*names, *["t"] * timed], "real")
        return substitute(tree, {"t": TIME}) if timed else tree

    @property
    def _t_is_parameter(self) -> bool:
        """Names ignore case, so `t` is a parameter `T` if nothing else stands for that."""
        texts = " ".join((*self.texts, self.strobe, self.section, self.conserved))
        return "T" in self.params and not re.search(r"(?<![A-Za-z_])T(?![A-Za-z_0-9])", texts)

    def flow_trees(self) -> dict[str, Node]:
        """Return those of the strobe, the section and the conserved quantity that are given."""
        texts = {key: getattr(self, key) for key in ("section", "conserved")}
        trees = {key: self.read_in_time(key, text) for key, text in texts.items() if text}
        if self.strobe:
            trees["strobe"] = self.read("strobe", self.strobe, self.varying, "real")
        return trees

    def check_flow(self) -> None:
        for key in () if self.is_flow else (key for key in _KEYS if key in self.given()):
            raise self.fault(key, "is for a velocity field; set system.flow = true, or remove it")
        if self.strobe and self.section:
            raise self.fault("section", "cannot go with system.strobe; keep one")
        if self.conserved and len(self.coordinates) == 1:
            raise self.fault("conserved", "leaves a single coordinate no room to move; remove it")
        trees = self.flow_trees()
        for key in trees.keys() - {"strobe"}:
            if isinstance(tree := trees[key], Call) and tree.function in COMPARISONS:
                raise self.fault(key, 'is a comparison; for x = 1, write "x - 1"')
            if names_in(trees[key]).isdisjoint(self.coordinates):
                example = self.coordinates[-1]
                raise self.fault(key, f'must use a coordinate, as in "{example} - 1"')
        if self.strobe and names_in(trees["strobe"]).isdisjoint(self.varying):
            self._substeps_in(float(evaluate(trees["strobe"], self.params.numbers(), "real")))

    def _substeps_in(self, period: float) -> int:
        if not 0 < period < math.inf:
            raise self.fault("strobe", f"comes to {period:g}; give a time above 0")
        if (count := period / self.dt - _SLACK) > MAX_SUBSTEPS:
            cause = f"a period of {period:g} takes more than {MAX_SUBSTEPS:,} steps"
            raise self.fault("dt", f"{cause}; raise it")
        return max(math.ceil(count), 1)

    def free_coordinate(self, fixed: Sequence[str]) -> int:
        """Return the one that `conserved` is solved for: the last that is not fixed."""
        trees = self.flow_trees()
        taken = {*fixed, *(names_in(trees["section"]) if self.section else ())}
        used = [k for k, x in enumerate(self.coordinates) if x in names_in(trees["conserved"])]
        return max(used, key=lambda k: (self.coordinates[k] not in taken, k))

    def lifted(self, point: Sequence[Node], fixed: Sequence[str]) -> tuple[Node, ...]:
        """Move a start to where `conserved` is 0, if that is given."""
        if not self.conserved:
            return tuple(point)
        known = {name: v for name, v in self.params.numbers().items() if name not in self.varying}
        (conserved,) = fix_exponents((self.flow_trees()["conserved"],), known)
        return on_surface(conserved, self.coordinates, point, self.free_coordinate(fixed))

    def with_half_steps(self) -> Self | None:
        """Return the same with half the time step, if that should not change its picture."""
        try:
            return self.changed({"dt": self.dt / 2}) if self.has_returns else None
        except InputError:  # steps so fine that there is no room for more
            return None

    def haste(self) -> list[str]:
        """Say how soon an orbit must cross again, if fine steps leave it little time."""
        time = MAX_SUBSTEPS * self.dt
        return [
            f"an orbit must cross system.section again within {MAX_SUBSTEPS:,} steps, which are "
            f"only {time:g} units of time; raise system.dt if it needs longer"
        ] * bool(self.section and time < _LITTLE_TIME)

    def brevity(self, dynamics: Dynamics, limit: int) -> list[str]:
        """Say how long an orbit is followed, if fine steps have cut short each unit of time."""
        time = limit * dynamics.most_substeps * self.dt
        is_cut = self.has_returns and not self.strobe and dynamics.most_substeps == _MOST_IN_UNIT
        return [
            f"orbits hardly move in {limit:,} iterations, which are only {time:g} units of time; "
            "raise system.dt"
        ] * (is_cut and time < _LITTLE_TIME)

    def too_coarse(self, part: str) -> str:
        """Halving the steps also halves the time that an orbit has, which may be the cause."""
        cause = f"halving system.dt changes {part}"
        if haste := self.haste():
            return f"{cause}, so the steps are too coarse or too fine: {haste[0]}"
        return f"{cause}, so the steps are too coarse; lower it"

    def _equations(self, field: Dynamics) -> tuple[Equations, dict[str, Node]]:
        given = self.flow_trees()
        trees = dict(zip(given, fix_exponents((*given.values(),), dict(field.values)), strict=True))
        clocked = TIME.name in names_in(*field.step, *trees.values())
        parts = field.variables, field.step, self.method, field.angles
        return Equations(*parts, clocked, trees.get("conserved")), trees

    def integrated(self, field: Dynamics) -> Dynamics:
        """Return one step of `dt` along a velocity field. Its last value is that dt."""
        equations, values = self._equations(field)[0], (*field.values, (DT.name, self.dt))
        step, state = steps.plain_step(equations), equations.state
        return replace(field, variables=state, step=step, values=values, clocked=equations.clocked)

    def return_map(self, field: Dynamics, loses: bool = True) -> ReturnMap:
        """With `loses`, an orbit that does not come back to the section turns NaN."""
        (equations, trees), values = self._equations(field), dict(field.values)
        if self.section:
            step = steps.section_substep(equations, trees["section"])
            most = int(np.clip(_PATIENCE / self.dt, _LEAST_PATIENCE, MAX_SUBSTEPS))
            usual = int(np.clip(_USUAL_RETURN / self.dt, 16, most))
        else:
            timed = (*equations.velocity, *trees.values())
            periods = (
                [trees["strobe"]]
                if self.strobe
                else list(_forcing_periods(equations, values, self.varying))
            )
            # Where the field repeats itself, time can begin anew at each strobe, and stays exact.
            repeating = next((p for p in periods if _repeats(timed, p, field.values)), None)
            equations = replace(equations, clocked=equations.clocked and repeating is None)
            fixed = number(float(np.clip(1, self.dt, _MOST_IN_UNIT * self.dt)))
            period = trees["strobe"] if self.strobe else repeating or fixed
            if names_in(period).isdisjoint(self.varying):
                usual = most = self._substeps_in(time := float(evaluate(period, values, "real")))
                values |= {_SPAN.name: time / most, _COUNT.name: float(most)}
                step, loses = steps.strobe_substep(equations, _SPAN, _COUNT), False
            else:
                count = neg(call("floor", sub(number(_SLACK), div(period, DT))))
                count = call("max", count, ONE)
                step, most = (
                    steps.strobe_substep(equations, div(period, count), count),
                    MAX_SUBSTEPS,
                )
                usual = int(np.clip(_USUAL_RETURN / self.dt, 16, most))
        return ReturnMap(
            "real",
            equations.state,
            step,
            (*values.items(), (DT.name, self.dt)),
            field.extra,
            angles=field.angles,
            shown=field.shown,
            clocked=equations.clocked,
            most_substeps=most,
            usual_substeps=usual,
            arrival=steps.arrival(equations, trees.get("section"), loses),
        )


@dataclass(frozen=True, kw_only=True)
class MapOrFlow(Flowing):
    flow: bool = setting(
        Flag(),
        False,
        "Makes the formula a velocity. A step then leads to the next strobe or crossing; with "
        "neither, it lasts the period of the forcing, or else 1.",
    )

    @property
    def is_flow(self) -> bool:
        return self.flow

    @property
    def has_returns(self) -> bool:
        return self.flow


def _forcing_periods(
    equations: Equations, values: Mapping[str, complex], varying: Sequence[str]
) -> Iterator[Node]:
    """Yield the period of each sine or cosine of the time."""
    for node in walk(*equations.velocity):
        if isinstance(node, Call) and node.function in ("sin", "cos"):
            rate = derivative(node.arguments[0], TIME.name, "real")
            names = names_in(rate)
            if names <= {*values, *varying} and (
                names - {*values} or evaluate(rate, values, "real")
            ):
                yield div(mul(TWO, Call("pi")), call("abs", rate))


@lru_cache(maxsize=32)
def _repeats(
    trees: tuple[Node, ...], period: Node, values: tuple[tuple[str, complex], ...]
) -> bool:
    """Tell whether the trees are the same a period later, at many times and places."""
    random, known = np.random.default_rng(0), dict(values)
    names = sorted(names_in(*trees, period) - {TIME.name})
    given = [known.get(name, random.uniform(0.1, 2, 256)) for name in names]
    (lapse,), function = (
        evaluator([period], names, "real")(*given),
        evaluator(trees, [*names, TIME.name], "real"),
    )
    times = lapse * np.geomspace(1e-2, 1e3, 256)
    now, later = (np.array(function(*given, each)) for each in (times, times + lapse))
    return bool(np.allclose(now, later, rtol=1e-9, atol=1e-9, equal_nan=True))
