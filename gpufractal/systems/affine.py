"""The mathematics of affine maps, each stored as a matrix [A | t] with x' = A x + t."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
_SMALLEST_AREA = 0.01  # a flat map, such as the fern's stem, still needs points


def from_rows(rows: Array) -> Array:
    """Turn rows [a, b, c, d, e, f] (in 3-D: nine, then three) into matrices."""
    size = 2 if rows.shape[1] == 6 else 3
    return np.concatenate([rows[:, :-size].reshape(-1, size, size), rows[:, -size:, None]], axis=2)


def stretches(maps: Array) -> Array:
    """Return the singular values of each map, the largest first."""
    return np.linalg.svd(maps[..., :-1], compute_uv=False)


def similarity_dimension(ratios: Array) -> float:
    """Return the s at which the ratios to the power s sum to 1."""
    low, high = 0.0, 1000.0
    for _ in range(64):
        middle = (low + high) / 2
        low, high = (middle, high) if np.sum(ratios**middle) > 1 else (low, middle)
    return (low + high) / 2


def even_probabilities(maps: Array) -> Array:
    """Return the probabilities that cover the attractor most evenly."""
    values = stretches(maps)
    ratios = values[:, 0]
    if (
        np.allclose(values[:, -1], ratios, rtol=1e-6)
        and 1e-9 < ratios.min() <= ratios.max() < 1 - 1e-9
    ):
        weights = ratios ** similarity_dimension(ratios)
    else:
        weights = np.maximum(values.prod(axis=1), _SMALLEST_AREA)
    return np.asarray(weights / weights.sum())


def growth_rate(maps: Array, probabilities: Array) -> float:
    """Return a bound on the mean logarithm of the factor by which a step stretches distances."""
    with np.errstate(divide="ignore"):
        plain = float(probabilities @ np.log(np.maximum(stretches(maps)[:, 0], 1e-3)))
    if plain < -0.05:
        return plain
    # Maps that stretch in different directions can still contract together: measure that.
    random = np.random.default_rng(0)
    vectors = random.normal(size=(64, maps.shape[1]))
    rates = []
    for choice in random.choice(len(maps), (400, len(vectors)), p=probabilities):
        vectors = np.einsum("nij,nj->ni", maps[choice, :, :-1], vectors)
        lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
        rates.append(np.log(np.maximum(lengths, 1e-3)).mean())
        vectors = np.where(lengths > 0, vectors / np.maximum(lengths, 1e-300), 1.0)
    return min(plain, float(np.mean(rates[100:])))


def spectral_radii(maps: Array) -> Array:
    return np.asarray(np.abs(np.linalg.eigvals(maps[..., :-1])).max(axis=1))


def fixed_points(maps: Array) -> Array:
    """Return the fixed points of the maps that contract; all lie on the attractor."""
    maps = maps[spectral_radii(maps) < 1 - 1e-9]
    rest = np.eye(maps.shape[1]) - maps[..., :-1]
    return np.asarray(np.linalg.solve(rest, maps[..., -1:])[..., 0], np.float64)


def apply(maps: Array, points: Array) -> Array:
    """Apply each map to its own point."""
    return np.asarray(np.einsum("...ij,...j->...i", maps[..., :-1], points) + maps[..., -1])


def scatter(maps: Array, probabilities: Array, start: Array, steps: int) -> Array:
    """Return a few thousand random points of the attractor."""
    random = np.random.default_rng(0)
    points = np.tile(start, (4096, 1))
    for _ in range(steps):
        points = apply(maps[random.choice(len(maps), len(points), p=probabilities)], points)
    return points


def extreme_points(maps: Array, start: Array, tolerance: float = 1e-4) -> Array:
    """Return the attractor's outermost points in many directions, approached from within."""
    directions = _directions(maps.shape[1])
    points = np.vstack([start, fixed_points(maps)])
    reach = np.full(len(directions), -np.inf)
    for _ in range(2000):
        images = apply(maps[:, None], points[None, :512]).reshape(-1, points.shape[1])
        points = np.vstack([points, images])
        along = points @ directions.T
        gain = along.max(axis=0) - reach
        reach = along.max(axis=0)
        points = points[np.unique(along.argmax(axis=0))]
        if gain.max() <= tolerance * np.ptp(points, axis=0).max():
            break
    return points


def _directions(size: int) -> Array:
    if size == 2:
        angles = np.arange(96) * 2 * np.pi / 96
        return np.column_stack([np.cos(angles), np.sin(angles)])
    grid = np.indices((5, 5, 5)).reshape(3, -1).T - 2.0
    grid = grid[np.abs(grid).max(axis=1) == 2]
    return np.asarray(grid / np.linalg.norm(grid, axis=1, keepdims=True))
