"""The map from one strobe or crossing of a flow to the next."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from gpufractal.formula.arithmetic import FLOAT, DirectArithmetic
from gpufractal.formula.following import OrbitLoop, Substeps
from gpufractal.formula.routines import layout_of
from gpufractal.formula.tree import Name, Node
from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import LOOP_LIMIT, Dynamics, code_of
from gpufractal.systems.flows.steps import ELAPSED, PHASE

LOCALS = (PHASE.name, ELAPSED.name)
MAX_SUBSTEPS = LOOP_LIMIT // 4  # four returns must fit


class Returns(NamedTuple):
    points: Points
    times: Points  # that each took
    jacobians: Points  # as `Dynamics.jacobians` gives them, if they were asked for


@dataclass(frozen=True, kw_only=True)
class ReturnMap(Dynamics):
    """`step` is one substep of the variables and the LOCALS, which begin at 0: see `steps.py`.

    It is repeated until PHASE is below 0, or `most_substeps` times. `arrival` then gives the state.
    """

    arrival: tuple[Node, ...]

    @property
    def is_small(self) -> bool:
        return False

    @cached_property
    def _parts(self) -> tuple[Dynamics, Dynamics]:
        names, ending = (*self.variables, *LOCALS), (*self.arrival, PHASE, ELAPSED)
        substep = Dynamics("real", names, self.step, self.values, self.extra)
        return substep, Dynamics("real", names, ending, self.values, self.extra)

    def carrying_extra(self) -> Self:
        return replace(super().carrying_extra(), arrival=(*self.arrival, Name(self.extra)))

    def returns(self, points: Points, extra: Any = 0.0, sloped: bool = False) -> Returns:
        """Follow each row of `points` to its next strobe or crossing."""
        (substep, arrival), size = self._parts, self.size
        states = np.column_stack([points, np.zeros((len(points), len(LOCALS)))])
        slopes = np.tile(np.eye(size, substep.size), (len(points) * sloped, 1, 1))
        with np.errstate(all="ignore"):
            going = np.arange(len(points))
            for _ in range(self.most_substeps):
                some, own = states[going], extra[going] if np.ndim(extra) else extra
                if sloped:
                    slopes[going] = slopes[going] @ substep.jacobians(some, own)
                states[going] = some = substep.advance(some, own)
                if not len(going := going[some[:, size] >= 0]):
                    break
            if sloped:
                slopes = slopes @ arrival.jacobians(states, extra)
        return Returns(arrival.advance(states, extra)[:, :size], states[:, -1], slopes[..., :size])

    def advance(self, points: Points, extra: Any = 0.0) -> Points:
        if points.ndim > 1:
            return self.returns(points, extra).points
        return np.asarray(self.follow(points, np.full(2, extra))[1])

    @cached_property
    def loop(self) -> OrbitLoop:
        substeps = Substeps(LOCALS, self.step, self.most_substeps)
        return OrbitLoop("real", self.variables, self.arrival, self.size, (), substeps)

    def jacobians(self, points: Points, extra: Any = 0.0) -> Points:
        """Those of a section map onto it, so one of their eigenvalues is 0."""
        return self.returns(points, extra, sloped=True).jacobians

    def code(self, arithmetic: DirectArithmetic = FLOAT) -> tuple[str, int]:
        functions = (("advance", self.step), ("arrive_at_end", self.arrival))
        layout = layout_of(dict(self.values))
        text, cost = code_of(
            "real", self.variables, self.pictured, LOCALS, functions, self.extra, layout, arithmetic
        )
        return f"uniform int most_substeps;\n{text}", cost * self.usual_substeps
