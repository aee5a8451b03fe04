"""The basin of a real map of the plane."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar

from gpufractal.formula.tree import Node
from gpufractal.schema.section import AUTO, REQUIRED, setting
from gpufractal.systems.formulas import COORDINATES, FORMULA, fix_exponents
from gpufractal.systems.pixels.escape_time import EscapeTime
from gpufractal.systems.pixels.iteration import Iteration, X, Y

_VARIABLES = COORDINATES[:2]


@dataclass(frozen=True, kw_only=True)
class Basin(EscapeTime):
    """A real map of the plane. The pixel is the first x and y, and is shaded by escape time."""

    kind: ClassVar[str] = "basin"

    usual_fields: ClassVar[tuple[str, ...]] = ("iterations", "smooth", "basin")

    formula: tuple[str, ...] = setting(FORMULA, REQUIRED, "The next x and the next y.")

    def check(self) -> None:
        if not isinstance(self.formula, tuple) or len(self.formula) != len(_VARIABLES):
            raise self.fault("formula", 'needs two parts, as in ["1 - 1.4 x^2 + y", "0.3 x"]')
        self.check_params(_VARIABLES, "real")
        self.trees()
        self.check_marks()

    def deciding_coloring(self) -> dict[str, Callable[[], object]]:
        return {"system.attractors": self.attractor_points} if self.attractors == AUTO else {}

    def colorings(self) -> tuple[str, ...]:
        several = self.attractors != AUTO and len(self.attractors) > 1
        return tuple(dict.fromkeys([*["basin"] * several, *super().colorings()]))

    def trees(self) -> Sequence[Node]:
        return [*self._step(), *self.mapping_trees()]

    def _step(self) -> tuple[Node, ...]:
        return tuple(self.read("formula", text, _VARIABLES, "real") for text in self.formula)

    def unmapped_orbits(self) -> tuple[Iteration, ...]:
        step = fix_exponents(self._step(), self.params.numbers())
        return (Iteration("real", _VARIABLES, (X, Y), step),)
