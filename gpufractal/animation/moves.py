"""Common motions, each written into a scene's keyframes or formulas."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from gpufractal.animation.interpolation.fine import DEEP
from gpufractal.animation.interpolation.flames import matched_scenes
from gpufractal.animation.interpolation.flight import log
from gpufractal.animation.interpolation.poses import opening
from gpufractal.animation.interpolation.timeline import palette_period
from gpufractal.animation.interpolation.tracks import value_at
from gpufractal.errors import InputError
from gpufractal.formula.text import to_text
from gpufractal.rendering.calls import shared_renderer
from gpufractal.rendering.painting import prepared
from gpufractal.rendering.renderer import session_of
from gpufractal.rendering.resolve import with_system
from gpufractal.scene.animation import dotted
from gpufractal.scene.named_colorings import own_params
from gpufractal.scene.scene import Scene
from gpufractal.schema.constants import Scalar
from gpufractal.schema.section import AUTO, Section, SettingError
from gpufractal.systems.base import Points, corners
from gpufractal.systems.points.flame.system import Flame

SECONDS = 6.0
_SECONDS_AN_OCTAVE = 0.5
_GROWN_STEPS = 200
_SURVEY_SIDE = 96
_FIRST_ENDED, _LAST_ENDED = 0.01, 0.998  # shares of the orbits that end
_MORPH = "morph"
_UNBLENDED = (
    *(f"system.{name}" for name in ("phases", "repeat_from", "program", "mapping")),
    "color.programs.",
)


def between(
    scene: Scene,
    first: Mapping[str, object],
    last: Mapping[str, object],
    ease: str,
    seconds: float = 0,
) -> Scene:
    """Add keyframes at the start and at the end."""
    end = (scene.keyframes[-1].time if scene.keyframes else seconds) or SECONDS
    added: list[Any] = [{"time": 0, **first}] * bool(first) + [{"time": end, "ease": ease, **last}]
    return replace(scene, keyframes=(*scene.keyframes, *added))


def toward(scene: Scene, target: Scene, ease: str) -> Scene:
    """Move every key in which another scene differs."""
    if scene.system.kind != target.system.kind:
        kinds = f"{scene.system.kind} cannot move to kind {target.system.kind}"
        raise InputError(f"--to: a scene of kind {kinds}; give two of one kind")
    if isinstance(scene.system, Flame):
        scene, target = matched_scenes(scene, target)
    elif scene.system != target.system:
        pairs = (scene, target), (target, scene)
        scene, target = (a.replace(a.system.movable_keys(b.system)) for a, b in pairs)
    ours, theirs = _keys_of(scene), _keys_of(target)
    if scene.color.programs == target.color.programs:  # their defaults move too
        ours, theirs = (
            _keys_of(s.replace({"color.params": own_params(s.color)})) for s in (scene, target)
        )
    # A parameter that only one of them has keeps its value.
    first = {key: value for key, value in theirs.items() if key not in ours}
    last = {key: value for key, value in theirs.items() if ours.get(key, value) != value}
    # One coloring cannot blend into another, and a switch would flash in the last frame.
    if last.pop("color.by", None):
        last = {k: v for k, v in last.items() if k not in ("color.levels", "color.range")}
    if last.pop("color.inside", None):
        last.pop("color.inside_levels", None)
    last.pop("color.scale", None)
    for key in last:
        if key.startswith(_UNBLENDED):
            what = "phases" if key == "system.repeat_from" else key.split(".")[1]
            remedy = f"give both scenes the same {key}, and let their parameters differ"
            raise InputError(f"--to: {what} cannot blend; {remedy}")
    if "system.formula" in last:
        first |= _blended(ours["system.formula"], last.pop("system.formula"))
        last[f"system.params.{_MORPH}"] = 1
        first |= _common_starts(scene, target)
    if "system.maps" in last:
        last.setdefault("system.probabilities", theirs["system.probabilities"])
    if "view.center" in last or "view.span" in last:
        last |= {key: theirs[key] for key in ("view.center", "view.span")}
    widths = [_width(s.view.span) for s in (scene, target)]
    if min(widths) < DEEP and "view.span" in last and "system.iterations" in last:
        # Counts grow with the depth much sooner than a blend of two limits would.
        deeper = ours if widths[0] < widths[1] else theirs
        first["system.iterations"] = deeper["system.iterations"]
        del last["system.iterations"]
    last |= _layer_moves(scene, target)
    if not last:
        raise InputError("--to: the two scenes do not differ in their system, view or colors")
    return between(scene, first, last, ease, _zoom_seconds(*widths))


def _layer_moves(scene: Scene, target: Scene) -> dict[str, object]:
    if len(scene.layers) != len(target.layers):
        raise InputError(
            "--to: the scenes differ in their number of layers; fade one by its opacity"
        )
    keys = (
        f"layer.{index}.{key}"
        for index, (ours, theirs) in enumerate(zip(scene.layers, target.layers, strict=True))
        if ours != theirs
        for key in ours.plain() | theirs.plain()
    )
    ends = {key: value_at(target, key) for key in keys}
    return {key: end for key, end in ends.items() if end not in (None, value_at(scene, key))}


def _keys_of(scene: Scene) -> dict[str, object]:
    tables = {table: getattr(scene, table).to_dict() for table in ("system", "view", "color")}
    for name, value in scene.system.given().items():
        if isinstance(value, Section):
            tables["system"][name] = value.to_dict()  # with its defaults
    return {key: value for key, value in dotted(tables).items() if value != {}}


def _blended(one: Any, other: Any) -> dict[str, object]:
    if isinstance(one, str) != isinstance(other, str) or (
        isinstance(one, list) and len(one) != len(other)
    ):
        raise InputError("--to: the two formulas have different variables")

    mixed = f"(1 - {_MORPH})*({{}}) + {_MORPH}*({{}})".format
    formula = mixed(one, other) if isinstance(one, str) else list(map(mixed, one, other))
    return {f"system.params.{_MORPH}": 0, "system.formula": formula}


def _common_starts(scene: Scene, target: Scene) -> dict[str, object]:
    """Pin the starts if both scenes share them, since a blend has more critical points."""
    ours, theirs = (value_at(with_system(s).resolved(), "system.starts") for s in (scene, target))
    return {"system.starts": ours} if ours == theirs and ours else {}


def _width(span: Any) -> Decimal:
    return Decimal(3) if span == AUTO else Decimal(span[0] if isinstance(span, tuple) else span)


def _zoom_seconds(one: Decimal, other: Decimal) -> float:
    return max(SECONDS, round(abs(log(one) - log(other)) / math.log(2) * _SECONDS_AN_OCTAVE, 1))


def zoom(scene: Scene, ease: str) -> Scene:
    """Zoom to the scene's own view, from one that has the whole system in its middle."""
    view = scene.view
    if view.span == AUTO:
        raise InputError("--zoom needs a view to end at; give --center and --span")
    system = with_system(scene).resolved().system
    if system.in_space:
        return between(scene, {"view.span": AUTO}, {"view.span": view.span}, ease)
    outline = system.outline() if system.host_orbits else _outline_on_device(scene)
    middle = (outline.min(axis=0) + outline.max(axis=0)) / 2
    center = middle if view.center == AUTO else np.array(view.center, float)
    offsets = np.linalg.solve(view.orientation(), (np.vstack([outline, center]) - middle).T)
    # The target must be in sight however the picture is turned, or the flight would rise first.
    is_turned = not np.array_equal(view.orientation(), np.eye(2))
    reach = np.maximum(np.abs(offsets).max(axis=1), is_turned * np.hypot(*(center - middle)))
    whole = [Decimal(f"{2.2 * max(side, reach.max() / 1000, 1e-9):.3g}") for side in reach]
    place = [round(part, 4 - max(whole).adjusted()) for part in middle.tolist()]
    first = {"view.span": whole, "view.center": place}
    last = {"view.span": view.span, "view.center": place if view.center == AUTO else view.center}
    return between(scene, first, last, ease, _zoom_seconds(whole[0], _width(view.span)))


