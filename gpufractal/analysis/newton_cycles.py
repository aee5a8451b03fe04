"""The roots that Newton's method seeks, and the cycles that trap it instead."""

import numpy as np

from gpufractal.analysis.cycles import CYCLE_METHOD, Cycle, distinct, settled_cycle
from gpufractal.analysis.facts import Facts
from gpufractal.analysis.shooting import tidied
from gpufractal.analysis.sphere import as_points, fate_on_sphere
from gpufractal.formula.calculus import add, derivative, is_holomorphic, mul, sub
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.tree import ONE, names_in
from gpufractal.scene.scene import Scene
from gpufractal.systems.dynamics import Dynamics, bounded
from gpufractal.systems.formulas import with_fixed_exponents
from gpufractal.systems.pixels.newton import Newton
from gpufractal.systems.pixels.roots import find_roots
from gpufractal.systems.pixels.sphere import INFINITY, RationalMap, rational_map

_STEPS, _MOST_CRITICAL, _MOST_LISTED, _GRID = 4000, 64, 16, 8
_Fate = tuple[dict[str, object], Cycle | None]


def newton_facts(system: Newton, scene: Scene, facts: Facts) -> None:
    found = system.found()
    method = "of the rational function" if found.complete else "by a search around the origin"
    facts.add("roots", found.points, f"{method}, sorted by real and then imaginary part")
    facts.add("multiplicities", found.multiplicities, "of each root")
    if not found.complete:
        facts.note("the function is not rational, so it may have more roots than are listed")
    with np.errstate(all="ignore"):
        _Method(system).add_cycles(facts)


class _Method:
    def __init__(self, system: Newton) -> None:
        self._system, self._values = system, system.params.numbers()
        self._function = with_fixed_exponents(system.trees()[0], self._values)
        step = system.iteration.step
        self._dynamics = Dynamics("complex", ("z",), step, tuple(self._values.items()))
        self._analytic = is_holomorphic(self._function, ["z"])
        self._sphere: RationalMap | None = rational_map(step[0], "z", self._values)

    def add_cycles(self, facts: Facts) -> None:
        starts, complete = self._critical_points() if self._analytic else (self._grid(), False)
        fates = [self._fate(start) for start in starts[:_MOST_CRITICAL]]
        source = "the free critical points" if self._analytic else "a grid of starts"
        if self._analytic:
            entries = [{"point": z, **fate} for z, (fate, _) in zip(starts, fates, strict=False)]
            method = f"those of the method's step that are no roots, up to {_MOST_LISTED}"
            method += f"; each followed for up to {_STEPS:,} steps"
            facts.add("critical_points", entries[:_MOST_LISTED], method)
        cycles = distinct([cycle for _, cycle in fates if cycle and cycle.modulus < 1 + 1e-9])
        plain = [cycle.plain(self._analytic) for cycle in cycles]
        facts.add("cycles", plain, f"other than roots, from {source}; {CYCLE_METHOD}")
        if not self._analytic:
            facts.note("the function is not complex differentiable, so a cycle may be missed")
        elif not complete or len(fates) < len(starts):
            facts.note("critical points far off were not followed, so a cycle may be missed")
        elif any(fate["fate"] == "bounded" for fate, _ in fates):
            facts.note("a critical orbit has not settled, so a slow or long cycle may be missed")

    def _critical_points(self) -> tuple[list[complex], bool]:
        """Of a rational map, every attracting cycle attracts one of these (Fatou)."""
        relaxation = self._system.relaxation
        slope = derivative(self._function, "z", "complex")
        zeros_of = bend = derivative(slope, "z", "complex")
        if relaxation.value != 1:  # the step's derivative is 1 - a + a f f'' / f'^2
            plain = mul(sub(ONE, relaxation.tree), mul(slope, slope))
            zeros_of = add(plain, mul(relaxation.tree, mul(self._function, bend)))
        points, complete = [], self._sphere is not None
        if "z" in names_in(zeros_of):
            found = find_roots(zeros_of, "z", self._values)
            points, complete = list(found.points), complete and found.complete
        if self._sphere and self._sphere.degree_at_infinity > 1:
            points.append(INFINITY)
        free = (z for z in points if not self._is_root(z))
        return sorted(free, key=lambda z: round(abs(z), 9)), complete or "z" not in names_in(slope)

    def _grid(self) -> list[complex]:
        low, high = (pick(self._system.outline(), axis=0) for pick in (np.min, np.max))
        across, up = np.linspace(low, high, _GRID).T
        return [complex(x, y) for x in across for y in up]

    def _is_root(self, z: complex) -> bool:
        nudge = 1e-4 * (1 + abs(z))
        here, *beside = (
            abs(complex(evaluate(self._function, self._values | {"z": z + by}, "complex")))
            for by in (0, nudge, -nudge)
        )
        return here < 0.01 * min(beside)

    def _fate(self, start: complex) -> _Fate:
        if self._sphere:
            _, cycle = fate_on_sphere(self._sphere, start, _STEPS, 0)
            end, gone = complex(*cycle.points[0]) if cycle else INFINITY, False
        else:
            orbit = self._dynamics.follow(as_points([start])[0], np.zeros(_STEPS))
            kept = orbit[np.logical_and.accumulate(bounded(orbit))]
            # The step is 0 / 0 on a multiple root, so an orbit may end there as NaN.
            end, gone = complex(*kept[-1]) if len(kept) else start, len(kept) < len(orbit)
            cycle = None if gone else settled_cycle(self._dynamics, orbit)
        if (not cycle or len(cycle.points) == 1) and self._is_root(end):
            return {"fate": "root", "root": tidied(self._dynamics, as_points([end]))[0]}, None
        if gone or (cycle and len(cycle.points) == 1 and not np.isfinite(end)):
            return {"fate": "escapes" if gone else "infinity"}, cycle
        if cycle:
            return {"fate": "cycle", "period": len(cycle.points)}, cycle
        return {"fate": "bounded"}, None
