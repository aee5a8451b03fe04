"""Three ways to run `shaders/points/round.glsl` and count its points. All give the same points."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, TypeVar

import moderngl
import numpy as np

from gpufractal.engines.points.histogram import TOP_MARK, Histogram
from gpufractal.engines.task import Array
from gpufractal.gpu.device import Device
from gpufractal.gpu.programs import Program, Shader
from gpufractal.gpu.raw import adding
from gpufractal.systems.cloud import Rule

T = TypeVar("T")
ROW = 128
WORDS = 32
_BINS_IN_ROW = 4096
_MOST_UNROLLED = 200  # the cost of a step; beyond it, compiling takes longer than it saves


@dataclass(frozen=True)
class Round:
    walkers: int
    quota: int  # points that count; with 0, the walkers only warm up
    uniforms: Mapping[str, Any] = field(default_factory=dict)


def steps_in_round(rule: Rule, marked: bool) -> int:
    return (WORDS - 4 * rule.kept) // (1 + marked)


class Driver(ABC):
    file: ClassVar[str]
    stages: ClassVar[Mapping[str, Any]] = {}
    relays: ClassVar[bool] = False

    def __init__(
        self,
        device: Device,
        rule: Rule,
        uniforms: Mapping[str, Any],
        histogram: Histogram,
        walkers: int,
    ) -> None:
        self.device, self.rule, self.histogram = device, rule, histogram
        self.rows = -(-walkers // ROW)
        self.options = {"KEPT": rule.kept, "MARKED": histogram.marked, "BINS_IN_ROW": _BINS_IN_ROW}
        self.options["COLORED"] = histogram.colored
        pieces = {"rule": f'#include "{rule.file}"', "formula": rule.formula}
        defines = {**rule.defines, **self.options, "DIMENSIONS": rule.dimensions}
        defines["UNROLLED"] = rule.cost <= _MOST_UNROLLED
        relays = self.relays and device.software and rule.shared <= device.max_varyings
        defines["RELAYED"] = -(-rule.shared // 4) if relays else 0
        self._shader = Shader.of(self.file, defines, pieces, **self.stages)
        band = (histogram.width, histogram.top, histogram.rows)
        self._uniforms = {**rule.uniforms, **uniforms, "band": band}
        self._owned: list[Any] = []
        self._tables = {name: self._upload(table) for name, table in rule.tables.items()}
        self.prepare()

    @staticmethod
    def available(device: Device) -> bool:
        return True

    @abstractmethod
    def prepare(self) -> None: ...

    @abstractmethod
    def run(self, round: Round) -> None: ...

    @abstractmethod
    def collect(self) -> None:
        """Bring the histogram up to date."""

    def close(self) -> None:
        """Give up the device's memory. Safe on any thread."""
        self.device.discarded += self._owned
        self._owned = []

    def own(self, resource: T) -> T:
        self._owned.append(resource)
        return resource

    def _upload(self, table: Array) -> moderngl.Texture:
        rows, columns, channels = table.shape
        texture = self.own(self.device.texture((columns, rows), channels, np.float32))
        texture.write(np.ascontiguousarray(table, np.float32))
        return texture

    def program_for(self, round: Round, **textures: moderngl.Texture) -> Program:
        program = self.device.program(self._shader)
        if program.preset is not self._uniforms:  # another job may share the program
            program.set(self._uniforms)
            program.preset = self._uniforms
        quota = divmod(round.quota, round.walkers)
        program.set({**round.uniforms, "walkers": round.walkers, "quota": quota})
        self.device.bind(program, {**self._tables, **textures})
        return program


