"""How a view is shared among basins, and how finely they are mixed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpufractal.analysis.facts import Facts

ESCAPES, UNDECIDED = -2, -1
_BOX, _MOST_LISTED, _LEAST_BOXES = 5, 32, 30
_DISTANCES = (1, 2, 4, 8)  # in pixels
Labels = NDArray[np.integer]


@dataclass(frozen=True, eq=False)
class Basins:
    labels: Labels  # for each pixel: the index of its goal, ESCAPES or UNDECIDED
    goal: str  # "attractor" or "root"
    points: Sequence[object]  # one for each goal that is listed


def add_basin_facts(basins: Basins, facts: Facts) -> None:
    height, width = basins.labels.shape
    if min(height, width) <= 2 * _DISTANCES[-1]:
        facts.note("no basin fractions: image.size is too narrow")
        return
    _add_fractions(basins, f"the view's pixels at {width}x{height}", facts)
    entropies = _entropies(basins.labels)
    mixed = entropies[entropies > 0]
    method = f"the mean Gibbs entropy of the outcomes in boxes of {_BOX}x{_BOX} of those pixels"
    facts.add("basin_entropy", entropies.mean(), f"{method} (Daza et al. 2016)")
    if len(mixed) < _LEAST_BOXES:
        return
    mean, error = mixed.mean(), 2 * mixed.std() / math.sqrt(len(mixed))
    facts.add("boundary_basin_entropy", mean, f"likewise, in the {len(mixed):,} boxes with several")
    facts.add("boundary_basin_entropy_error", error, "twice the standard error")
    method = (
        "whether that exceeds log 2 by its error; yes shows a fractal boundary, no shows nothing"
    )
    facts.add("log2_criterion", mean - error > math.log(2), method)
    _add_uncertainty(basins.labels, facts)


def _add_fractions(basins: Basins, subject: str, facts: Facts) -> None:
    labels = basins.labels
    outcomes, counts = np.unique(labels, return_counts=True)
    entries = []
    for index in np.sort(np.argsort(-counts, kind="stable")[:_MOST_LISTED]):
        inside, label = labels == outcomes[index], int(outcomes[index])
        entry: dict[str, object] = {"fate": "escapes" if label == ESCAPES else "undecided"}
        if label >= 0:
            entry = {"fate": basins.goal, "index": label}
            entry |= {"point": basins.points[label]} if label < len(basins.points) else {}
        # Each pixel on an edge is a coin. A straight edge errs one way, as shifted grids show.
        coins = sum(map(np.sum, _unlike(inside, 1)))
        shifted = [inside[row::2, column::2].mean() for row in (0, 1) for column in (0, 1)]
        error = math.sqrt(coins) / labels.size + np.ptp(shifted) / 2
        entries.append(entry | {"fraction": counts[index] / labels.size, "error": error})
    entries.sort(key=lambda entry: "index" not in entry)
    facts.add("basin_fractions", entries, f"shares of {subject}; the error is that of sampling")
    if len(outcomes) > _MOST_LISTED:
        facts.note(f"basin_fractions has the {_MOST_LISTED} largest of {len(outcomes):,} basins")
    if (labels == UNDECIDED).mean() > 1e-3:
        facts.note(
            f"undecided orbits reach no known {basins.goal} within system.iterations; they count "
            "as one more basin"
        )


def _entropies(labels: Labels) -> NDArray[np.float64]:
    rows, columns = (side // _BOX for side in labels.shape)
    grid = labels[: rows * _BOX, : columns * _BOX].reshape(rows, _BOX, columns, _BOX)
    boxes = grid.swapaxes(1, 2).reshape(-1, _BOX**2)
    # The mean of -log p over a box's pixels is the sum of -p log p over its outcomes.
    shares = (boxes[:, :, None] == boxes[:, None]).mean(axis=2)
    return np.asarray(-np.log(shares).mean(axis=1))


def _unlike(labels: NDArray[np.generic], distance: int) -> tuple[NDArray[np.bool_], ...]:
    return labels[distance:] != labels[:-distance], labels[:, distance:] != labels[:, :-distance]


def _add_uncertainty(labels: Labels, facts: Facts) -> None:
    shares = np.array([sum(map(np.mean, _unlike(labels, gap))) for gap in _DISTANCES])
    if not shares.all():
        return
    slopes = np.diff(np.log(shares)) / np.diff(np.log(_DISTANCES))
    method = (
        f"the power by which the share of unlike pairs grows, from 1 to {_DISTANCES[-1]} pixels "
        "apart; the boundary's dimension is 2 less this"
    )
    facts.add("uncertainty_exponent", slopes.mean(), method)
    facts.add("uncertainty_exponent_error", np.ptp(slopes), "its range over those distances")
