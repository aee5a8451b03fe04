"""How far an attractor can lie from a target, by the collage theorem."""

from functools import cache

import numpy as np

from gpufractal.analysis.bitmap import read_silhouette
from gpufractal.analysis.boxes import Mask
from gpufractal.analysis.facts import Facts
from gpufractal.errors import InputError
from gpufractal.formats.paths import AnyPath
from gpufractal.scene.scene import Scene, recording
from gpufractal.systems.points.affine import matrices as affine
from gpufractal.systems.points.affine.ifs import IFS
from gpufractal.systems.points.affine.matrices import Array

_GRID = 1024


def add_collage(scene: Scene, target: AnyPath, ink: str, facts: Facts) -> None:
    system = scene.resolved().system
    if not isinstance(system, IFS) or system.dimensions != 2 or len(system.graph.masses) > 1:
        raise InputError("target: the collage bound needs an ifs or a whole tile, in the plane")
    maps = system.graph.maps
    ratios = affine.stretches(maps)[:, 0]
    if ratios.max() >= 1:
        cause = f"map {ratios.argmax()} scales lengths by up to {ratios.max():.3g}"
        raise InputError(f"target: the collage bound needs every map to contract, but {cause}")
    silhouette = read_silhouette(target, ink)
    height, width = silhouette.mask.shape
    view = recording(scene, {"view.fit": "contain", **scene.view.framing(system.outline())})
    frame = view.resolved().view.frame((width, height))

    @cache
    def points(block: int) -> Array:
        """Return one pixel of the target from each square of this side."""
        rows, columns = _representatives(silhouette.mask, block)
        offsets = np.column_stack([columns + 0.5 - width / 2, height / 2 - rows - 0.5])
        return np.asarray(frame.origin + offsets @ frame.basis.T)

    finest = max(1, max(width, height) // _GRID)
    whole = points(finest)
    # A small copy needs few of the target's points to be drawn as finely.
    blocks = finest * 2 ** np.floor(np.log2(np.clip(0.5 / (ratios + 1e-9), 1, _GRID))).astype(int)
    copies = [points(b) @ m[:, :-1].T + m[:, -1] for m, b in zip(maps, blocks, strict=True)]
    distance, cell = _hausdorff(whole, np.vstack(copies), finest * float(frame.pixel))
    ratio = float(ratios.max())
    details = {"distance": distance, "ratio": ratio, "resolution": cell}
    facts.add("collage_bound", distance / (1 - ratio), "distance / (1 - largest ratio)")
    facts.add("collage", details, f"Hausdorff distance from {silhouette.subject} to their copies")


def _representatives(mask: Mask, block: int) -> tuple[Array, Array]:
    padded = np.pad(mask, [(0, -side % block) for side in mask.shape])
    squares = padded.reshape(len(padded) // block, block, -1, block).swapaxes(1, 2)
    rows, columns = np.nonzero(squares.any(axis=(2, 3)))
    down, across = np.divmod(squares[rows, columns].reshape(len(rows), -1).argmax(axis=1), block)
    return np.asarray(rows * block + down, float), np.asarray(columns * block + across, float)


def _hausdorff(first: Array, second: Array, pixel: float) -> tuple[float, float]:
    """Return the distance between two sets of points, and the grid's step that it is good to."""
    low = np.minimum(first.min(axis=0), second.min(axis=0))
    extent = np.maximum(first.max(axis=0), second.max(axis=0)) - low
    cell = max(pixel, float(extent.max()) / _GRID)
    masks = np.zeros((2, *(extent / cell + 2).astype(int)), bool)
    for mask, points in zip(masks, (first, second), strict=True):
        mask[tuple(np.rint((points - low) / cell).astype(np.intp).T)] = True
    return cell * max(_farthest(masks[0], masks[1]), _farthest(masks[1], masks[0])), cell


def _farthest(source: Mask, goal: Mask) -> float:
    """Return the greatest distance from a pixel of `source` to the nearest of `goal`."""
    places, far = np.arange(goal.shape[1], dtype=np.float32), np.float32(4 * _GRID)
    before = places - np.maximum.accumulate(np.where(goal, places, -far), axis=1)
    after = np.minimum.accumulate(np.where(goal, places, far)[:, ::-1], axis=1)[:, ::-1] - places
    in_row = np.minimum(before, after) ** 2
    squares = np.where(source, in_row, 0)
    for shift in range(1, len(goal)):
        if shift**2 >= squares.max():
            break
        np.minimum(squares[shift:], in_row[:-shift] + shift**2, out=squares[shift:])
        np.minimum(squares[:-shift], in_row[shift:] + shift**2, out=squares[:-shift])
    return float(np.sqrt(squares.max()))
