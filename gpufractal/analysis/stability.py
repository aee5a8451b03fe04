"""What the eigenvalues of an equilibrium, or the multipliers of a cycle, are called."""

import numpy as np
from numpy.typing import NDArray

from gpufractal.systems.base import Points

Spectrum = NDArray[np.complex128]


def eigenvalues_of(matrix: Points) -> Spectrum:
    """A repeated real one may come out as a pair, which is mended."""
    values = np.linalg.eigvals(matrix).astype(np.complex128)
    return np.where(np.abs(values.imag) < 1e-7 * np.abs(values), values.real, values)


def multipliers_of(matrix: Points, determinant: float | None) -> Spectrum:
    """Rounding swamps a tiny multiplier, but the determinant still tells it."""
    values = eigenvalues_of(matrix)
    values = values[np.argsort(-np.abs(values), kind="stable")]
    clear = np.abs(values[:-1]) > 1e-13 * np.abs(matrix).max()
    if determinant is not None and clear.all() and not values[-1].imag:
        values[-1] = (determinant / values[:-1].prod()).real
    return values


def described(values: Spectrum, flow: bool, slack: float) -> dict[str, object]:
    """`flow` is for the eigenvalues of a velocity. A growth within `slack` of none is neutral."""
    growth = values.real if flow else np.abs(values) - 1
    order = np.lexsort((-values.imag, -growth))
    growing, shrinking = growth > slack, growth < -slack
    neutral, turning = ~(growing | shrinking), np.abs(values.imag) > 0
    if (neutral & (np.abs(values.imag) <= slack)).any():
        name = "non-hyperbolic"
    elif neutral.all():
        name = "center"
    elif neutral.any():
        name = "saddle-center" if growing.any() and shrinking.any() else "non-hyperbolic"
    elif growing.any() and shrinking.any():
        name = "saddle-focus" if turning.any() else "saddle"
    else:
        name = f"{'unstable' if growing.any() else 'stable'} {'focus' if turning.any() else 'node'}"
    if flow:
        values = np.where(np.abs(growth) < 1e-13 * np.abs(values).max(), values - growth, values)
    return {
        "type": name,
        "unstable_directions": int(growing.sum()),
        "eigenvalues" if flow else "multipliers": values[order],
    }


def described_cycle(multipliers: Spectrum, slack: float) -> dict[str, object]:
    """A cycle is stable, unstable or a saddle, whether or not its neighbors wind round it."""
    entry = described(multipliers, False, slack)
    name = str(entry["type"]).removesuffix(" node").removesuffix(" focus").removesuffix("-focus")
    return entry | {"type": "elliptic" if name == "center" else name}
