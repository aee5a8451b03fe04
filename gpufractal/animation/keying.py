"""Editing keyframes, while the scene's own picture is free to be any other.

A scene is its own first keyframe, so an edit of it would change the animation. `carried` prevents
that: it pins the edited keys, with their old values, in a keyframe at time 0.

Keys are named in whole *units*: a setting, one parameter, or either of those in a layer.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from gpufractal.animation.interpolation.poses import FLOWN, by_time
from gpufractal.errors import InputError
from gpufractal.scene.animation import Keyframe, dotted
from gpufractal.scene.layers import LAYER_PREFIX, Blending, Layer, split_key
from gpufractal.scene.named_colorings import own_params
from gpufractal.scene.scene import Scene
from gpufractal.scene.tables import TABLES
from gpufractal.schema.section import Section, plain
from gpufractal.schema.table import Table

Keys = dict[str, Any]
# The other keys say how well a picture is drawn, and hold for all keyframes unless one names them.
_OF_THE_PICTURE = ("system.", "view.", "color.", "image.seed")
_BLENDING = tuple(name for name in Blending.settings() if name != "mask")


def stops_of(scene: Scene) -> list[Keyframe]:
    """Return one keyframe for each time, the first at time 0; none for a scene without any."""
    stops = {0.0: Keyframe(0.0, Table())} if scene.keyframes else {}
    for keyframe in scene.keyframes:
        before = stops.get(keyframe.time)
        stops[keyframe.time] = keyframe if before is None else _merged(before, keyframe)
    return list(stops.values())


def carried(old: Scene, new: Scene) -> Scene:
    """Return an edited scene with keyframes that still give the pictures that they gave.

    What is new, such as a layer or a parameter, comes into all of them; another kind leaves them
    behind. Raises InputError if they cannot be told as changes to the new scene.
    """
    if not old.keyframes or new.keyframes != old.keyframes:
        return new
    if old.system.kind != new.system.kind:
        return new.replace({"keyframe": None, "animation.formulas": None})
    if _is_restacked(old, new):  # which has renumbered the keyframes already
        old = replace(old, layers=new.layers)
    for n, layer in enumerate(new.layers if new.layers != old.layers else ()):
        if old.layer_scenes[n].system.kind != new.layer_scenes[n].system.kind:
            old = _with_new_layer(old, n, layer)
    return pinned(old, new)


def pinned(old: Scene, new: Scene) -> Scene:
    """Give `new` the keyframes of `old`, whose kind and layers it has."""
    if not (stops := stops_of(old)):
        return new
    pins = dict(stops[0].changes.items).keys()
    loose = [
        unit
        for unit in _changed(old, new, _units(stops))
        if unit not in pins and not (_spelled(old, unit) | _spelled(new, unit)).keys() <= pins
    ]
    if not loose:
        return new if new.keyframes == old.keyframes else replace(new, keyframes=old.keyframes)
    opening = by_time(old)[0.0]
    for unit in loose:
        keys = _spelled(opening, unit, [new])
        stops[0] = _naming(stops[0], unit, keys if unit in keys else _spelled(new, unit) | keys)
    new = replace(new, keyframes=tuple(stops))
    by_time(new)
    return new


def keyed(scene: Scene, time: float) -> Scene:
    """Add the scene's own picture as a keyframe, or put it in place of the one at that time."""
    stops = {stop.time: stop for stop in stops_of(scene)}
    poses = by_time(scene)
    moving = _units(stop for stop in stops.values() if stop.time)
    units = dict.fromkeys([*FLOWN, *moving, *_changed(poses[0.0], scene, moving)])
    poses[time] = scene
    stops.setdefault(time, Keyframe(time, Table()))
    for unit in units:
        named = [at for at, stop in stops.items() if unit in _units([stop])]
        is_table = any(unit not in _spelled(pose, unit) for pose in poses.values())
        last = max((at for at in named if at != time), default=0)
        # After the last keyframe that names it, a key stood still; it must go on doing so.
        for at in (at for at in stops if at == time or at > last or (is_table and at in named)):
            stops[at] = _naming(stops[at], unit, _spelled(poses[at], unit, poses.values()))
    result = replace(scene, keyframes=tuple(stops.values()))
    for at, pose in by_time(result).items():
        _check_shows(pose, poses[at], units)
    return result


