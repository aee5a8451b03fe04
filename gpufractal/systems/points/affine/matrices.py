"""The mathematics of affine maps, each stored as a matrix [A | t] with x' = A x + t."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
_SMALLEST_AREA = 0.01  # a flat map, such as the fern's stem, still needs points


def rows_of(maps: Array, digits: int = 15) -> list[list[float]]:
    """Return maps as a scene gives them."""
    rows = np.concatenate([maps[..., :-1].reshape(len(maps), -1), maps[..., -1]], axis=1)
    return [[float(f"{value:.{digits}g}") for value in row] for row in rows]


def stretches(maps: Array) -> Array:
    """Return the singular values of each map, the largest first."""
    return np.asarray(np.linalg.svd(maps[..., :-1], compute_uv=False), np.float64)


def similarity_dimension(ratios: Array) -> float:
    """Return the s at which the ratios to the power s sum to 1."""
    return _dimension(tuple(np.ravel(ratios).tolist()))


@lru_cache(maxsize=8)  # each frame of a moving view asks again
def _dimension(given: tuple[float, ...]) -> float:
    ratios, low, high = np.array(given), 0.0, 1000.0
    for _ in range(64):
        middle = (low + high) / 2
        low, high = (middle, high) if np.sum(ratios**middle) > 1 else (low, middle)
    return (low + high) / 2


def even_probabilities(maps: Array) -> Array:
    """Return the probabilities that cover the attractor most evenly."""
    values = stretches(maps)
    ratios = values[:, 0]
    similar = np.allclose(values[:, -1], ratios, rtol=1e-6)
    if similar and 1e-9 < ratios.min() <= ratios.max() < 1 - 1e-9:
        weights = ratios ** similarity_dimension(ratios)
    else:
        weights = np.maximum(values.prod(axis=1), _SMALLEST_AREA)
    return np.asarray(weights / weights.sum())


def growth_rate(maps: Array, probabilities: Array, freely: bool = True) -> float:
    """Return a bound on the mean logarithm of the factor by which a step stretches distances.

    `freely` says that any map may follow any other.
    """
    with np.errstate(divide="ignore"):
        plain = float(probabilities @ np.log(np.maximum(stretches(maps)[:, 0], 1e-3)))
    if plain < -0.05 or not freely:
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


def compose(outer: NDArray[Any], inner: NDArray[Any]) -> NDArray[Any]:
    """Return the maps that apply `inner`, then `outer`."""
    result = outer[..., :-1] @ inner
    result[..., -1] += outer[..., -1]
    return np.asarray(result)


def apply(maps: Array, points: Array) -> Array:
    """Apply each map to its own point."""
    return np.asarray(np.einsum("...ij,...j->...i", maps[..., :-1], points) + maps[..., -1])


def extreme_points(
    maps: Array, into: NDArray[np.intp], of: NDArray[np.intp], starts: list[Array]
) -> list[Array] | None:
    """Return each set's outermost points in many directions, or None if they keep spreading.

    They are approached from `starts`, which lie in the sets; map k takes set `of[k]` to `into[k]`.
    """
    directions, hulls = _directions(maps.shape[1]), list(starts)
    first_size = max(float(np.ptp(points, axis=0).max()) for points in starts)
    for node in range(len(hulls)):  # the ends of slow spirals, which random points miss
        loops = maps[(into == node) & (of == node) & (spectral_radii(maps) < 1 - 1e-9)]
        fixed = np.linalg.solve(np.eye(maps.shape[1]) - loops[..., :-1], loops[..., -1:])
        hulls[node] = np.vstack([hulls[node], fixed[..., 0]])
        if len(hulls[node]) > 4 * len(directions):  # or the work grows as the square of the maps
            hulls[node] = hulls[node][np.unique((directions @ hulls[node].T).argmax(axis=1))]
    reach = np.full((len(hulls), len(directions)), -np.inf)
    for _ in range(2000):
        before = reach.copy()
        for node in range(len(hulls)):
            images = [
                apply(maps[(into == node) & (of == source), None], hulls[source])
                for source in set(of[into == node].tolist())
            ]
            points = np.vstack([hulls[node], *(part.reshape(-1, maps.shape[1]) for part in images)])
            along = directions @ points.T
            reach[node], hulls[node] = along.max(axis=1), points[sorted(set(along.argmax(axis=1)))]
        size = max(float(np.ptp(points, axis=0).max()) for points in hulls)
        if size > 1e6 * max(first_size, float(np.abs(maps[..., -1]).max())):
            break
        if (reach - before).max() <= 1e-5 * size:
            return hulls
    return None


def _directions(size: int) -> Array:
    if size == 2:
        angles = np.arange(96) * 2 * np.pi / 96
        return np.column_stack([np.cos(angles), np.sin(angles)])
    grid = np.indices((5, 5, 5)).reshape(3, -1).T - 2.0
    grid = grid[np.abs(grid).max(axis=1) == 2]
    return np.asarray(grid / np.linalg.norm(grid, axis=1, keepdims=True))
