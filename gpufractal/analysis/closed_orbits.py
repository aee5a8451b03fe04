"""The periodic orbits of a flow that does not depend on the time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gpufractal.analysis.facts import Facts
from gpufractal.analysis.shooting import ClosedChains, Flags, sizes, spread, tidied
from gpufractal.analysis.stability import Spectrum, described_cycle, multipliers_of
from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics

_STEPS, _LONGEST, _ANCHORS = 4096, 2560, 24  # steps of an orbit and of a return; places tried
_TURNS, _NEAR, _ALIKE = 4, 0.3, 2  # returns from each place, their gap, and guesses that are alike
_ALL_NODES, _MOST_NODES, _ROUNDS, _MOST_LISTED = 30_000, 8192, 14, 8
_NEUTRAL = 1e-5  # a multiplier this near 1 belongs to a family


class _Orbit(NamedTuple):
    chain: ClosedChains
    error: float  # of the period
    isolated: bool


@dataclass(frozen=True)
class SteadyFlow:
    velocity: Dynamics
    step: Dynamics  # of Runge and Kutta, which takes its length as the extra
    dt: float
    conserves: bool  # whether the step ends on the surface of `system.conserved`
    height: Callable[[Points], Points] | None  # above the section


def add_closed_orbits(flow: SteadyFlow, visited: Points, equilibria: Points, facts: Facts) -> None:
    lapse = _lapse(flow, visited)
    guesses = _close_returns(flow.step, _trajectories(flow, visited, equilibria, lapse))
    coarse = sorted(_closed(flow, guesses, lapse), key=lambda chain: chain.periods[0])
    orbits: list[_Orbit] = []
    seen: list[ClosedChains] = []
    family = False
    for chain in coarse:
        if len(orbits) == _MOST_LISTED:
            break
        if any(_lies_on(flow, chain, other, 1e-4) for other in seen):
            continue
        if family and _is_neutral(_multipliers(flow, chain), 100 * _NEUTRAL):
            continue
        seen.append(chain)
        orbit = _refined(flow, chain)
        if orbit and not any(_lies_on(flow, orbit.chain, other, 1e-5) for other, *_ in orbits):
            orbits.append(orbit)
            family |= not orbit.isolated
    method = (
        f"up to {_MOST_LISTED} short ones, by Newton's method from close returns within "
        f"{_LONGEST * lapse:.3g} units of time; Runge-Kutta steps, halved until the period stands. "
        "Floquet multipliers leave out the 1 along the orbit"
    )
    method += ", and that across system.conserved" * flow.conserves
    method += ". Orbits that no trajectory comes near are missed"
    entries = [_entry(flow, orbit) for orbit in orbits]
    entries.sort(key=lambda entry: float(f"{entry['period']:.6g}"))
    facts.add("periodic_orbits", entries, method)
    if family:
        facts.note("closed orbits come in a family; one that is not `isolated` stands for it")


def _lapse(flow: SteadyFlow, visited: Points) -> float:
    """Return `dt`, or a longer step if the flow is slow enough for that."""
    slopes = flow.velocity.jacobians(visited)
    slopes = slopes[np.isfinite(slopes).all(axis=(1, 2))]
    fastest = float(np.abs(np.linalg.eigvals(slopes)).max(initial=0))
    return float(np.clip(0.1 / fastest, flow.dt, 20 * flow.dt)) if fastest else flow.dt


def _trajectories(flow: SteadyFlow, visited: Points, equilibria: Points, lapse: float) -> Points:
    """Return orbits x steps x coordinates. Some were followed backward, to cycles that repel."""
    random, size = np.random.default_rng(0), flow.step.size
    centers = equilibria[np.argsort(sizes(equilibria), kind="stable")[:4]].repeat(3, axis=0)
    beside = centers + 0.05 * sizes(centers)[:, None] * random.normal(size=centers.shape)
    others = np.concatenate([spread(flow.step, 12, 8), beside])
    on = random.permutation(visited)[:40]
    lapses = np.repeat([lapse, -lapse], [len(on) + len(others), len(others)])
    states = np.empty((_STEPS, len(lapses), size))
    points = np.concatenate([on, others, others])
    for step in range(-_STEPS // 8, _STEPS):
        states[max(step, 0)] = points = flow.step.advance(points, lapses)
    orbits = np.where(
        (lapses > 0)[:, None, None], states.swapaxes(0, 1), states[::-1].swapaxes(0, 1)
    )
    return orbits[(np.abs(orbits) < 1e6).all(axis=(1, 2))]


def _close_returns(step: Dynamics, orbits: Points) -> list[Points]:
    """Return stretches that nearly close: short ones, close ones, and few that are alike."""
    groups: dict[tuple[int, ...], list[tuple[float, int, int, int]]] = {}
    sums = orbits.cumsum(axis=1)
    for anchor in np.linspace(0, _STEPS - _LONGEST, _ANCHORS).astype(int).tolist():
        gaps = step.gaps(orbits[:, anchor : anchor + _LONGEST], orbits[:, anchor, None])
        distances = np.sqrt(np.einsum("osi,osi->os", gaps, gaps))
        reach = np.maximum.accumulate(distances, axis=1)[:, 1:-1]
        before, here, after = distances[:, :-2], distances[:, 1:-1], distances[:, 2:]
        dips = (here < before) & (here <= after) & (reach > 1e-3 * sizes(orbits[:, anchor, None]))
        dips &= here < _NEAR * reach
        dips &= dips.cumsum(axis=1) <= _TURNS
        rows, lags = np.argwhere(dips).T + np.array([[0], [1]])
        # Stretches of about one length and one mean are taken to follow the same orbit.
        means = (sums[rows, anchor + lags] - sums[rows, anchor]) / lags[:, None]
        cells = 2 ** np.log2(reach[dips] / 8).round()
        marks = np.column_stack([16 * np.log(lags), np.log2(cells), means / cells[:, None]])
        shares = (here[dips] / reach[dips]).tolist()
        for mark, share, row, lag in zip(marks.round().tolist(), shares, rows, lags, strict=True):
            groups.setdefault(tuple(mark), []).append((share, row, anchor, lag))
    ranked = sorted(
        (lag * (1 + 20 * share) * 4**rank, row, anchor, lag)
        for group in groups.values()
        for rank, (share, row, anchor, lag) in enumerate(sorted(group)[:_ALIKE])
    )
    guesses = [orbits[row, anchor : anchor + lag + 1] for _, row, anchor, lag in ranked]
    return guesses[: np.searchsorted(np.cumsum([*map(_nodes_for, guesses)]), _ALL_NODES)]


def _nodes_for(stretch: Points) -> int:
    return max(1 << (3 * len(stretch) // 4).bit_length(), 128)


def _closed(flow: SteadyFlow, guesses: list[Points], lapse: float) -> list[ClosedChains]:
    closed = []
    for count in sorted({*map(_nodes_for, guesses)}):
        stretches = [stretch for stretch in guesses if _nodes_for(stretch) == count]
        steps = np.array([len(stretch) - 1 for stretch in stretches])
        whole, part = np.divmod(np.outer(steps, np.arange(count)), count)
        nodes = np.concatenate([each[at] for each, at in zip(stretches, whole, strict=True)])
        nodes = flow.step.advance(nodes, lapse * part.ravel() / count).reshape(
            len(steps), count, -1
        )
        chains = ClosedChains(flow.step, nodes, lapse * steps, flow.velocity)
        chains = _timed(chains).closed(_ROUNDS, _stride(chains), _NEUTRAL)
        closed += [chains[[index]] for index in np.flatnonzero(_is_closed(chains)).tolist()]
    return closed


def _timed(chains: ClosedChains) -> ClosedChains:
    """Mend the period first, or Newton's method would lead from a family to its center."""
    return chains.closed(2, _stride(chains), 0.1)


