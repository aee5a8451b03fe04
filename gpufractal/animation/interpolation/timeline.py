"""A scene as a function of time."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from gpufractal.animation.interpolation.fine import DEEP, SPARE_DIGITS, gap_between, parts_of
from gpufractal.animation.interpolation.flight import Approach, Flight, Pair, log
from gpufractal.animation.interpolation.poses import FLIGHT, FLOWN, Poses, Prepare, moving_layers
from gpufractal.animation.interpolation.tracks import Track, matrices_of
from gpufractal.color.shading import palette_of
from gpufractal.errors import InputError, read_as
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.parse import parse
from gpufractal.formula.tree import number, substitute
from gpufractal.rendering.resolve import with_color_defaults, with_system
from gpufractal.scene.layers import in_layer, painted, split_key
from gpufractal.scene.scene import Scene, base_of
from gpufractal.schema.constants import Scalar
from gpufractal.schema.section import AUTO
from gpufractal.schema.values import Whole

_PERIODS = {"view.rotation": 360, "view.turn": 360, "view.tilt": 360, "color.light_angle": 360}
_PERIODS |= {"color.trap_rotation": 360}
_PLACES = ("view.center", "system.params")  # whose digits a deep view magnifies


class Timeline:
    """The scene itself is the keyframe at time 0, as far as none says otherwise.

    Each key has its own track, through the keyframes that name it.
    """

    def __init__(self, scene: Scene, prepare: Prepare) -> None:
        self.length = scene.keyframes[-1].time if scene.keyframes else 0.0
        self._formulas = {
            key: parse(text, ["t"], "complex") for key, text in scene.animation.formulas.items
        }
        poses = Poses(scene, prepare)
        self._layers: dict[int, Timeline] = {}
        self._named = {key for keyframe in scene.keyframes for key, _ in keyframe.changes.items}
        for index, layer in moving_layers(scene, poses.opening, prepare).items():
            try:
                self._layers[index] = Timeline(layer, prepare)
            except InputError as error:
                raise in_layer(index, error) from None
        if not (poses.keys or self._formulas or self._layers):
            raise InputError(
                "nothing moves: add [[keyframe]] tables with a time above 0, or an option such as "
                "--zoom, --to or --sweep"
            )
        self.still = poses.opening
        values = {key: poses.values(key) for key in poses.keys}
        if "system.maps" in values and "system.probabilities" in values:
            values["system.probabilities"] = _shared_out(values["system.probabilities"])
        self.cyclic = self._ends_as_it_began(values)
        self.cyclic &= all(layer.cyclic for layer in self._layers.values())
        closed = self.cyclic and scene.animation.loop
        self.laps = 2 if scene.animation.loop and not self.cyclic else 1  # there and back, or once
        stops = values.pop(FLIGHT, None)
        self._tracks = {
            key: Track(key, poses.timing(key, closed), values[key], self.still) for key in values
        }
        self.flight: Flight | None = None
        if stops:
            timing = poses.timing(FLIGHT, closed)
            self.flight = Flight(timing, stops, self._turned, scene.animation.centering)

    @property
    def moving_keys(self) -> set[str]:
        layers = (f"layer.{n}.{k}" for n, layer in self._layers.items() for k in layer.moving_keys)
        return {*self._tracks, *self._formulas, *(FLOWN if self.flight else ()), *layers}

    @property
    def approach(self) -> Approach | None:
        """The motion of the view, if it is a zoom about one point."""
        if self.flight is None:
            return None
        leading = ("view.center",) if self.flight.fixed_center else FLOWN
        led = any(key.startswith(leading) for key in self._formulas)
        return None if led else self.flight.approach

    def log_span(self, share: float) -> list[float] | None:
        """Return the logarithms of the width and the height in view, if those move."""
        if any(key.startswith("view.span") for key in self._formulas):
            scene = self.at(share)
            return [log(side) for side in scene.view.seen_span(scene.image.size)]
        return self.flight.logs_at(share * self.length) if self.flight else None

    def at(self, share: float) -> Scene:
        """Return the scene when that share of the time has passed."""
        changes = self._changes_at(share)
        return read_as(f"at {share:.0%} of the animation", self.still.replace, changes)

    def _changes_at(self, share: float) -> dict[str, Any]:
        time = share * self.length
        changes = {key: track.at(time) for key, track in self._tracks.items()}
        if self.flight is not None:
            changes["view.center"], changes["view.span"] = self.flight.at(time)
            changes = self._shared_reference(self.flight, time) | changes
        for index, layer in self._layers.items():
            # What a layer's flight does not name stays with the base's.
            idle = [key for key in FLOWN if not any(k.startswith(key) for k in layer._named)]
            own = layer._changes_at(share).items()
            changes |= {f"layer.{index}.{key}": value for key, value in own if key not in idle}
        changes |= self._formulas_at(share, changes.get("view.span", self.still.view.span))
        maps, weights = changes.get("system.maps"), changes.get("system.probabilities", AUTO)
        if maps and weights != AUTO and len(weights) != (count := len(matrices_of(maps))):
            changes["system.probabilities"] = _fitted(weights, count)
        return changes

    def _shared_reference(self, flight: Flight, time: float) -> dict[str, Any]:
        """Let the frames of a deep flight share one exact orbit, though their centers differ."""
        center, span = flight.anchor_at(time)
        free = self.still.system.goes_deep and self.still.engine.reference == AUTO
        wanted = free and min(span) < DEEP and not flight.fixed_center
        return {"engine.reference": center} if wanted else {}

    @property
    def _turned(self) -> bool:
        moving = (*self._tracks, *self._formulas)
        turns = any(key.startswith(("view.rotation", "view.matrix")) for key in moving)
        return turns or not np.array_equal(self.still.view.orientation(), np.eye(2))

    def _formulas_at(self, share: float, span: Any) -> dict[str, Any]:
        """Evaluate the formulas, to the digits that the view needs; else its span is `span`."""
        values = {key: self._formula(key, share) for key in self._formulas}
        sides = [] if span == AUTO else [*span] if isinstance(span, tuple) else [span]
        for key in (key for key in values if key.startswith("view.span")):
            side, imaginary = self._exactly(key, share, SPARE_DIGITS)
            if side.is_finite() and not imaginary and side > 0:
                sides = [side] if key == "view.span" else [*sides, side]
                values[key] = side if side < DEEP else values[key]
        if sides and min(sides) < DEEP:
            for key in (key for key in values if key.startswith(_PLACES)):
                x, y = self._exactly(key, share, SPARE_DIGITS - min(sides).adjusted())
                values[key] = (x, y) if y or key == "view.center" else x
        return values

    def _exactly(self, key: str, share: float, digits: int) -> Pair:
        return parts_of(substitute(self._formulas[key], {"t": number(share)}), digits)

    def _formula(self, key: str, share: float) -> Any:
        value = complex(evaluate(self._formulas[key], {"t": share}, "complex"))
        scene, own = _owner(self.still, key)
        declared = scene._setting(own)
        if declared is not None and isinstance(declared.type, Whole) and math.isfinite(value.real):
            return round(value.real)
        is_real = abs(value.imag) <= 1e-15 * abs(value.real) and key != "view.center"
        return value.real if is_real else value

    def _ends_as_it_began(self, values: Mapping[str, Sequence[Any]]) -> bool:
        span = values[FLIGHT][0][1] if FLIGHT in values else self.still.view.span
        first, last = (self._formulas_at(share, span) for share in (0, 1))
        span = first.get("view.span", span)
        ends = {**values, **{key: [first[key], last[key]] for key in first}}
        return all(
            _meet(path[0], path[-1], span)
            if key in first and any(isinstance(end, Decimal | tuple) for end in path)
            else _alike(key, path[0], path[-1], self.still)
            for key, path in ends.items()
        )


def _owner(scene: Scene, key: str) -> tuple[Scene, str]:
    """Return the picture that a key belongs to, and the key's name there."""
    inner = split_key(key)
    if inner and inner[0] < len(scene.layers):
        return scene.layer_scenes[inner[0]], inner[1]
    return scene, key


