"""Three ways to run `shaders/points/round.glsl` and add up its points."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping

import moderngl
import numpy as np

from gpufractal.engines.points.accumulator import MOST_UNROLLED, Accumulator, OnDevice, Walk
from gpufractal.engines.points.histogram import Histogram
from gpufractal.engines.points.schedule import ROW, WORDS
from gpufractal.engines.points.sums import LOW_BITS, Band, Sums
from gpufractal.engines.task import Array
from gpufractal.gpu.device import Device
from gpufractal.gpu.images import DeviceImage
from gpufractal.gpu.programs import Shader
from gpufractal.gpu.raw import blending

_TARGETS = WORDS // 4
# In one dispatch, for the sake of Mesa's limit on loops: of short steps, and of the others.
_SHORT_ROUNDS, _LONG_ROUNDS = 128, 16


class Atomics(OnDevice):
    """A compute shader takes many rounds at once."""

    software_rate = 4e7

    @staticmethod
    def available(device: Device) -> bool:
        return device.compute

    @property
    def capacity(self) -> int:
        return ((1 << LOW_BITS) - 1) // self.band.largest_share

    def _new_batch(self) -> DeviceImage:
        columns, rows = self.band.image_size
        return self.device.image((columns * self.band.components, rows), 1, np.uint32)

    def _begin(self, walk: Walk) -> Callable[[Array], None]:
        device, shader = self.device, walk.shader("points/atomics.comp")
        groups, carried = -(-walk.schedule.walkers // ROW), walk.rule.kept > 0
        texels = max(walk.rule.kept, 2)
        kept = device.image((texels * ROW, groups if carried else 1), 4, np.uint32, roomy=True)
        most = _SHORT_ROUNDS if walk.rule.cost <= MOST_UNROLLED else _LONG_ROUNDS
        most = 1 if walk.rule.most_moves else most

        def take(rounds: Array) -> None:
            while len(rounds):
                totals = np.cumsum(rounds["points"][: most if carried else None])
                count = max(1, int(totals.searchsorted(self.capacity, "right")))
                some, rounds = rounds[:count], rounds[count:]
                batch = self._batch_for(int(totals[count - 1]))
                table = some.view(np.uint32).reshape(count, -1, 4)
                uniforms = {**walk.uniforms, "rounds": count}
                program = device.prepare(shader, uniforms, {**walk.inputs, "schedule": table})
                for unit, image in enumerate([kept, batch]):
                    image.texture.bind_to_image(unit, read=True, write=True)
                # Rounds that hand nothing on run side by side.
                program.native.run(-(-int(some["walkers"].max()) // ROW), 1 if carried else count)
                device.context.memory_barrier()

        return take


class _Drawn:
    """Rounds that a fragment shader takes one at a time, and leaves in its targets."""

    def __init__(self, device: Device, walk: Walk) -> None:
        self._device, self._walk, shared = device, walk, walk.rule.shared
        self._relays = device.software and 0 < shared <= device.max_varyings
        relayed = -(-shared // 4) * self._relays
        self._shader = walk.shader("points/round.frag", relayed, vertex="points/round.vert")
        size = (ROW, -(-walk.schedule.walkers // ROW))
        self._last, self._next = (
            [device.image(size, 4, np.uint32, roomy=True) for _ in range(_TARGETS)]
            for _ in range(2)
        )

    def take(self, rounds: Array) -> Iterator[tuple[list[DeviceImage], int, int]]:
        """Yield for each round the images of its points, their rows, and how many points count."""
        device, walk = self._device, self._walk
        program = device.program(self._shader)
        program.set(walk.uniforms)
        table = rounds.view(np.uint32).reshape(len(rounds), -1)
        for round, words in zip(rounds, table, strict=True):
            uniforms, rows = {"round_words": words}, -(-int(round["walkers"]) // ROW)
            if self._relays and walk.schedule.shared:
                uniforms["shared_numbers"] = walk.schedule.shared(round)
            inputs = {**walk.inputs, "kept_a": self._last[0], "kept_b": self._last[1]}
            inputs |= {f"more{k}": each for k, each in enumerate(self._last[2 : walk.rule.kept])}
            device.shade(self._shader, uniforms, inputs, self._next, (0, 0, ROW, rows))
            self._last, self._next = self._next, self._last
            yield self._last[walk.rule.kept :], rows, int(round["points"])


class Feedback(OnDevice):
    """A round's words are fed back as vertices, and blending adds them up."""

    software_rate = 4e6

    @property
    def capacity(self) -> int:
        """Floats count exactly up to 2^24. Payloads pass that only in the very densest cells."""
        return 2**21 if self.band.has_payload else 2**24

    def _new_batch(self) -> DeviceImage:
        return self.device.image(self.band.image_size, self.band.components, np.float32)

    def _begin(self, walk: Walk) -> Callable[[Array], None]:
        device, band, drawn = self.device, self.band, _Drawn(self.device, walk)
        splat = Shader.of(
            "points/splat.frag", {"HAS_PAYLOAD": band.has_payload}, vertex="points/splat.vert"
        )
        uniforms = {"bins": band.bins, "bin_rows": band.image_size[1]}

        def take(rounds: Array) -> None:
            for images, rows, points in drawn.take(rounds):
                if not points:
                    continue
                device.aim([self._batch_for(points)])
                device.gl.PointSize(1.0)
                with blending(device.gl, moderngl.FUNC_ADD):
                    for image in images:
                        program = device.prepare(splat, uniforms, {"words": image})
                        device.draw(
                            program, rows * ROW * 4 // (1 + band.has_payload), moderngl.POINTS
                        )

        return take


class Readback(Accumulator):
    """The host adds up one round's points while the device makes the next."""

    software_rate = 1e8

    def __init__(self, device: Device, band: Band) -> None:
        super().__init__(device, band)
        self._histogram = Histogram(band)

    def _begin(self, walk: Walk) -> Callable[[Array], None]:
        device, drawn = self.device, _Drawn(self.device, walk)
        buffer = np.empty(-(-walk.schedule.walkers // ROW) * ROW * WORDS, np.int32)

        def take(rounds: Array) -> None:
            words = buffer[:0]
            for images, rows, points in drawn.take(rounds):
                device.gl.Flush()
                self._histogram.add_words(words)
                words = buffer[: len(images) * rows * ROW * 4 * bool(points)]
                for image, part in zip(images, words.reshape(len(images), -1), strict=True):
                    if points:
                        device.read(image, (0, 0, ROW, rows), part)
            self._histogram.add_words(words)

        return take

    def sums(self) -> Sums:
        low, high = self._histogram.parts()
        upload = self.device.upload
        return Sums(self.band, upload(low), None if high is None else upload(high))

    def read(self) -> Array:
        return self.band.joined(*self._histogram.parts())


DRIVERS: Mapping[str, type[Accumulator]] = {
    "compute": Atomics,
    "feedback": Feedback,
    "readback": Readback,
}
