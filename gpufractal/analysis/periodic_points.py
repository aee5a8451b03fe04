"""The cycles of low period of a map, or of a flow that is forced periodically."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gpufractal.analysis.facts import Facts
from gpufractal.analysis.shooting import ClosedChains, Flags, has_neighbors, sizes, spread, tidied
from gpufractal.analysis.stability import described_cycle, multipliers_of
from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics

_LONGEST, _LONGEST_FORCED, _MOST_LISTED, _MOST_COUNTED = 8, 4, 24, 120
_GUESSES, _FORCED_NODES = 900, 12_000  # for each period
_ROUNDS, _ORBITS, _BEATS, _MOST_NODES = 30, 96, 40, 256
_SAME, _SAME_IF_SINGULAR, _CLOSED = 1e-6, 1e-4, 1e-11


def add_map_cycles(written: Dynamics, visited: Points, facts: Facts) -> None:
    """Begin at period 2, since the fixed points have a search of their own."""
    arcs = _arcs(written, visited, 1.0, 1, _BEATS)
    _add(written, arcs, None, range(2, _LONGEST + 1), facts)


def add_forced_cycles(
    step: Dynamics, visited: Points, beat: float, dt: float, facts: Facts
) -> None:
    """`beat` is the time after which the velocity repeats."""
    arcs = _arcs(step, visited, beat, int(np.clip(beat / dt, 32, _MOST_NODES)), _BEATS // 3)
    _add(step, arcs, beat, range(1, _LONGEST_FORCED + 1), facts)


def _arcs(step: Dynamics, visited: Points, beat: float, nodes: int, beats: int) -> Points:
    """Follow orbits on and around the visited points: orbits x beats x nodes x coordinates."""
    random, size = np.random.default_rng(0), step.dimensions
    starts = spread(step, _ORBITS, 8)
    if len(visited):
        reach = np.maximum(np.ptp(visited, axis=0), 0.2 * np.abs(visited).max())
        around = visited.mean(axis=0) + reach * random.uniform(-0.8, 0.8, (_ORBITS, size))
        starts = np.concatenate([starts, around, random.choice(visited, _ORBITS // 2)])
    states = [step.states_at(starts)]
    for _ in range(beats * nodes - 1):
        states.append(step.advance(states[-1], beat / nodes))
    return np.array(states)[..., :size].swapaxes(0, 1).reshape(len(starts), beats, nodes, size)


def _guesses(step: Dynamics, arcs: Points, period: int, count: int) -> Points:
    """Take the runs that come nearest to closing, any runs, and arcs in any order."""
    random, (_, beats, nodes, size) = np.random.default_rng(period), arcs.shape
    tame = np.abs(arcs).max(axis=(2, 3)) < 1e4
    if not tame.any():
        return np.empty((0, period * nodes, size))
    gaps = np.abs(step.gaps(arcs[:, period:, 0], arcs[:, :-period, 0])).max(axis=2)
    gaps = np.where(tame[:, period:] & tame[:, :-period], gaps, np.inf)
    nearest = np.argsort(gaps.min(axis=1), kind="stable")[: count // 4]
    orbits = np.concatenate([nearest, random.integers(len(arcs), size=count // 4)])
    # Early arcs are preferred, since the late ones may all have come to one place.
    firsts = random.random(count // 4) ** 3 * (beats - period)
    firsts = np.concatenate([gaps.argmin(axis=1)[nearest], firsts.astype(np.intp)])
    runs = arcs[orbits[:, None], firsts[:, None] + np.arange(period)]
    weights = (tame / np.arange(1, beats + 1) ** 1.5)[tame]
    picks = random.choice(len(weights), (count - len(runs), period), p=weights / weights.sum())
    return np.concatenate([runs, arcs[tame][picks]]).reshape(count, period * nodes, size)


def _is_closed(chains: ClosedChains) -> Flags:
    worst = (np.abs(chains.misses()).max(axis=2) / sizes(chains.nodes)).max(axis=1)
    return np.asarray(worst < _CLOSED)


def _add(step: Dynamics, arcs: Points, beat: float | None, periods: range, facts: Facts) -> None:
    firsts, nodes = arcs[:, 0, 0], arcs.shape[2]
    stride = float(np.percentile(np.abs(firsts - firsts.mean(axis=0)).max(axis=1), 75))
    entries, counts, doubtful = [], [], []
    for period in periods:
        count = max(_FORCED_NODES // (period * nodes), 24) if beat else _GUESSES
        guesses = _guesses(step, arcs, period, count)
        chains = ClosedChains(step, guesses, np.full(len(guesses), period * (beat or 1.0)))
        chains = chains.closed(_ROUNDS, stride)
        found, hits = _distinct(chains[_is_closed(chains)], period, beat is not None)
        isolated = all(entry.get("isolated", True) for entry in found)
        if not isolated:
            facts.note(
                "some cycles fill a curve or more; one that is not `isolated` stands for them"
            )
        entries += found
        counts.append([period, len(found) if isolated else None])
        doubtful += [period] * (min(hits, default=3) < 3)
        if hits.count(1) > _MOST_COUNTED / 4 or len(hits) >= _MOST_COUNTED:
            break
    span = f"periods {periods[0]} to {counts[-1][0]}" + f", in units of {beat or 0:.7g}" * bool(
        beat
    )
    method = f"Newton's method on whole cycles, from guesses along orbits; {span}"
    method += "; Runge-Kutta steps, halved until the points stand" * bool(beat)
    facts.add("periodic_orbits", entries[:_MOST_LISTED], method)
    method = f"[period, cycles found], of which the first {_MOST_LISTED} are listed; lower bounds"
    facts.add("periodic_orbit_counts", counts, method)
    if doubtful:
        listed = ", ".join(map(str, doubtful))
        facts.note(f"cycles of period {listed} were hard to reach, so others may well be missing")


def _distinct(
    chains: ClosedChains, period: int, forced: bool
) -> tuple[list[dict[str, object]], list[int]]:
    """Describe those of no shorter period, and count how often each isolated one was reached."""
    step, nodes = chains.step, chains.nodes.shape[1] // period
    points = chains.nodes[:, ::nodes]
    returns = np.abs(step.gaps(points[:, 1:], points[:, :1])).max(axis=2)
    prime = (returns > _SAME * sizes(points[:, :1])).all(axis=1)
    chains, points, returns = chains[prime], points[prime], returns[prime]
    matrices, _ = chains.monodromies()
    smooth = np.isfinite(matrices.sum(axis=(1, 2)))
    values = np.linalg.eigvals(np.where(smooth[:, None, None], matrices, 0))
    singular = np.abs(values - 1).min(axis=1) < 1e-5
    near = np.where(singular, _SAME_IF_SINGULAR, _SAME) * sizes(points[:, 0])
    left = np.flatnonzero(smooth & (returns > near[:, None]).all(axis=1))
    kept: list[tuple[int, bool]] = []
    hits: list[int] = []
    while len(left) and len(kept) < _MOST_COUNTED:
        first = left[0]
        gaps = np.abs(step.gaps(points[left, :1], points[first])).max(axis=2).min(axis=1)
        same = gaps < near[first]
        if family := singular[first] and _is_in_family(chains[[first]]):
            same |= singular[left]
        hits += [int(same.sum())] * (not family)
        kept.append((first, not family))
        left = left[~same]
    chains = chains[[index for index, _ in kept]]
    if forced and kept:
        chains = _refined(chains)
    entries = _entries(chains, period, forced, [isolated for _, isolated in kept])
    return sorted(entries, key=lambda entry: np.round(np.array(entry["points"]), 7).tolist()), hits


def _is_in_family(chain: ClosedChains) -> bool:
    def solved(guesses: Points) -> Points:
        nudged = replace(chain, nodes=guesses, periods=chain.periods.repeat(len(guesses)))
        nudged = nudged.closed(2 * _ROUNDS, 1.0, 1e-11)
        return np.where(_is_closed(nudged)[:, None, None], nudged.nodes, np.nan)

    return has_neighbors(solved, chain.nodes[0])


def _refined(chains: ClosedChains) -> ClosedChains:
    for _ in range(4):
        coarse, chains = chains, chains.doubled().closed(6, 1.0, 1e-11)
        if not (np.abs(chains.nodes[:, 0] - coarse.nodes[:, 0]) > 1e-6).any():
            break
    return chains


def _entries(
    chains: ClosedChains, period: int, forced: bool, isolated: list[bool]
) -> list[dict[str, object]]:
    entries = []
    for index, (matrix, determinant) in enumerate(zip(*chains.monodromies(), strict=True)):
        if not (np.isfinite(matrix).all() and _is_closed(chains[[index]])[0]):
            continue  # it was an artifact of the coarse steps
        points = tidied(chains.step, chains.nodes[index, :: chains.nodes.shape[1] // period])
        entry: dict[str, object] = {"period": period}
        entry |= {"time": chains.periods[index]} if forced else {}
        entry |= described_cycle(multipliers_of(matrix, determinant), 1e-5 if forced else 1e-7)
        entry["points"] = np.roll(points, -np.lexsort(points.T[::-1].round(9))[0], axis=0)
        entries.append(entry | ({} if isolated[index] else {"isolated": False}))
    return entries
