"""The equilibria of a flow, and the fixed points of a map."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gpufractal.analysis.facts import Facts
from gpufractal.analysis.shooting import (
    Flags,
    has_neighbors,
    least_steps,
    newton,
    sizes,
    spread,
    tidied,
)
from gpufractal.analysis.stability import described, eigenvalues_of
from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import Dynamics

_SEEDS, _REACH, _ROUNDS, _MOST_LISTED = 1500, 100, 80, 32
_SAME, _SAME_IF_SINGULAR = 1e-7, 1e-4  # rounding blurs a multiple root


@dataclass(frozen=True)
class _Equation:
    written: Dynamics
    flow: bool

    def residuals(self, points: Points) -> Points:
        images = self.written.advance(points)
        return images if self.flow else self.written.gaps(images, points)

    def slopes(self, points: Points) -> Points:
        return self.written.jacobians(points) - np.eye(points.shape[1]) * (not self.flow)

    def solved(self, guesses: Points) -> Points:
        """Return a root for each guess, or NaN."""

        def correction(points: Points) -> Points:
            steps = least_steps(self.slopes(points), -self.residuals(points))
            excess = np.abs(steps).max(axis=1) / (2 * sizes(points))
            return np.asarray(steps / np.maximum(excess, 1)[:, None])

        points = newton(correction, guesses, _ROUNDS)
        size = sizes(points)[:, None]
        # A formula that only fades away, as exp(-x) does, is not small against its own slope.
        steepness = np.nansum(np.abs(self.slopes(points + 1e-3 * size)), axis=1)
        small = np.abs(self.residuals(points)) <= 1e-10 * size * steepness
        return np.where(
            (small.all(axis=1) & (steepness.max(axis=1) > 1e-12))[:, None], points, np.nan
        )

    def entry(self, point: Points) -> tuple[dict[str, object], bool]:
        """Return its facts, and whether the equation is singular there."""
        nudge = 1e-7 * sizes(point) * np.cos(np.arange(len(point)))
        jacobian, *beside = self.written.jacobians(np.array([point, point + nudge, point - nudge]))
        blur, norm = np.abs(beside - jacobian).max(), np.abs(jacobian).max()
        if not blur < 1e-3 * max(norm, 1):
            return {"point": point, "type": "not differentiable"}, False
        values, slack = eigenvalues_of(jacobian), float(1e-10 * norm)
        singular = np.linalg.svd(self.slopes(point[None])[0], compute_uv=False) <= slack + 10 * blur
        slack += 10 * blur * singular.any()  # only a multiple root's place is in doubt
        return {"point": point, **described(values, self.flow, slack)}, bool(singular.any())


def add_equilibria(written: Dynamics, flow: bool, visited: Points, facts: Facts) -> Points:
    """Search from the `visited` points too, and return those that are listed."""
    equation, words = _Equation(written, flow), "equilibria" if flow else "fixed points"
    origin = np.zeros((1, written.size))
    seeds = np.concatenate([origin, spread(written, _SEEDS, _REACH), visited])
    roots = equation.solved(seeds)
    roots = tidied(written, roots[np.isfinite(roots).all(axis=1)])
    roots = roots[np.argsort(np.linalg.norm(roots, axis=1).round(9), kind="stable")]
    entries: list[dict[str, object]] = []
    rare = continua = False
    while len(roots) and len(entries) < _MOST_LISTED:
        point = roots[0]
        entry, singular = equation.entry(point)
        near = (_SAME_IF_SINGULAR if singular else _SAME) * sizes(point)
        same = np.abs(written.gaps(roots, point)).max(axis=1) < near
        roots = roots[~same]
        if singular and has_neighbors(equation.solved, point):
            if continua:
                continue
            continua, entry["isolated"] = True, False
            roots = roots[~_on_continuum(equation, roots)]
        else:
            rare |= bool(same.sum() < 3)
        entries.append(entry)
    entries.sort(key=lambda entry: np.round(np.array(entry["point"]), 7).tolist())
    method = f"Newton's method from {len(seeds):,} points, on orbits and out to {_REACH}"
    method += f"; eigenvalues of the exact Jacobian. {words.capitalize()} far off can be missed"
    facts.add(words.replace(" ", "_"), entries, method)
    if continua:
        facts.note(f"{words} fill a curve or more; one that is not `isolated` stands for them all")
    if len(roots):
        facts.note(f"there are more {words} than the {_MOST_LISTED} nearest the origin, as listed")
    elif rare:
        facts.note(f"some {words} were reached from very few starts, so others may be missing")
    return np.array([entry["point"] for entry in entries]).reshape(-1, written.size)


def _on_continuum(equation: _Equation, roots: Points) -> Flags:
    """Tell which roots have others beside them, along the direction that is most singular."""
    slopes = np.nan_to_num(equation.slopes(roots), posinf=0, neginf=0)
    nudges = 1e-3 * sizes(roots)[:, None] * np.linalg.svd(slopes)[0][..., -1]
    drift = np.linalg.norm(equation.solved(roots + nudges) - roots, axis=1)
    return np.asarray(drift > 0.5 * np.linalg.norm(nudges, axis=1))
