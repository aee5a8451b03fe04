"""Where rounding would trap an orbit on a point or a line, and what keeps it free."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from gpufractal.formula.arithmetic import DirectArithmetic
from gpufractal.formula.tree import COMPARISONS, Call, Node, walk
from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics

_PIECEWISE = frozenset(("floor", "abs", "sign", "min", "max", "if", *COMPARISONS))
_STEEP = frozenset(("exp", "cosh", "sinh"))
_TRIALS = 32
_RARE = 0.002  # of an orbit's points; so few come near 0 merely in passing


def guarded(dynamics: Dynamics) -> Dynamics:
    """Return a map with the guards that it needs. Most need none, which their functions tell."""
    functions = _functions(dynamics.step)
    if functions & _PIECEWISE:
        # Here an exact 0 may be meant, so it gets no floor.
        return replace(dynamics, stirred=True) if _sheds_bits(dynamics) else dynamics
    if functions & _STEEP and dynamics.domain == "real":
        return replace(dynamics, floored=_kept_zeros(dynamics))
    return dynamics


@lru_cache(maxsize=64)
def _functions(step: tuple[Node, ...]) -> frozenset[str]:
    calls = [node for node in walk(*step) if isinstance(node, Call)]
    return frozenset("exp" if _is_exponential(node) else node.function for node in calls)


def _is_exponential(node: Node) -> bool:
    if not isinstance(node, Call):
        return False
    varies = node.function == "pow" and isinstance(node.arguments[1], Call)
    return varies or node.function in _STEEP


def _trials(dynamics: Dynamics) -> tuple[Points, Points]:
    random = np.random.default_rng(0)
    return random.uniform(-1, 1, (_TRIALS, dynamics.size)), random.uniform(0.5, 4, _TRIALS)


def _sheds_bits(dynamics: Dynamics) -> bool:
    """Tell whether a slope is even, and so shifts zeros into the last bits until all are 0."""
    slopes = np.nan_to_num(dynamics.jacobians(*_trials(dynamics)), posinf=0, neginf=0)
    stretches = np.abs(np.linalg.eigvals(slopes.clip(-1e6, 1e6)))
    # Where the coordinates take turns, a doubling takes several steps.
    factors = np.column_stack([stretches, stretches**2, stretches**3, stretches.prod(axis=1)])
    even = (factors > 1) & (factors < 1e5) & (np.abs(factors - 2 * np.round(factors / 2)) < 1e-6)
    return bool(even.any(axis=1).mean() > 0.1)


def _kept_zeros(dynamics: Dynamics) -> tuple[int, ...]:
    """Return the coordinates that never leave 0."""
    points, extras = _trials(dynamics)
    others = 1 - np.eye(dynamics.size)
    images = (dynamics.advance(np.abs(points) * others[k], extras) for k in range(dynamics.size))
    return tuple(k for k, image in enumerate(images) if not image[:, k].any())


def cancels(dynamics: Dynamics) -> bool:
    """Whether a small coordinate may be rounded away, as in 1 - exp(-y), before it underflows."""
    return bool(dynamics.floored) and _sums_exponentials(dynamics.step)


@lru_cache(maxsize=64)
def _sums_exponentials(step: tuple[Node, ...]) -> bool:
    sums = (n for n in walk(*step) if isinstance(n, Call) and n.function in ("add", "sub"))
    return any(_is_exponential(part) for node in sums for part in node.arguments)


def least_dip(dynamics: Dynamics, arithmetic: DirectArithmetic) -> float:
    """Return the `dip_of` that a precision can still follow."""
    if cancels(dynamics):
        return {"float": 1e-6, "multifloat": 1e-13, "double": 1e-15}[arithmetic.name]
    return 1e-295 if arithmetic.double else 1e-30


def dip_of(points: Points, orbits: NDArray[np.intp]) -> float:
    """Return how near to 0 a coordinate often falls, as a share of its peak in the same orbit."""
    dip, rank = 1.0, int(_RARE * len(points))
    for sizes in np.abs(points.T):
        if np.count_nonzero(sizes < 1e-5 * sizes.max(initial=0)) > rank:
            peaks = np.zeros(orbits.max() + 1)
            np.maximum.at(peaks, orbits, sizes)
            recovers = (sizes > 0) & (peaks[orbits] > 1e-6)
            shares = np.divide(sizes, peaks[orbits], out=np.ones(len(sizes)), where=recovers)
            dip = min(dip, float(np.partition(shares, rank)[rank]))
    return dip
