"""Following a few orbits step by step on the device: see `shaders/points/serial.frag`."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from gpufractal.engines.task import Array, Task, Work
from gpufractal.gpu.programs import Shader
from gpufractal.systems.dynamics import Dynamics

_CHUNK_POINTS = 2**19
_FEWEST_CHUNKS = 4  # so that a picture can be watched as it grows
_ROW = 128


def in_doubles(task: Task) -> bool:
    return task.device.doubles and task.scene.engine.precision != "float"


class Serial:
    def __init__(self, task: Task, dynamics: Dynamics) -> None:
        self._device, self._dynamics = task.device, dynamics
        double = in_doubles(task)
        if task.scene.engine.precision == "double" and not double:
            raise task.scene.engine.fault(
                "precision", f'{task.device.name} has no doubles; use "auto"'
            )
        task.arithmetic = "double" if double else "float"
        self.dtype = np.float64 if double else np.float32
        code, cost = dynamics.code(double)
        defines = {"SIZE": dynamics.size, "DOUBLE": double}
        self._shader = Shader.of("points/serial.frag", defines, {"formula": code})
        self._per_draw = 32 // (dynamics.size * (1 + double))
        self._longest_stride = int(np.clip(2**21 // (cost + 8) // self._per_draw, 16, 1024))

    def _leap(self, starts: Array, stride: int) -> Array:
        """Return, for each of the starts, its next few points at that stride."""
        rows, columns = -(-len(starts) // _ROW), min(len(starts), _ROW)
        words = np.zeros((rows * columns, 8), np.uint32)
        given = np.ascontiguousarray(starts, self.dtype).view(np.uint32)
        words[: len(starts), : given.shape[1]] = given
        outputs = np.empty((8, rows, columns, 4), np.uint32)
        uniforms = {"numbers": self._dynamics.numbers, "stride": stride}
        self._device.draw(
            self._shader, uniforms, {"starts": words.reshape(rows, -1, 4)}, list(outputs)
        )
        results = outputs.transpose(1, 2, 0, 3).reshape(-1, 32)[: len(starts)]
        used = np.ascontiguousarray(results[:, : self._per_draw * given.shape[1]])
        return used.view(self.dtype).reshape(len(starts), self._per_draw, -1)

    def skipped(self, starts: Array, steps: int) -> Work[Array]:
        while steps:
            stride = min(steps, self._longest_stride)
            leaps = min(steps // stride, self._per_draw)
            starts, steps = self._leap(starts, stride)[:, leaps - 1], steps - stride * leaps
            yield 0
        return starts.astype(self.dtype)

    def chunks(self, starts: Array, steps: int) -> Iterator[Array | None]:
        """Yield orbits x points x coordinates, with None in between to keep the pieces short.

        Each chunk begins with the last point of the one before.
        """
        longest = max(1024, min(_CHUNK_POINTS // len(starts), steps // _FEWEST_CHUNKS))
        while steps:
            count = min(steps, longest)
            draws = max(1, min(math.isqrt(count), self._longest_stride) // self._per_draw)
            stride, marks = draws * self._per_draw, [starts[:, None]]
            needed = -(-count // stride)
            while (len(marks) - 1) * self._per_draw + 1 < needed:
                marks.append(self._leap(marks[-1][:, -1], stride))
                yield None
            parts = [np.concatenate(marks, axis=1)[:, :needed].reshape(-1, 1, starts.shape[1])]
            for _ in range(draws):
                parts.append(self._leap(parts[-1][:, -1], 1))
                yield None
            images = np.concatenate(parts[1:], axis=1).reshape(len(starts), -1, starts.shape[1])
            chunk = np.concatenate([starts[:, None], images[:, :count]], axis=1)
            starts, steps = chunk[:, -1], steps - count
            yield chunk.astype(np.float64)
