"""Orbits as arrays."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpufractal.engines.registry import engine_for
from gpufractal.engines.task import Task
from gpufractal.errors import InputError, read_as
from gpufractal.formats.presets import preset_named
from gpufractal.formats.sources import Source, load
from gpufractal.rendering.calls import shared_renderer
from gpufractal.rendering.renderer import session_of
from gpufractal.rendering.resolve import with_system
from gpufractal.rendering.run import Run
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import Section
from gpufractal.schema.values import ListOf, Real, Whole

MAX_ORBIT = 10**8
_FEWEST_TOGETHER = 64  # starts; fewer are followed sooner one by one
_COUNT = Whole(0, MAX_ORBIT)
_latest: list[tuple[object, Scene]] = []  # a source that cannot change, and what it came to


def orbit(source: Source, count: int, start: ArrayLike | None = None) -> NDArray[np.float64]:
    """Return `count` consecutive points of an orbit as rows; row n is n steps from `start`.

    For N starts, as rows or as complex numbers, the result is N x `count` x coordinates.
    In a parameter plane whose c is not among the parameters, `start` is that c, and the orbit
    begins at the first critical point. Random choices follow `image.seed`, alike for each start.
    """
    scene = _settled(source)
    count, size = read_as("count", _COUNT.parse, count), scene.system.dimensions
    if start is None or (starts := _many(start, size)) is None:
        return _followed(scene, count, None if start is None else _one(start, size))
    if count * len(starts) > MAX_ORBIT:
        cause = f"{len(starts):,} starts make {count * len(starts):,} points"
        raise InputError(f"count: {cause}; ask for at most {MAX_ORBIT:,} at a time")
    if len(starts) >= _FEWEST_TOGETHER and scene.system.follows_many:
        return _followed(scene, count, tuple(starts.T))
    orbits = np.empty((len(starts), count, size))
    for index, each in enumerate(starts.tolist()):
        orbits[index] = _followed(scene, count, tuple(each))
    return orbits


def _followed(scene: Scene, count: int, start: tuple[Any, ...] | None) -> NDArray[np.float64]:
    if scene.system.host_orbits:
        return scene.system.orbit(count, start, scene.image.seed)
    session = session_of(shared_renderer())
    task = Task(session.device, scene)
    return Run(session, task, engine_for(scene.system).orbit(task, count, start)).outcome()


def _settled(source: Source) -> Scene:
    """Reading a scene takes longer than a thousand steps, so it is not done for each call."""
    if isinstance(source, str) and preset_named(source):
        return _settled_preset(source)
    for known, scene in _latest[:]:
        if known is source:
            return scene
    scene = with_system(load(source)).resolved()
    if isinstance(source, Scene | Section):
        _latest[:] = [(source, scene), *_latest[:7]]
    return scene


@lru_cache(maxsize=16)
def _settled_preset(name: str) -> Scene:
    return with_system(load(name)).resolved()


def _one(start: Any, size: int) -> tuple[float, ...]:
    if isinstance(start, complex | float | int | np.number):
        start = [start.real, start.imag][: max(size, 1 + bool(start.imag))]
    is_plain = type(start) in (list, tuple) and all(type(x) is float and x - x == 0 for x in start)
    if is_plain and len(start) == size:
        return tuple(start)
    return tuple(
        np.array(read_as("start", ListOf(Real(), size, size).parse, start), float).tolist()
    )


def _many(start: Any, size: int) -> NDArray[np.float64] | None:
    """Return the starts as rows, unless this is meant to be one."""
    if not isinstance(start, Sequence | np.ndarray) or isinstance(start, str):
        return None
    try:
        given = np.asarray(start)
    except ValueError:
        raise InputError(f"start: give {size} coordinates in each row") from None
    if given.ndim == 1 and np.iscomplexobj(given) and size == 2:
        given = np.column_stack([given.real, given.imag])
    elif given.ndim == size == 1 and len(given) != 1:
        given = given[:, None]
    if given.ndim < 2:
        return None
    if given.shape[1:] != (size,) or not np.can_cast(given.dtype, float):
        shape = " x ".join(map(str, given.shape))
        raise InputError(
            f"start: expected rows of {size} real numbers, not {shape} of {given.dtype}"
        )
    if not (finite := np.isfinite(given).all(axis=1)).all():
        raise InputError(f"start: row {finite.argmin()} is not finite; give numbers")
    return given.astype(np.float64)
