"""Small moving scenes, and ways to look at them."""

import shlex
from functools import partial

import click
import numpy as np

import gpufractal as gf
from gpufractal.animation.film import plan
from gpufractal.animation.interpolation.timeline import Timeline
from gpufractal.cli.motion import takes_animation
from gpufractal.rendering.calls import shared_renderer
from gpufractal.rendering.painting import prepared
from gpufractal.rendering.renderer import session_of

SMALL = {"image.size": (48, 36)}
JULIA = {"system.iterations": 40, "view.center": (0, 0), "view.span": 3.2, "image.samples": 1}


def moving(source, *keyframes, changes=None, **animation):
    playback = {f"animation.{name}": value for name, value in animation.items()}
    return gf.load(source, {**SMALL, **(changes or {}), **playback, "keyframe": keyframes})


def commanded(line):
    """Return the scene that a command line stands for."""
    scenes = []
    command = click.command()(takes_animation(lambda scene: scenes.append(scene)))
    source, *options = shlex.split(line)
    command([source, "--size", "48x36", *options], standalone_mode=False)
    return scenes[0]


def timeline_of(scene):
    return Timeline(scene, partial(prepared, session_of(shared_renderer())))


def film_of(scene):
    return plan(scene, session_of(shared_renderer()))


def scenes_of(scene):
    film = film_of(scene)
    return [film.scene_at(index).resolved() for index in range(film.count)]


def pixels_of(scene):
    return np.array([picture.pixels for picture in gf.frames(scene)], float)


def changes_between(frames):
    return np.abs(np.diff(frames, axis=0)).mean(axis=(1, 2, 3))