def without(scene: Scene, index: int) -> Scene:
    """Delete a keyframe. If it was the first, the next moves to time 0, with all the later."""
    stops = stops_of(scene)
    gone = stops.pop(index)
    if index < len(stops):  # what only it has said still holds afterward
        stops[index] = _merged(gone, stops[index])
    start = stops[0].time if stops else 0.0
    return replace(scene, keyframes=tuple(replace(s, time=round(s.time - start, 9)) for s in stops))


def picture_of(scene: Scene, index: int, moment: Scene | None) -> Scene:
    """Return a keyframe's picture as it was given; keys that only pass by are as in `moment`."""
    stops = stops_of(scene)
    pose = by_time(scene)[stops[index].time]
    passing = [u for u in _units(stops[index + 1 :]) if index and u not in _units([stops[index]])]
    passing += [*FLOWN, *(_unit(key) for key, _ in scene.animation.formulas.items)]
    keys = (item for unit in passing if moment for item in _spelled(moment, unit, [pose]).items())
    return pose.replace(dict(keys))


def left_out(scene: Scene) -> list[str]:
    """Return the units that stand still in the animation, but not as the scene's picture has."""
    if len(stops := stops_of(scene)) < 2:
        return []
    first = stops[0].changes.plain()
    later = (item for stop in stops[1:] for item in stop.changes.plain().items())
    moving = {*FLOWN, *(_unit(key) for key, value in later if first.get(key) != value)}
    moving |= {_unit(key) for key, _ in scene.animation.formulas.items}
    return [
        unit
        for unit in _units(stops[:1])
        if unit not in moving and any(first.get(k) != v for k, v in _spelled(scene, unit).items())
    ]


def throughout(scene: Scene) -> Scene:
    """Give all keyframes what they have left out."""
    stops = stops_of(scene)
    for unit in left_out(scene):
        stops = [_naming(stop, unit, {}) for stop in stops]
    return replace(scene, keyframes=tuple(stops))


def _unit(key: str) -> str:
    if inner := split_key(key):
        return f"{LAYER_PREFIX}{inner[0]}.{_unit(inner[1])}"
    parts = key.split(".")
    return ".".join(parts[: 3 if parts[1:2] == ["params"] else 2])


def _units(keyframes: Iterable[Keyframe]) -> list[str]:
    return list({_unit(key): None for each in keyframes for key, _ in each.changes.items})


def _changed(old: Scene, new: Scene, also: Sequence[str]) -> list[str]:
    """Return the units in which two pictures differ, and those of `also` that do."""
    keys: list[str] = []
    for table in TABLES:
        one, other = getattr(old, table), getattr(new, table)
        for name in one.settings() if one is not other else ():
            if (ours := getattr(one, name)) != (theirs := getattr(other, name)):
                parts = [f".{part}" for part in (*ours, *theirs)] if name == "params" else [""]
                keys += (f"{table}.{name}{part}" for part in parts)
    keys += _differing("system.", old.system.implied(), new.system.implied())
    for index, layers in enumerate(zip(old.layers, new.layers, strict=False)):
        if layers[0] != layers[1]:
            prefix = f"{LAYER_PREFIX}{index}."
            keys += _differing(prefix, layers[0].plain(), layers[1].plain())
            if any(layer.gives("system") for layer in layers):
                ours, theirs = (s.layer_scenes[index].system.implied() for s in (old, new))
                keys += _differing(f"{prefix}system.", ours, theirs)
    return [
        unit
        for unit in dict.fromkeys(map(_unit, keys))
        if unit in also or _is_of_the_picture(unit)
        if ".params." not in unit or _spelled(old, unit) != _spelled(new, unit)
    ]


