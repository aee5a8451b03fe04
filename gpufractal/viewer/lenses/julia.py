"""The Julia set that belongs to a point of a parameter plane."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal

import numpy as np

from gpufractal.errors import InputError
from gpufractal.scene.scene import Scene
from gpufractal.systems.base import System

Point = tuple[Decimal, Decimal]
_INSET_ITERATIONS = 400
_FARTHEST = 1e12  # stands for a pole of a mapping
_OF_THE_PLANE = tuple(
    f"system.{name}" for name in ("mosaic", "starts", "axes", "relief", "paths", "mapping")
)
_OF_THE_SET = tuple(
    f"system.{name}" for name in ("attractors", "draw_attractors", "rays", "equipotentials")
)
_LEVELS = ("color.levels", "color.inside_levels")


def check(system: System) -> None:
    system.check_julia_sets()
    if "tilt" in system.viewpoint():
        raise InputError("Julia sets are picked from a flat picture; turn off relief or sphere")


def meant_by(system: System, point: Point) -> Point:
    """Return what a point of the picture stands for. Where none is mapped, it keeps its digits."""
    place = float(point[0]), float(point[1])
    if (mapped := system.mapped(place)) == place:
        return point
    x, y = np.clip(np.nan_to_num(mapped), -_FARTHEST, _FARTHEST).tolist()
    return Decimal(repr(x)), Decimal(repr(y))


def julia_scene(scene: Scene, point: Point) -> Scene:
    """Return the whole dynamic plane for the parameters at `point`, in the same colors."""
    check(scene.system)
    names, point = scene.system.parameter_names(), meant_by(scene.system, point)
    values = [list(point)] if len(names) == 1 else point
    cleared = dict.fromkeys([*_OF_THE_PLANE, "system.iterations", "view", *_LEVELS])
    params = {f"system.params.{name}": value for name, value in zip(names, values, strict=True)}
    return scene.replace({**cleared, **params, "system.plane": "dynamic"})


def plane_scene(scene: Scene) -> Scene:
    """Return the whole parameter plane of a Julia set. It keeps the set's point, as a mark."""
    changes = scene.system.parameter_plane()
    keys = [*_OF_THE_PLANE, *_OF_THE_SET, "system.iterations", "view", *_LEVELS]
    keys += ["color.by"] * (scene.color.by == "basin")
    plane = scene.replace({key: None for key in keys if key != "system.axes"} | changes)
    plane.system.check_julia_sets()
    try:
        plane.system.automatic()
    except InputError:  # its critical points are unknown
        return plane.replace({"system.starts": ["0"]})
    return plane


def way_back(here: Scene, origin: Scene) -> Scene | None:
    """Return the scene that was left, if it is the other plane of the same formulas.

    A Julia set takes the parameters of its plane, and so follows the mark there.
    """
    now, then = here.system, origin.system
    if bool(now.parameter_names()) == bool(then.parameter_names()):
        return None
    if any(now.written.get(key) != then.written.get(key) for key in ("formula", "program")):
        return None
    back = replace(origin, keyframes=here.keyframes, animation=here.animation)
    if now.parameter_names() and (params := now.written["params"]) != then.written["params"]:
        return back.replace({"system.params": params})
    return back


def inset_scene(scene: Scene, point: Point, size: tuple[int, int]) -> Scene:
    """Return that Julia set as a small picture that is quick to draw."""
    quick = {"system.iterations": _INSET_ITERATIONS, "system.rays": None}
    julia = julia_scene(scene, point).replace(quick)
    return Scene(julia.system, color=julia.color, image=replace(julia.image, size=size))


def caption(system: System, point: Point) -> str:
    names, (x, y) = system.parameter_names(), map(float, meant_by(system, point))
    if len(names) == 1:
        return f"{names[0]} = {x:.5f} {'-' if y < 0 else '+'} {abs(y):.5f}i"
    return f"{names[0]} = {x:.5f}, {names[1]} = {y:.5f}"