def _stride(chains: ClosedChains) -> Points:
    """A large chain has its own, since tiny spirals round a focus may outnumber such guesses."""
    extents = _extents(chains)
    return np.asarray(0.2 * np.maximum(extents, np.median(extents)))


def _extents(chains: ClosedChains) -> Points:
    return np.asarray(np.abs(chains.step.gaps(chains.nodes, chains.nodes[:, :1])).max(axis=(1, 2)))


def _is_closed(chains: ClosedChains) -> Flags:
    """A chain may also have shrunk onto an equilibrium, which is no orbit."""
    extents, misses = _extents(chains), np.abs(chains.misses()).max(axis=(1, 2))
    return np.asarray((misses < 1e-6 * extents) & (extents > 1e-4 * sizes(chains.nodes[:, 0])))


def _refined(flow: SteadyFlow, chain: ClosedChains) -> _Orbit | None:
    """None if finer steps lose it, or if it goes round a shorter orbit several times."""
    floor = _NEUTRAL
    while True:
        coarse, extent = chain, float(_extents(chain)[0])
        chain = _timed(chain.doubled()).closed(4 if floor else _ROUNDS, _stride(chain), floor)
        if not _is_closed(chain)[0]:
            return None
        period, count = float(chain.periods[0]), chain.nodes.shape[1]
        error = abs(period - float(coarse.periods[0]))
        before, miss = (np.abs(each.misses()).max() / extent for each in (coarse, chain))
        if floor and miss > max(before / 2, 1e-10):
            floor = 0  # in a family the gap comes from the steps, and would have shrunk with them
        elif error < 1e-6 * period or count >= _MOST_NODES:
            isolated = not (floor and _is_neutral(_multipliers(flow, chain), _NEUTRAL))
            break
    turns = np.arange(2, 4 * _TURNS)
    nodes = chain.nodes[0]
    later = chain.step.advance(nodes[count // turns], count % turns / turns * period / count)
    repeats = (np.abs(chain.step.gaps(later, nodes[0])).max(axis=1) < 1e-5 * extent).any()
    return None if repeats else _Orbit(chain, max(error, 1e-10 * period), isolated)


def _lies_on(flow: SteadyFlow, chain: ClosedChains, other: ClosedChains, tolerance: float) -> bool:
    target, nodes = chain.nodes[0, 0], other.nodes[0]
    points = nodes[np.argsort(np.linalg.norm(flow.step.gaps(nodes, target), axis=1))[:4]]
    for _ in range(2):
        rates, gaps = flow.velocity.advance(points), flow.step.gaps(target, points)
        points = flow.step.advance(points, (rates * gaps).sum(axis=1) / (rates**2).sum(axis=1))
    gaps = np.abs(flow.step.gaps(target, points)).max(axis=1)
    return bool((gaps < tolerance * _extents(other)[0]).any())


def _multipliers(flow: SteadyFlow, chain: ClosedChains) -> Spectrum:
    """Return those across the orbit, and within the surface that it keeps to."""
    (matrix,), (determinant,) = chain.monodromies()
    known = [flow.velocity.advance(chain.nodes[0, 0])]
    if flow.conserves:  # the last step flattens everything onto the surface
        known.append(np.linalg.svd(chain.jacobians()[0, -1])[2][-1])
    across = np.linalg.svd(np.array(known))[2][len(known) :]
    if not len(across):
        return np.empty(0, np.complex128)
    if not flow.conserves:
        # Small ones keep more digits in the whole matrix, if the 1 can be told from the others.
        whole = multipliers_of(matrix, determinant)
        if (trivial := np.abs(whole - 1) < 0.01).sum() == 1:
            return whole[~trivial]
    return multipliers_of(across @ matrix @ across.T, None if flow.conserves else determinant)


def _is_neutral(multipliers: Spectrum, slack: float) -> bool:
    # A double multiplier of 1 is split by the square root of any error, so their product counts.
    gaps = np.sort(np.abs(multipliers - 1))
    return bool(len(gaps) and (gaps[0] < slack or (len(gaps) > 1 and gaps[1] ** 2 < slack)))


def _entry(flow: SteadyFlow, orbit: _Orbit) -> dict[str, object]:
    chain, multipliers = orbit.chain, _multipliers(flow, orbit.chain)
    entry: dict[str, object] = {"period": chain.periods[0], "period_error": orbit.error}
    entry |= described_cycle(multipliers, _NEUTRAL)
    if not orbit.isolated:
        entry |= {"type": "non-hyperbolic", "isolated": False}
    elif not len(multipliers):
        entry["type"] = "rotation"  # round the one coordinate, which is an angle
    nodes = chain.nodes[0]
    entry["point"] = tidied(flow.step, nodes[nodes[:, 0].argmax()])
    if flow.height:
        entry["crossings"] = _crossings(flow.step, flow.height, chain)
    return entry


def _crossings(step: Dynamics, height: Callable[[Points], Points], chain: ClosedChains) -> Points:
    nodes = chain.nodes[0]
    moves = step.gaps(np.roll(nodes, -1, axis=0), nodes)
    ends = np.roll(nodes, -1, axis=0)
    ends = np.where(np.abs(nodes + moves - ends) > 1e-9, nodes + moves, ends)  # past an angle's end
    low, high = height(nodes), height(ends)
    # An orbit may lie in the section, and then its rounding errors are no crossings.
    rising = (low < 0) & (high >= 0) & (high - low > 1e-10)
    points, climb = nodes[rising], (high - low)[rising] * len(nodes) / chain.periods[0]
    for _ in range(6):
        points = points + step.gaps(step.advance(points, -height(points) / climb), points)
    return tidied(step, points)