def _differing(prefix: str, ours: Keys, theirs: Keys) -> list[str]:
    return [prefix + key for key in ours | theirs if ours.get(key) != theirs.get(key)]


def _is_of_the_picture(unit: str) -> bool:
    own = (split_key(unit) or (0, unit))[1]
    return own in _BLENDING or (own.startswith(_OF_THE_PICTURE) and not own.endswith(".kind"))


def _spelled(scene: Scene, unit: str, among: Iterable[Scene] = ()) -> Keys:
    """Return the keys that give a unit its value.

    A keyframe cannot remove a key, so the variations that only others have get a weight of 0.
    """
    index, own = split_key(unit) or (None, unit)
    table, name, *part = own.split(".") if "." in own else ("", own)
    if index is None:
        section = getattr(scene, table)
    elif index >= len(scene.layers):
        return {}
    else:
        section = getattr(scene.layer_scenes[index], table, scene.layers[index].blending)
    value = (section.implied() if table == "system" else {}).get(name, vars(section)[name])
    if part:
        value = (own_params(section) if table == "color" else value).get(part[0])
    value = value.to_dict() if isinstance(value, Section) else plain(value)
    keys = {k: v for k, v in dotted({unit: value}).items() if v is not None and v != {}}
    if not isinstance(value, Mapping):
        return keys
    others = (key for other in among for key in _spelled(other, unit))
    return {key: 0.0 for key in others if ".variations." in key} | keys


def _check_shows(pose: Scene, wanted: Scene, units: Iterable[str]) -> None:
    for unit in units:
        keys, got = _spelled(wanted, unit, [pose]), _spelled(pose, unit, [wanted])
        for key in keys | got:
            unused = key not in keys and (".params." in key or ".programs." in key)
            if keys.get(key) != got.get(key) and not unused:
                raise InputError(f"{key} cannot come or go during an animation; give it throughout")


def _naming(keyframe: Keyframe, unit: str, keys: Keys) -> Keyframe:
    kept = (item for item in keyframe.changes.items if _unit(item[0]) != unit)
    added = Keyframe.read({"time": 0, **keys}).changes.items
    return replace(keyframe, changes=Table((*kept, *added)))


def _merged(earlier: Keyframe, later: Keyframe) -> Keyframe:
    def stays(key: str) -> bool:
        """Not if the later one names it, or a table around it; nor a table that was off."""
        ends = (f"{other}." for other, _ in later.changes.items)
        is_off = dict(earlier.changes.items)[key] is False
        return not any(
            f"{key}.".startswith(end) or (is_off and end.startswith(f"{key}.")) for end in ends
        )

    if not earlier.changes.items:
        return later
    kept = (item for item in earlier.changes.items if stays(item[0]))
    return replace(later, changes=Table((*kept, *later.changes.items)))


def _with_new_layer(scene: Scene, index: int, layer: Layer) -> Scene:
    """Put another kind in a layer's place, to which only the old one's blending means anything."""

    def stays(key: str) -> bool:
        number, own = split_key(key) or (None, key)
        return number != index or "." not in own

    keyframes = tuple(
        replace(each, changes=Table(tuple(item for item in each.changes.items if stays(item[0]))))
        for each in scene.keyframes
    )
    layers = (*scene.layers[:index], layer, *scene.layers[index + 1 :])
    return replace(scene, layers=layers, keyframes=keyframes)


def _is_restacked(old: Scene, new: Scene) -> bool:
    """Tell whether layers have come, gone or changed places, rather than been edited."""
    before, after = ([layer.with_key("mask", None) for layer in s.layers] for s in (old, new))
    same_layers = all(before.count(layer) == after.count(layer) for layer in before)
    return len(before) != len(after) or (before != after and same_layers)
