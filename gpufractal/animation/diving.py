"""The autopilot: it zooms toward detail in small pictures, ahead of a film or of the window."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from gpufractal.analysis.detail import Detail, Grid
from gpufractal.animation.interpolation.flight import exp, log
from gpufractal.animation.moves import between
from gpufractal.engines.registry import engine_for
from gpufractal.errors import InputError, collected_warnings
from gpufractal.rendering.renderer import Renderer
from gpufractal.scene.scene import Scene
from gpufractal.scene.view import View
from gpufractal.schema.digits import to_digits
from gpufractal.schema.section import AUTO, settled

ZOOM = 3  # from one look to the next
USUAL_RATE = 2.0  # the magnification in a second
_USUAL_SECONDS = 20.0
_PIXELS, _LEAST_SIDE = 6000, 16  # of a look
_TRIES = 4  # places of one view that are looked at
_SETBACKS = 24  # views that are given up before the dive is, unless it gets deeper
_HOPELESS = 0.9  # a flaw
_FEWEST_STEPS, _MOST_STEPS = 256, 2**24
_SPANS = to_digits(12)
_FINEST = Decimal("1e-100000")
_NO_DETAIL = "there is no detail in view to dive toward; move to the set's edge, or zoom out"


@dataclass(frozen=True)
class Waypoint:
    view: View  # whose span is the whole rectangle in sight
    steps: int  # an iteration limit that shows it well

    @property
    def width(self) -> Decimal:
        assert isinstance(self.view.span, tuple)
        return self.view.span[0]

    def raised_limit(self, scene: Scene) -> dict[str, object]:
        """Return the change that the scene needs here, if it gives too low a limit."""
        limit = scene.system.given().get("iterations")
        too_low = isinstance(limit, int) and limit < self.steps
        return {"system.iterations": self.steps} if too_low else {}


@dataclass
class _Look:
    view: View
    detail: Detail
    places: list[Grid]  # that are still to be tried


def check_divable(scene: Scene) -> None:
    if not scene.system.fills_view:
        raise InputError(
            "a dive needs a per-pixel kind (escape, newton or basin), "
            f"and this is {scene.system.kind}"
        )


class Autopilot:
    """Its way follows from the scene and `image.seed` alone."""

    def __init__(self, scene: Scene, renderer: Renderer) -> None:
        check_divable(scene)
        self._renderer, self._random = renderer, np.random.default_rng(scene.image.seed)
        shrink = math.sqrt(_PIXELS / math.prod(scene.image.size))
        self._size = tuple(max(_LEAST_SIDE, round(side * shrink)) for side in scene.image.size)
        usual, others = engine_for(scene.system).field_names(scene)
        by = scene.color.by if scene.color.by in ("basin", "period") else "basin"
        self._classes = [by] if by in usual + others * (by == scene.color.by) else []
        still = replace(scene, keyframes=()).replace({"figure.sheet": None})
        self._scene, detail = self._computed(still.replace({"image.size": self._size}))
        view = self._scene.resolved().view
        view = replace(view, span=view.seen_span(scene.image.size))
        self._trail = [self._look_of(view, detail)]
        self.start = Waypoint(view, 1)

    def waypoints(self, end: Decimal = _FINEST) -> Iterator[Waypoint]:
        """Yield ever narrower views, down to the width `end`. After a dead end it goes back."""
        trail, deepest, setbacks, at = self._trail, 0, 0, self.start
        while at.width > end:
            if (look := self._best_within(trail[-1], end)) is None:
                trail.pop()
                if not trail or (setbacks := setbacks + 1) > _SETBACKS:
                    lost = f"the detail here ends at a span of about {at.width:.0e}"
                    raise InputError(f"{lost}; try another seed or view" if deepest else _NO_DETAIL)
                continue
            trail.append(look)
            if len(trail) > deepest:
                deepest, setbacks = len(trail), 0
            del trail[:-_SETBACKS]
            deepest = min(deepest, _SETBACKS)
            yield (at := Waypoint(look.view, max(at.steps, 2 * math.ceil(look.detail.slowest))))

    def _best_within(self, outer: _Look, end: Decimal) -> _Look | None:
        """Return the first flawless view among those left, or else the least flawed."""
        limit = min(max(_FEWEST_STEPS, 4 * math.ceil(outer.detail.slowest)), _MOST_STEPS)
        tried: list[tuple[View, Detail, Grid]] = []
        while outer.places and (not tried or tried[-1][1].flaw):
            view = self._inner_view(outer.view, place := outer.places.pop(0), end)
            scene = replace(self._scene, view=view).replace({"system.iterations": limit})
            tried.append((view, self._computed(scene)[1], place))
        # A view that is bare already may lead to a barer one, as long as something is left.
        bound = max(_HOPELESS, outer.detail.flaw + 0.05)
        tried = sorted((each for each in tried if each[1].flaw < bound), key=lambda t: t[1].flaw)
        outer.places += [place for _, _, place in tried[1:]]
        return self._look_of(*tried[0][:2]) if tried else None

    def _inner_view(self, outer: View, offset: Grid, end: Decimal) -> View:
        assert isinstance(outer.span, tuple)
        frame = outer.frame((self._size[0], self._size[1]))
        width = max(_SPANS.divide(outer.span[0], ZOOM), end)
        height = _SPANS.divide(width, _SPANS.divide(*outer.span))
        return replace(outer, center=frame.point_at(offset, frame.pixel), span=(width, height))

    def _look_of(self, view: View, detail: Detail) -> _Look:
        return _Look(view, detail, detail.places(ZOOM, self._random, _TRIES))

    def _computed(self, scene: Scene) -> tuple[Scene, Detail]:
        with collected_warnings():  # the pictures that are kept give their own
            fields = self._renderer.compute(scene, ["smooth", *self._classes])
        return fields.scene, Detail(fields["smooth"], *(fields[name] for name in self._classes))


def dive(
    scene: Scene,
    renderer: Renderer,
    span: Decimal | None = None,
    rate: float | None = None,
    ease: str = "spline",
    progress: Callable[[float], None] = lambda share: None,
) -> Scene:
    """Add a zoom to where the autopilot ends. Any two of span, rate and length fix the third."""
    moving = [key for keyframe in scene.keyframes for key, _ in keyframe.changes.items]
    for key in (*moving, *(key for key, _ in scene.animation.formulas.items)):
        if key.startswith(("system.", "view.center", "view.span")) and key != "system.iterations":
            raise InputError(f"{key} moves too, and the detail would not stay; keep one of the two")
    animation, laps = scene.animation, 1 + scene.animation.loop
    length = animation.duration
    if length == AUTO and animation.frames != AUTO:
        length = animation.frames / animation.fps
    if span is not None and rate is not None and length != AUTO:
        raise InputError("the final span, the rate and the length are all given; give only two")
    pilot, speed = Autopilot(scene, renderer), math.log(rate or USUAL_RATE)
    start = last = pilot.start
    seconds = _USUAL_SECONDS if length == AUTO else length / laps
    if span is None:
        depth = min(speed * seconds, log(start.width) - log(_FINEST))
        span = to_digits(6).multiply(start.width, exp(-depth))
    if span >= start.width:
        raise InputError(f"it would end no deeper than it begins, at a span of {start.width:.3g}")
    depth = log(start.width) - log(span)
    for last in pilot.waypoints(span):
        progress(min((log(start.width) - log(last.width)) / depth, 0.99))
    if length == AUTO:
        seconds = max(0.1, round(depth / speed, 1))
        scene = scene.replace({"animation.duration": seconds * laps} if scene.keyframes else {})
    first, end = (
        {"view.center": settled(w.view.center), "view.span": w.view.span} for w in (start, last)
    )
    return between(scene.replace(last.raised_limit(scene)), first, end, ease, seconds)