def palette_period(scene: Scene) -> int:
    """Return the shift that brings the palette back: an open one runs there and back."""
    heirs = [n for n in painted(scene.layers) if not scene.layers[n].gives("color.offset")]
    scenes = (base_of(scene), *(scene.layer_scenes[index] for index in heirs))
    colors = (with_color_defaults(with_system(each)).resolved().color for each in scenes)
    return 1 if all(palette_of(color).cyclic for color in colors) else 2


def _fitted(weights: Sequence[Any], count: int) -> list[float]:
    """Share weights out among repeated maps, or gather them again."""
    numbers = np.array([float(Scalar().parse(weight)) for weight in weights])
    numbers /= numbers.sum()
    if count < len(numbers):
        return [float(w) for w in np.bincount(np.arange(len(numbers)) % count, numbers)]
    owners = np.arange(count) % len(numbers)
    return [float(w) for w in (numbers / np.bincount(owners))[owners]]


def _shared_out(lists: list[Any]) -> list[Any]:
    if AUTO in lists or len(set(map(len, lists))) == 1:
        return lists
    return [_fitted(weights, max(map(len, lists))) for weights in lists]


def _meet(first: Any, last: Any, span: Any) -> bool:
    """Tell whether two places or spans differ by much less than a pixel of a deep view."""
    one, other = (
        end if isinstance(end, tuple) else (Decimal(end.real), Decimal(end.imag))
        for end in (first, last)
    )
    if span == AUTO or not all(part.is_finite() for part in (*one, *other)):
        return False
    gap, width = gap_between(one, other), Decimal(min(span) if isinstance(span, tuple) else span)
    return not gap or gap.adjusted() < width.adjusted() - 9


def _alike(key: str, first: Any, last: Any, scene: Scene) -> bool:
    """Tell whether a key ends as it began, whole turns apart."""
    if first == last:
        return True
    scene, key = _owner(scene, key)
    are_lists = all(isinstance(value, list) and value for value in (first, last))
    if key in ("system.maps", "system.edges") and are_lists:
        one, other = (matrices_of(value, 2 * key.endswith("edges")) for value in (first, last))
        return one.shape == other.shape and np.allclose(one, other, atol=1e-9)
    if not all(isinstance(value, int | float | complex) for value in (first, last)):
        return False
    period = 360 if key.endswith(".turn") else _PERIODS.get(key)
    if key == "color.offset":
        period = palette_period(scene)
    if not math.isfinite(gap := abs(last - first)):
        return False
    return bool(abs(math.remainder(gap, period) if period else gap) < 1e-9 * max(1, abs(first)))
