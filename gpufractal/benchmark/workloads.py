"""Timing scenes from start to array, once their shaders are compiled."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from gpufractal.formats.sources import load
from gpufractal.rendering.renderer import Renderer
from gpufractal.scene.scene import Scene
from gpufractal.scene.toml import read_toml

T = TypeVar("T")
RUNS = 3
_DEEP_DIGITS = 20


class Workload(NamedTuple):
    scene: Scene
    field: str

    def array(self, renderer: Renderer) -> Any:
        if self.field == "pixels":
            return renderer.render(self.scene).pixels
        return renderer.compute(self.scene, [self.field])[self.field]

    def seconds(self, renderer: Renderer) -> float:
        """Call this after `array`, which compiles."""
        runs = [self._unseen(run) for run in range(RUNS)]
        return float(best_times(lambda run: runs[run].array(renderer).size)[0][0])

    def _unseen(self, run: int) -> Workload:
        """Move a deep center by far less than a pixel, so that no reference orbit is reused."""
        center = self.scene.view.center
        if isinstance(center, str) or len(center[0].as_tuple().digits) < _DEEP_DIGITS:
            return self
        moved = (f"{center[0]}{'0' * _DEEP_DIGITS}{run + 1}", center[1])
        return self._replace(scene=self.scene.replace({"view.center": moved}))


def clocks() -> Any:
    """Return the wall's and the processor's seconds, as an array."""
    return np.array([time.perf_counter(), time.process_time()])


def best_times(work: Callable[[int], T]) -> tuple[Any, list[T]]:
    """Return the least `clocks` that a run took, and each one's result. `work` gets its number."""
    times, results = [], []
    for run in range(RUNS):
        began = clocks()
        results.append(work(run))
        times.append(clocks() - began)
    return np.min(times, axis=0), results


@cache
def tables() -> dict[str, Any]:
    return read_toml(Path(__file__).with_name("workloads.toml").read_text("utf-8"))


def workload(name: str, changes: Mapping[str, object] | None = None) -> Workload:
    table = dict(tables()[name])
    field, fill, own = table.pop("field"), table.pop("fill", None), table.pop("changes", {})
    scene = load(table.get("preset", table), {**own, **(changes or {})})
    if fill:
        low, high = np.sort(scene.system.outline(), axis=0)[[0, -1]]
        view = {"view.center": (low + high) / 2, "view.span": (high - low) / float(fill)}
        scene = scene.replace(view)
    return Workload(scene, field)