def _outline_on_device(scene: Scene) -> Points:
    session = session_of(shared_renderer())
    view = prepared(session, scene.replace({"view": None}), "view").resolved().view
    (x, y), (across, up) = np.array(view.center, float), np.array(view.span, float) / 2
    return corners(x - across, x + across, y - up, y + up)


def _following(scene: Scene, key: str, formula: str) -> Scene:
    return scene.replace({"animation.formulas": {**scene.animation.formulas.plain(), key: formula}})


def circle(scene: Scene, radius: float | None) -> Scene:
    """Take c round its own value at `radius`, or else round 0 at its own distance."""
    if (given := value_at(scene, "system.params.c")) is None:
        raise SettingError("system.params.c", "--circle needs it; start from a Julia set")
    c = Scalar(real=False).parse(given)
    start, turn = f"({to_text(c.tree, {'t'})})", "exp(2*pi*i*t)"
    if radius is None and not c.value:
        raise InputError("--circle: c is 0, so give a radius, as in --circle 0.7885")
    path = f"{start}*{turn}" if radius is None else f"{start} + {radius!r}*{turn}"
    return _following(scene, "system.params.c", path)


def turntable(scene: Scene) -> Scene:
    """Move the eye once round the z axis."""
    turn = with_system(scene).resolved().system.viewpoint().get("turn")
    if turn is None:
        raise InputError(
            "--turntable needs a system in space; in the plane, use --sweep view.rotation=0:360"
        )
    return _following(
        scene, "view.turn", f"{turn if scene.view.turn == AUTO else scene.view.turn!r} + 360*t"
    )


def spin(scene: Scene) -> Scene:
    """Turn each transform of a flame once round."""
    if not isinstance(scene.system, Flame):
        raise InputError("--spin needs a flame; to turn a picture, use --sweep view.rotation=0:360")
    return _following(scene, "system.turn", f"{scene.system.turn!r} + 360*t")


def cycle(scene: Scene) -> Scene:
    """Shift the palette until it is back where it was."""
    return _following(scene, "color.offset", f"{scene.color.offset!r} + {palette_period(scene)}*t")


def grow(scene: Scene) -> Scene:
    """Let the points, the lines or the iterations appear."""
    if reveal := with_system(scene).resolved().system.growth():
        return _following(scene, "image.reveal", reveal)
    first, last = _step_range(opening(scene))
    return _following(scene, "system.iterations", f"{first}*({last}/{first})^t")


def _step_range(scene: Scene) -> tuple[int, int]:
    """Return the iteration limit at which a picture begins to appear, and one that completes it."""
    shrink = min(1, _SURVEY_SIDE / max(scene.image.size))
    size = [max(1, round(side * shrink)) for side in scene.image.size]
    counts = shared_renderer().compute(scene.replace({"image.size": size}), fields=["iterations"])
    ended = counts["iterations"][counts["iterations"] > 0]
    if not ended.size:
        raise InputError("--grow: no orbit in view ends; move the view or raise --iterations")
    first, last = np.quantile(ended, [_FIRST_ENDED, _LAST_ENDED], method="lower").tolist()
    limit = value_at(scene, "system.iterations")
    return first, max(_GROWN_STEPS, 2 * last) if limit == AUTO else limit
