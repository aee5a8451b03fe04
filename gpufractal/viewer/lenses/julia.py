"""The Julia set that belongs to a point of a parameter plane."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal

from gpufractal.errors import InputError
from gpufractal.scene.scene import Scene
from gpufractal.systems.base import System

Point = tuple[Decimal, Decimal]
_INSET_ITERATIONS = 400
_OF_THE_PLANE = ("system.mosaic", "system.starts", "system.axes", "system.relief", "system.paths")


def check(system: System) -> None:
    if not system.parameter_names():
        raise InputError("Julia sets belong to a parameter plane, such as that of mandelbrot")
    if "tilt" in system.viewpoint():
        raise InputError("Julia sets are picked from a flat picture; set relief to 0")


def julia_scene(scene: Scene, point: Point) -> Scene:
    """Return the whole dynamic plane for the parameters at `point`, in the same colors."""
    check(scene.system)
    names = scene.system.parameter_names()
    values = [list(point)] if len(names) == 1 else point
    cleared = dict.fromkeys([*_OF_THE_PLANE, "system.iterations", "view", "color.levels"])
    params = {f"system.params.{name}": value for name, value in zip(names, values, strict=True)}
    return scene.replace({**cleared, **params, "system.plane": "dynamic"})


def inset_scene(scene: Scene, point: Point, size: tuple[int, int]) -> Scene:
    """Return that Julia set as a small picture that is quick to draw."""
    julia = julia_scene(scene, point).replace({"system.iterations": _INSET_ITERATIONS})
    return Scene(julia.system, color=julia.color, image=replace(julia.image, size=size))


def caption(system: System, point: Point) -> str:
    names, (x, y) = system.parameter_names(), map(float, point)
    if len(names) == 1:
        return f"{names[0]} = {x:.5f} {'-' if y < 0 else '+'} {abs(y):.5f}i"
    return f"{names[0]} = {x:.5f}, {names[1]} = {y:.5f}"
