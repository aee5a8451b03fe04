"""Running a kernel on a grid or on a list of samples, to any number of steps."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpufractal.color.shading import in_rows
from gpufractal.engines.pixels.kernel import AT_LIMIT, NEVER, OVERFLOWED, UNDECIDED, Kernel
from gpufractal.engines.task import Array, Task, Work, portion
from gpufractal.gpu.device import MAX_TARGETS
from gpufractal.gpu.programs import Shader
from gpufractal.scene.view import Frame

Fields = dict[str, Array]
_LIST_WIDTH = 256  # invocations in a row of listed samples
_MOST_SAMPLES = 2**21  # in one draw, which bounds the memory
_MOST_RESUMED = 2**18
_COSTLIEST_IN_LANES = 1000  # a longer step hides its own latency, and compiles in quadratic time
_FEWEST_SAMPLES = 2**10


@dataclass(frozen=True)
class Sampler:
    """A first pass keeps no state. The few orbits that outlast it start again, in passes that do.

    Offsets are in pixels, right of and above the middle of the frame.
    """

    task: Task
    kernel: Kernel
    frame: Frame
    limit: int
    at_limit: int = NEVER  # the status of an orbit that is still going at the limit

    def grid(self, top: int, bottom: int) -> Work[Fields]:
        """Sample the centers of the pixels in these rows."""
        (width, height), lanes = self.frame.size, self._lanes
        shader = self.kernel.shader(lanes, listed=False, resumed=False)
        columns = -(-width // lanes)
        results = [np.empty((bottom - top, columns, lanes), np.uint32) for _ in self.kernel.outputs]
        row = 0
        while row < bottom - top:
            # Software renderers shade blocks of 4 x 4 invocations.
            invocations = self._affordable(self._first_steps) // lanes
            step = min(columns, self.task.device.max_side, invocations // 4)
            rows = min(max(4, invocations // step // 4 * 4), self.task.device.max_side)
            for left in range(0, columns, step):
                parts = [result[row : row + rows, left : left + step] for result in results]
                outputs = [p if step == columns else np.empty_like(p, order="C") for p in parts]
                offset = (left * lanes + 0.5 - width / 2, height / 2 - 0.5 - top - row)
                uniforms = {**self._uniforms(0, self._first_steps), "first_offset": offset}
                self._draw(shader, uniforms, {}, outputs)
                if step < columns:
                    for part, output in zip(parts, outputs, strict=True):
                        part[...] = output
                yield (
                    self._first_share
                    * min(row + rows * left / columns, bottom - top)
                    / (bottom - top)
                )
            row += rows
        flat = [np.ascontiguousarray(r.reshape(len(r), -1)[:, :width]) for r in results]

        def offsets(indices: Array) -> tuple[Array, Array]:
            return pixel_offsets(self.frame, top * width + indices)

        yield from self._mend([result.reshape(-1) for result in flat], offsets)
        return self.kernel.named(flat)

    def listed(self, x: Array, y: Array) -> Work[Fields]:
        """Sample at the offsets in two flat float32 arrays."""
        return self.kernel.named((yield from self._listed(x, y)))

    def _listed(self, x: Array, y: Array) -> Work[list[Array]]:
        lanes = self._lanes
        shader = self.kernel.shader(lanes, listed=True, resumed=False)
        results = [np.empty(len(x), np.uint32) for _ in self.kernel.outputs]
        done = 0
        while done < len(x):
            part = slice(done, min(len(x), done + self._affordable(self._first_steps)))
            inputs = _offset_textures(x[part], y[part], lanes)
            outputs = [np.empty(inputs["offsets_x"].shape, np.uint32) for _ in results]
            self._draw(shader, self._uniforms(0, self._first_steps), inputs, outputs)
            for result, output in zip(results, outputs, strict=True):
                result[part] = output.reshape(-1)[: part.stop - done]
            done = part.stop
            yield self._first_share * done / len(x)
        yield from self._mend(results, lambda indices: (x[indices], y[indices]))
        return results

    def _mend(self, results: list[Array], offsets: Any) -> Work[None]:
        """Finish the samples that the first pass could not."""
        status = results[0].view(np.int32)
        if status.min() >= NEVER:
            return
        if self.kernel.fuel or self.limit > self._first_steps:
            pending = np.flatnonzero(status == UNDECIDED)
            for start in range(0, len(pending), _MOST_RESUMED):
                chosen = pending[start : start + _MOST_RESUMED]
                shares = np.array([start, start + len(chosen)]) / len(pending)
                stretch = self._first_share + (1 - self._first_share) * shares
                words = yield from portion(self._resumed(*offsets(chosen)), *stretch)
                for result, word in zip(results, words, strict=False):
                    result[chosen] = word
        status[status == AT_LIMIT] = self.at_limit
        overflowed = np.flatnonzero(status == OVERFLOWED)
        if len(overflowed) and self.kernel.sturdier:
            sturdier = replace(self, kernel=self.kernel.sturdier())
            redone = yield from portion(sturdier._listed(*offsets(overflowed)), 1, 1)
            for result, words in zip(results, redone, strict=True):
                result[overflowed] = words
        else:
            for result, name in zip(results, self.kernel.outputs, strict=True):
                result[overflowed] = (
                    np.int32(NEVER).view(np.uint32) if name in ("iterations", "basin") else 0
                )

    def _resumed(self, x: Array, y: Array) -> Work[Array]:
        """Return words x samples. After each pass, only the unfinished samples go on."""
        kernel = self.kernel
        lanes = next(
            n for n in (4, 2, 1) if n <= self._lanes and n * kernel.words <= 4 * MAX_TARGETS
        )
        words = np.zeros((kernel.words, len(x)), np.uint32)
        pending, first = np.arange(len(x)), 0
        while len(pending) and first < self.limit:
            # A kernel with fuel counts its own steps, and takes many in a pass; these count passes.
            last = first + 1 if kernel.fuel else min(self.limit, first + kernel.longest_pass)
            done = 0
            while done < len(pending):
                part = pending[done : done + self._affordable(kernel.fuel or last - first)]
                words[:, part] = self._pass(x[part], y[part], words[:, part], lanes, first, last)
                done += len(part)
                left = len(pending) * (self.limit - first) - done * (last - first)
                yield 1 - (len(pending) if kernel.fuel else left / self.limit) / len(x)
            pending, first = pending[words[0, pending].view(np.int32) == UNDECIDED], last
        return words

    def _pass(self, x: Array, y: Array, words: Array, lanes: int, first: int, last: int) -> Array:
        inputs = _offset_textures(x, y, lanes)
        rows, columns, _ = inputs["offsets_x"].shape
        targets = -(-len(words) * lanes // 4)
        grouped = np.zeros((targets * 4 // lanes, rows, columns * lanes), np.uint32)
        grouped[: len(words)] = [in_rows(word, rows, columns * lanes) for word in words]
        order = (0, 2, 3, 1, 4)  # from word, row, column, lane to target, row, column, channel
        stored = grouped.reshape(targets, 4 // lanes, rows, columns, lanes).transpose(order)
        inputs["stored"] = stored.reshape(targets * rows, columns, 4)
        outputs = np.empty((targets, rows, columns, 4), np.uint32)
        uniforms = {**self._uniforms(first, last), "stored_rows": rows}
        shader = self.kernel.shader(lanes, listed=True, resumed=True)
        self._draw(shader, uniforms, inputs, list(outputs))
        result = outputs.reshape(stored.shape).transpose(np.argsort(order))
        return result.reshape(len(grouped), -1)[: len(words), : len(x)]

    def _draw(
        self, shader: Shader, uniforms: dict[str, Any], inputs: Fields, outputs: list[Array]
    ) -> None:
        self.task.device.draw(shader, uniforms, {**inputs, **self.kernel.tables.textures}, outputs)

    @property
    def _lanes(self) -> int:
        alone = self.kernel.fuel or self.kernel.cost > _COSTLIEST_IN_LANES
        return 1 if alone else self.task.tuning.lanes

    @property
    def _first_steps(self) -> int:
        return self.kernel.fuel or min(self.limit, self.kernel.longest_pass)

    @property
    def _first_share(self) -> float:
        return 0.7 if self.kernel.fuel else max(0.2, self._first_steps / self.limit)

    def _affordable(self, steps: int) -> int:
        """Return how many samples may take `steps` in one piece of work."""
        cost = self.kernel.cost * (self.task.tuning.double_cost if self.kernel.double else 1)
        return int(
            min(max(self.task.budget / (cost * (steps + 32)), _FEWEST_SAMPLES), _MOST_SAMPLES)
        )

    def _uniforms(self, first: int, last: int) -> dict[str, Any]:
        origin = self.frame.origin
        rounded = origin if self.kernel.double else origin.astype(np.float32)
        return {
            "origin": rounded,
            "origin_rest": self.frame.remainder(rounded),
            "basis": self.frame.basis,
            "first_step": first,
            "last_step": last,
            "limit": self.limit,
            "unfinished": self.at_limit if last == self.limit else UNDECIDED,
            **self.kernel.uniforms,
        }


def pixel_offsets(frame: Frame, indices: Array) -> tuple[Array, Array]:
    """Return the offsets of pixels that are counted row by row from the top left."""
    width, height = frame.size
    rows, columns = np.divmod(indices, width)
    return (columns + (0.5 - width / 2)).astype(np.float32), (height / 2 - 0.5 - rows).astype(
        np.float32
    )


def _offset_textures(x: Array, y: Array, lanes: int) -> dict[str, Array]:
    invocations = -(-len(x) // lanes)
    columns = min(_LIST_WIDTH, -(-invocations // 4))
    rows = -(-invocations // columns)
    return {
        name: in_rows(values, rows, columns * lanes).reshape(rows, columns, lanes)
        for name, values in (("offsets_x", x), ("offsets_y", y))
    }