class Readback(Driver):
    """The host counts one round's points while the device makes the next."""

    file = "points/readback.frag"
    stages: ClassVar[Mapping[str, Any]] = {"vertex": "points/readback.vert"}
    relays = True

    def prepare(self) -> None:
        def targets() -> tuple[list[moderngl.Texture], moderngl.Framebuffer]:
            size = (ROW, self.rows)
            textures = [self.own(self.device.texture(size, 4, np.uint32)) for _ in range(8)]
            return textures, self.own(self.device.context.framebuffer(textures))

        self._last, self._next = targets(), targets()
        self._words = np.empty((8 - self.rule.kept) * self.rows * ROW * 4, np.int32)
        self._unread_rows = 0

    def run(self, round: Round) -> None:
        words = self._read()
        kept = self._last[0]
        program = self.program_for(round, kept_a=kept[0], kept_b=kept[1])
        rows = -(-round.walkers // ROW)
        self.device.cover(program, self._next[1], (0, 0, ROW, rows))
        self.device.gl.Flush()
        self._last, self._next = self._next, self._last
        self._unread_rows = rows if round.quota else 0
        self.histogram.add_words(words)

    def collect(self) -> None:
        self.histogram.add_words(self._read())

    def _read(self) -> Array:
        rows, self._unread_rows = self._unread_rows, 0
        words = self._words[: len(self._words) // self.rows * rows]
        for index, part in enumerate(words.reshape(8 - self.rule.kept, -1) if rows else ()):
            target = self.rule.kept + index
            self._last[1].read_into(part, (0, 0, ROW, rows), 4, attachment=target, dtype="u4")
        return words


class _CountingOnDevice(Driver):
    """Sums stay on the device until they could overflow."""

    capacity: int
    _uncollected = 0
    _unfinished = 0

    @property
    def bin_size(self) -> tuple[int, int]:
        return _BINS_IN_ROW, -(-self.histogram.bins // _BINS_IN_ROW)

    def make_room(self, round: Round) -> None:
        if self._uncollected + round.quota > self.capacity:
            self.collect()
        self._uncollected += round.quota
        # Wait now and then, so that the queue stays short and a job can be stopped.
        self._unfinished += 1
        if self.device.software or self._unfinished % 8 == 0:
            self.device.context.finish()

    def collect(self) -> None:
        if self._uncollected:
            self.drain()
        self._uncollected = 0

    @abstractmethod
    def drain(self) -> None: ...


class Atomics(_CountingOnDevice):
    file = "points/atomics.comp"

    @staticmethod
    def available(device: Device) -> bool:
        return device.compute

    def prepare(self) -> None:
        # Colors have a texture more, with a byte for each sum's overflow.
        colored = self.histogram.colored
        self.capacity = (2 ** (40 if colored else 32) - 1) // (
            TOP_MARK if self.histogram.marked else 1
        )
        self._kept = self.own(self.device.texture((2 * ROW, self.rows), 4, np.uint32))
        self._sums = [
            self.own(self.device.texture(self.bin_size, 1, np.uint32))
            for _ in range(self.histogram.channels + colored)
        ]
        self._clear()

    def _clear(self) -> None:
        for texture in self._sums:
            texture.write(np.zeros(self.bin_size, np.uint32))

    def run(self, round: Round) -> None:
        self.make_room(round)
        program = self.program_for(round)
        for unit, texture in enumerate([self._kept, *self._sums]):
            texture.bind_to_image(unit, read=True, write=True)
        program.native.run(-(-round.walkers // ROW))
        self.device.context.memory_barrier()

    def drain(self) -> None:
        overflow = np.frombuffer(self._sums[-1].read() if self.histogram.colored else b"", np.uint8)
        for channel in range(self.histogram.channels):
            sums: Array = np.frombuffer(self._sums[channel].read(), np.uint32)
            if overflow[channel::4].any():
                sums = sums + (overflow[channel::4].astype(np.uint64) << 32)
            self.histogram.merge(channel, sums)
        self._clear()


class Feedback(_CountingOnDevice):
    file = "points/feedback.vert"
    stages: ClassVar[Mapping[str, Any]] = {"varyings": tuple(f"words{i}" for i in range(8))}

    def prepare(self) -> None:
        # Blending adds floats, which count exactly up to 2^24.
        self.capacity = 2**21 if self.histogram.marked else 2**24
        context, size = self.device.context, self.rows * ROW * WORDS * 4
        self._last, self._next = (self.own(context.buffer(reserve=size)) for _ in range(2))
        channels = 4 if self.histogram.marked else 1
        self._sums = self.own(self.device.texture(self.bin_size, channels, np.float32))
        self._target = self.own(context.framebuffer([self._sums]))
        self._target.clear()

    def run(self, round: Round) -> None:
        self.make_room(round)
        context, program = self.device.context, self.program_for(round)
        kept = ("kept_a", "kept_b")[: self.rule.kept]
        layout = f"{'4u4 ' * len(kept)}{4 * WORDS - 16 * len(kept)}x"
        content = [(self._last, layout, *kept)] if kept else []
        self._target.use()  # even a draw without pixels needs a complete framebuffer
        walkers = context.vertex_array(program.native, content, skip_errors=True)
        walkers.transform(self._next, moderngl.POINTS, vertices=round.walkers)
        walkers.release()
        self._last, self._next = self._next, self._last
        if round.quota:
            self._splat(round.walkers)

    def _splat(self, walkers: int) -> None:
        context, gl, stride = self.device.context, self.device.gl, 1 + self.histogram.marked
        shader = Shader.of("points/splat.frag", self.options, vertex="points/splat.vert")
        program = self.device.program(shader)
        program.set({"bins": self.histogram.bins, "bin_rows": self.bin_size[1]})
        points = context.vertex_array(program.native, [(self._last, f"{stride}u4", "hit")])
        try:
            with adding(gl):
                points.render(moderngl.POINTS, vertices=walkers * WORDS // stride)
        finally:
            points.release()

    def drain(self) -> None:
        sums = np.frombuffer(self._sums.read(), np.float32).reshape(-1, self._sums.components)
        for channel in range(self.histogram.channels):
            self.histogram.merge(channel, sums[:, channel].astype(np.uint32))
        self._target.clear()


DRIVERS: Mapping[str, type[Driver]] = {
    "compute": Atomics,
    "feedback": Feedback,
    "readback": Readback,
}
