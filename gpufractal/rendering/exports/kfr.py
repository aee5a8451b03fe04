"""Saving a scene's location for Kalles Fraktaler."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from gpufractal.color.shading import palette_of
from gpufractal.color.spaces import linear_to_srgb
from gpufractal.engines.pixels.escape import EscapeFamily
from gpufractal.engines.pixels.sharing import Sharing
from gpufractal.engines.pixels.survey import settle_levels, settle_limit
from gpufractal.engines.task import Task, Work
from gpufractal.formats.atomic import atomic_write, check_destination
from gpufractal.formats.foreign.kalles.writer import formula_keys, kfr_text
from gpufractal.gpu.session import Session
from gpufractal.rendering.resolve import picture_task, run_framed
from gpufractal.rendering.run import Progress
from gpufractal.scene.scene import Scene

_KEYS = 256  # of the palette


def save(session: Session, scene: Scene, path: Path, progress: Progress | None) -> Scene:
    """Write a .kfr file. It colors by count, so the palette is fitted to the counts in view."""
    check_destination(path)
    by_count = scene.color.by in ("auto", "smooth", "iterations")
    counted = scene if by_count else scene.replace({"color.by": None, "color.levels": None})
    task = picture_task(session.device, counted)
    formula_keys(task.scene)  # refuses before any work
    run_framed(session, task, _surveyed(task), progress)
    palette = palette_of(task.scene.color)
    places = np.arange(_KEYS) / _KEYS
    places = places if palette.cyclic else 1 - np.abs(1 - 2 * places)
    linear = palette.colors[np.round(places * (len(palette.colors) - 1)).astype(int)]
    colors = np.round(255 * linear_to_srgb(linear)).astype(int)
    # There and back is two of our cycles.
    halved = {} if palette.cyclic else {"cycles": 0.5, "offset": 0.5}
    changes = {f"color.{k}": getattr(task.scene.color, k) * share for k, share in halved.items()}
    with atomic_write(path) as stream:
        stream.write(kfr_text(task.scene.replace(changes), colors).encode("ascii"))
    return task.recorded


def _surveyed(task: Task) -> Work[None]:
    alone = Sharing(EscapeFamily, [task.scene])
    surveyed = yield from settle_limit(task, alone.family, alone.fields)
    yield from settle_levels(task, alone, surveyed)
