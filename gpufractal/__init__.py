"""Fractals drawn by GLSL shaders.

    import gpufractal as gf

    scene = gf.load("mandelbrot", {"image.size": (1920, 1080)})
    gf.render(scene).save("mandelbrot.png")

The names in `__all__` are the public surface; every module below is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from gpufractal.errors import DeviceError, FractalError, FractalWarning, InputError, OutputError
from gpufractal.moved import forward_old_modules
from gpufractal.version import __version__

if TYPE_CHECKING:
    from gpufractal.analysis.report import analyze
    from gpufractal.animation.frames import frames
    from gpufractal.animation.output.saving import animate
    from gpufractal.breeding.brood import Brood, cross, mutate
    from gpufractal.color.harmonies import random_palette
    from gpufractal.formats.sources import load
    from gpufractal.formats.trap_pictures import load_trap_picture
    from gpufractal.rendering.calls import compute, render, save
    from gpufractal.rendering.job import Job
    from gpufractal.rendering.orbits import orbit
    from gpufractal.rendering.palette_sources import load_palette
    from gpufractal.rendering.renderer import Renderer
    from gpufractal.rendering.results import Fields, Picture
    from gpufractal.scene.animation import Animation
    from gpufractal.scene.figure import Figure
    from gpufractal.scene.scene import Scene
    from gpufractal.scene.settings import Color, Engine, Image
    from gpufractal.scene.view import View
    from gpufractal.systems.pixels.basin import Basin
    from gpufractal.systems.pixels.escape import Escape
    from gpufractal.systems.pixels.newton import Newton
    from gpufractal.systems.points.affine.digraph import Digraph
    from gpufractal.systems.points.affine.ifs import IFS
    from gpufractal.systems.points.affine.tile import Tile
    from gpufractal.systems.points.buddhabrot import Buddhabrot
    from gpufractal.systems.points.chaos_game import ChaosGame
    from gpufractal.systems.points.flame.system import Flame
    from gpufractal.systems.points.orbits.bifurcation import Bifurcation
    from gpufractal.systems.points.orbits.flow import Flow
    from gpufractal.systems.points.orbits.inverse import Inverse
    from gpufractal.systems.points.orbits.maps import Map
    from gpufractal.systems.shapes.constructions import (
        CantorStages,
        Coastline,
        Droste,
        GoldenSquares,
        Lattice,
        Snowflake,
        Tree,
    )
    from gpufractal.systems.shapes.lsystem.system import LSystem
    from gpufractal.viewer.launch import view, widget

__all__ = [
    "IFS",
    "Animation",
    "Basin",
    "Bifurcation",
    "Brood",
    "Buddhabrot",
    "CantorStages",
    "ChaosGame",
    "Coastline",
    "Color",
    "DeviceError",
    "Digraph",
    "Droste",
    "Engine",
    "Escape",
    "Fields",
    "Figure",
    "Flame",
    "Flow",
    "FractalError",
    "FractalWarning",
    "GoldenSquares",
    "Image",
    "InputError",
    "Inverse",
    "Job",
    "LSystem",
    "Lattice",
    "Map",
    "Newton",
    "OutputError",
    "Picture",
    "Renderer",
    "Scene",
    "Snowflake",
    "Tile",
    "Tree",
    "View",
    "__version__",
    "analyze",
    "animate",
    "compute",
    "cross",
    "frames",
    "load",
    "load_palette",
    "load_trap_picture",
    "mutate",
    "orbit",
    "random_palette",
    "render",
    "save",
    "view",
    "widget",
]

# Loaded at first use, so that `--help` and reading scenes do not wait for OpenGL.
_HOMES = {
    "analysis.report": ("analyze",),
    "animation.output.saving": ("animate",),
    "animation.frames": ("frames",),
    "breeding.brood": ("Brood", "cross", "mutate"),
    "scene.animation": ("Animation",),
    "formats.trap_pictures": ("load_trap_picture",),
    "color.harmonies": ("random_palette",),
    "rendering.palette_sources": ("load_palette",),
    "formats.sources": ("load",),
    "rendering.calls": ("compute", "render", "save"),
    "rendering.orbits": ("orbit",),
    "rendering.job": ("Job",),
    "rendering.renderer": ("Renderer",),
    "rendering.results": ("Fields", "Picture"),
    "scene.figure": ("Figure",),
    "scene.scene": ("Scene",),
    "scene.settings": ("Color", "Engine", "Image"),
    "scene.view": ("View",),
    "viewer.launch": ("view", "widget"),
}

forward_old_modules()

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'gpufractal' has no attribute {name!r}")
        home = next((home for home, names in _HOMES.items() if name in names), "systems.kinds")
        value = globals()[name] = getattr(import_module(f"gpufractal.{home}"), name)
        return value

    def __dir__() -> list[str]:
        return list(__all__)
