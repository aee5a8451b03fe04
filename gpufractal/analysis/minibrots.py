"""The minibrot and the Misiurewicz point that are nearest to a view, and views of them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from itertools import count
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from gpufractal.analysis.facts import Facts
from gpufractal.errors import InputError, warn
from gpufractal.rendering.resolve import with_system
from gpufractal.scene.scene import Scene
from gpufractal.scene.view import Matrix, View
from gpufractal.schema.digits import to_digits
from gpufractal.schema.section import AUTO, settled
from gpufractal.systems.pixels.escape import is_parameter_plane
from gpufractal.waiting import drain

if TYPE_CHECKING:
    from gpufractal.systems.pixels.minibrots.finder import Minibrot
    from gpufractal.systems.pixels.minibrots.misiurewicz import MisiurewiczPoint
    from gpufractal.systems.pixels.minibrots.nucleus import Search

T = TypeVar("T")
_ROUGH = to_digits(17)
_MOST_PIECES = 8000  # of a search that nobody can cancel: under a minute
_SLIGHT_SKEW, _MOST_SKEW = 0.1, 1 - 1e-10
_LAPS = 100  # of its period, that an iteration limit must allow for a minibrot to have an outline
_ONLY_A_BULB = "no island was found, so the minibrot is a bulb on a larger component"


def search(scene: Scene, onward: bool = False) -> Search[Minibrot]:
    """Look in the disc that fits the picture. The center and the starts must be worked out."""
    from gpufractal.systems.pixels.minibrots.finder import nearest_minibrot

    return nearest_minibrot(scene.system, *_disc(scene), onward)


def search_misiurewicz(scene: Scene) -> Search[MisiurewiczPoint]:
    from gpufractal.systems.pixels.minibrots.misiurewicz import nearest_misiurewicz

    return nearest_misiurewicz(scene.system, *_disc(scene))


def _disc(scene: Scene) -> tuple[tuple[Decimal, Decimal], Decimal]:
    view = scene.view
    side = Decimal(4) if view.span == AUTO else min(view.seen_span(scene.image.size))
    return settled(view.center), _ROUGH.divide(side, 2)


def framing(minibrot: Minibrot, view: View) -> View:
    """Return a view of the minibrot that undoes its skew, and is turned and mirrored as before."""
    skew = minibrot.skew if abs(minibrot.skew) > _SLIGHT_SKEW else 0j
    skew *= min(1.0, _MOST_SKEW / abs(skew)) if skew else 0
    stretch = np.array([[1 + skew.real, skew.imag], [skew.imag, 1 - skew.real]])
    left, factors, right = np.linalg.svd(view.orientation())
    matrix = view.matrix
    if skew or not math.isclose(*factors):
        turn = replace(view, matrix=View().matrix).orientation()
        matrix = as_matrix(turn.T @ stretch @ left @ right / math.sqrt(1 - abs(skew) ** 2))
        factors = np.ones(2)
    width = to_digits(4).divide(minibrot.width, Decimal(factors[0]))
    fit = "auto" if view.fit == "stretch" else view.fit
    return replace(view, center=minibrot.nucleus, span=(width, width), matrix=matrix, fit=fit)


def raised_limit(scene: Scene, period: int) -> int | None:
    """Return the iteration limit that a minibrot needs, if the scene gives a lower one."""
    limit, needed = scene.system.given().get("iterations"), _LAPS * period
    return needed if isinstance(limit, int) and limit < needed else None


def at_minibrot(scene: Scene, progress: Callable[[float], None]) -> Scene:
    """Return the scene framing its nearest minibrot, or a smaller one if it frames one already."""
    resolved = _searchable(scene, "minibrots")
    found = drain(search(resolved, onward=True), lambda step: progress(min(step.share, 0.99)))
    if not found.island:
        warn(_ONLY_A_BULB)
    if limit := raised_limit(scene, found.period):
        warn(f"system.iterations is raised to {limit:,}, for a period of {found.period:,}")
        scene = scene.replace({"system.iterations": limit})
    return replace(scene, view=framing(found, resolved.view))


def at_misiurewicz(scene: Scene, progress: Callable[[float], None]) -> Scene:
    """Return the scene centered on its nearest Misiurewicz point."""
    steps = search_misiurewicz(_searchable(scene, "Misiurewicz points"))
    found = drain(steps, lambda step: progress(min(step.share, 0.99)))
    return replace(scene, view=replace(scene.view, center=found.place))


def _searchable(scene: Scene, sought: str) -> Scene:
    resolved = with_system(scene).resolved()
    if not resolved.system.parameter_names():
        raise InputError(f"{sought} lie in a parameter plane, such as that of mandelbrot")
    if resolved.view.center == AUTO:
        raise InputError("give view.center and view.span, to say where to look")
    return resolved


def as_matrix(array: np.ndarray) -> Matrix:
    (a, b), (c, d) = (array.round(14) + 0.0).tolist()
    return (a, b), (c, d)


def add_minibrot(scene: Scene, facts: Facts, progress: Callable[[float], None] | None) -> None:
    if not is_parameter_plane(scene.system) or scene.view.center == AUTO:
        return

    def sought(steps: Search[T], name: str, option: str) -> T | None:
        pieces = count()

        def report(step: tuple[str, float]) -> None:
            if progress is not None:
                progress(min(step[1], 0.99))
            if next(pieces) == _MOST_PIECES:
                raise InputError(f"the search is a long one; {option} in the window go on")

        try:
            return drain(steps, report)
        except InputError as error:
            facts.note(f"no {name}: {error}")
            return None

    if minibrot := sought(search(scene), "minibrot", "--minibrot and N"):
        _add_minibrot(minibrot, scene, facts)
    if point := sought(search_misiurewicz(scene), "Misiurewicz point", "--misiurewicz and Shift+N"):
        place = [f"{part:f}" for part in point.place]
        facts.add("misiurewicz_point", place, "Newton's method; a simple one near the center")
        facts.add("misiurewicz_preperiod", point.preperiod, "steps from the start to the cycle")
        facts.add("misiurewicz_period", point.period, "of the cycle")
        facts.add("misiurewicz_multiplier", point.multiplier, "of the cycle")


def _add_minibrot(found: Minibrot, scene: Scene, facts: Facts) -> None:
    framed = framing(found, view := scene.view)
    assert isinstance(framed.span, tuple)
    nucleus = [f"{part:f}" for part in found.nucleus]
    facts.add("minibrot_period", found.period, "the first found in view, or else near it")
    facts.add("minibrot_nucleus", nucleus, "Newton's method; as view.center, it frames it")
    facts.add("minibrot_size", f"{found.size:e}", f"against the set of z^{found.degree} + c")
    facts.add("minibrot_angle", found.angle, "in degrees, anticlockwise")
    facts.add(
        "minibrot_span", [f"{side:e}" for side in framed.span], "the view.span that frames it"
    )
    if framed.matrix != view.matrix:
        facts.add("minibrot_matrix", framed.matrix, "the view.matrix that undoes its skew")
    if not found.island:
        facts.note(_ONLY_A_BULB)
