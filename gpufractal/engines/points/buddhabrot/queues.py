"""Following the wanted orbits again, into the accumulator: see `shaders/points/rules/replay.glsl`.

A few orbits are thousands of times as long as most. So seeds wait in queues by their length, and
the walkers of one round all end at about the same time.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gpufractal.engines.pixels.escape_code import State
from gpufractal.engines.pixels.worklist import Part, WorkList
from gpufractal.engines.points.accumulator import MOST_UNROLLED, Accumulator
from gpufractal.engines.points.buddhabrot.trials import Trials, layout
from gpufractal.engines.points.projection import Projection
from gpufractal.engines.points.schedule import Schedule, round_keys, rounds_of, steps_in_round
from gpufractal.engines.task import Array, Work
from gpufractal.formula.routines import layout_of, packed
from gpufractal.gpu.images import DeviceImage
from gpufractal.gpu.programs import Shader
from gpufractal.systems.points.cloud import Rule

_ROW_BITS, _ROWS = 10, 256
_CAPACITY = _ROWS << _ROW_BITS
_RUN = 4  # scattered seeds that are listed as one
_SPANS = (2, 4, 8, 12)  # moves, for the seeds that share a round
_FEW_TURNS = (1, 2, 3, 5, 8, 12, 18)  # rounds; longer orbits are too few to sort so finely
_SORTED_AT_ONCE = 3  # lengths; a work list's fourth plane takes all that are longer
_PLOTTED_OF_BOUNDED = 6
_MOST_THINNING = 128  # within Mesa's limit on loops
_GLOBALS = "float sample_across, x_low, y_low, x_tail, y_tail;"  # of `pixels/kernel.glsl`
_SERIES = 3


def thinning_for(trials: Trials) -> int:
    """Return of how many steps one is plotted. A bounded orbit soon only repeats itself."""
    eights = min(trials.limit // _PLOTTED_OF_BOUNDED, _MOST_THINNING) // 8
    return max(8 * eights * trials.orbits.system.anti, 1)


@dataclass(frozen=True)
class SeedBatch:
    """Seeds for `verdict.glsl`: stored ones, or scattered ones with their statuses."""

    image: DeviceImage
    size: tuple[int, int]
    count: int
    scattering: Mapping[str, Any] | None = None  # the uniforms that scatter them
    revealed: float = 1.0

    def shader(self, file: str) -> Shader:
        defines = {"SCATTERED": bool(self.scattering)}
        lanes = self.image.channels if self.scattering else 1
        return Shader.of(f"points/buddhabrot/{file}.frag", {**defines, "LANES": lanes})

    @property
    def inputs(self) -> dict[str, DeviceImage]:
        return {"statuses" if self.scattering else "seeds": self.image}


class Replay:
    """Plots seeds, some only once it is finished. Its work reports no progress."""

    def __init__(
        self, trials: Trials, projection: Projection, into: Accumulator, blurred: bool
    ) -> None:
        self._trials, self._projection, self._into = trials, projection, into
        self._device, self._blurred, self._thinning = (
            trials.task.device,
            blurred,
            thinning_for(trials),
        )
        self._queues: dict[tuple[int, int], tuple[DeviceImage, int]] = {}  # by level and plane
        self._rounds = 0
        system, steps = trials.orbits.system, steps_in_round(self._rules[0], into.band.has_payload)
        fewest = self._moves(trials.limit if system.anti else system.shortest - 1)
        most = self._moves(trials.limit - (not system.anti))
        turns = [*_FEW_TURNS, *(2 * _FEW_TURNS[-1] << n for n in range(20))]
        lengths = [n for n in _SPANS if n < steps] + [steps * n for n in turns]
        # The moves that the seeds of each queue are given.
        self._lengths = [n for n in lengths if fewest <= n < most] + [most]

    def _moves(self, last: int) -> int:
        return -(-(last - 1) // self._thinning)

    @cached_property
    def _rules(self) -> list[Rule]:
        """For one seed in a round, and for several."""
        system, arithmetic = self._trials.orbits.system, self._trials.arithmetic
        values = system.params.numbers()
        state = State(system.iteration, layout_of(values), arithmetic)
        cost = state.write("take_step") * self._thinning
        defines = {**arithmetic.defines, "STATE": state.slots.count, "KEEPS_WORDS": 1}
        defines |= {"THINNING": self._thinning, "BLURRED": self._blurred, "SCATTERED": 0}
        return [
            Rule(
                "points/rules/replay.glsl",
                dimensions=3 if self._into.band.has_payload else 0,
                kept=2,
                cost=max(cost, (MOST_UNROLLED + 1) * (self._thinning > 1)),
                formula=f"{_GLOBALS}\n{state.routines.text()}",
                defines={**defines, "SEVERAL": several},
                uniforms={"numbers": packed(values, arithmetic)},
            )
            for several in (0, 1)
        ]

    def add(self, batch: SeedBatch, level: int = 0) -> Work[None]:
        device, first = self._device, level * _SORTED_AT_ONCE
        too_short = max(self._trials.orbits.system.shortest - 2, 1)
        lasts = [too_short, *(1 + self._thinning * n for n in self._lengths)][first:]
        ends = [*(lasts + lasts[-1:] * 3)[: _SORTED_AT_ONCE + 1], lasts[-1]]
        uniforms = {**self._trials.uniforms, **(batch.scattering or {}), "count": batch.count}
        run = _RUN if batch.scattering else 1
        runs = layout((batch.size[0] // run, batch.size[1]))
        ranges = {"above": tuple(ends[:-1]), "up_to": tuple(ends[1:]), "columns": runs.size[0]}
        work = WorkList(device, runs, batch.shader("lengths"), uniforms | ranges, batch.inputs)
        uniforms |= {"queue_row": 1 << _ROW_BITS, "revealed": batch.revealed}
        for plane, length in enumerate((run * device.read(*work.lengths).ravel()).tolist()):
            done, uniforms["lasts"] = 0, tuple(ends[plane : plane + 2])
            while done < length:
                queue, filled = self._queues.get((level, plane)) or (self._new_queue(), 0)
                count = min(length - done, _CAPACITY - filled)
                part, top = Part(work, plane, count // run, done // run), filled >> _ROW_BITS
                area = (0, top, 1 << _ROW_BITS, (filled + count - 1 >> _ROW_BITS) + 1 - top)
                uniforms |= {"column_bits": part.column_bits, "filled": filled, "count": count}
                inputs = {**batch.inputs, "entries": part.entries}
                device.shade(batch.shader("enqueue"), uniforms, inputs, [queue], area)
                self._queues[level, plane], done = (queue, filled + count), done + count
                if filled + count == _CAPACITY:
                    yield from self._flush(level, plane)
        yield 0

    def finish(self) -> Work[None]:
        while self._queues:
            yield from self._flush(*min(self._queues))

    def _new_queue(self) -> DeviceImage:
        return self._device.image((1 << _ROW_BITS, _ROWS), 4, np.uint32)

    def _flush(self, level: int, plane: int) -> Work[None]:
        queue, count = self._queues.pop((level, plane))
        if plane == _SORTED_AT_ONCE:
            size = (1 << _ROW_BITS, (count - 1 >> _ROW_BITS) + 1)
            yield from self.add(SeedBatch(queue, size, count), level + 1)
        else:
            yield from self._plot(queue, count, self._lengths[level * _SORTED_AT_ONCE + plane])

    def _plot(self, queue: DeviceImage, count: int, moves: int) -> Work[None]:
        task, projection, frame = self._trials.task, self._projection, self._projection.frame
        steps = steps_in_round(self._rules[0], self._into.band.has_payload)
        span = next((n for n in _SPANS if moves <= n), steps)
        each, turns = steps // span, -(-moves // steps)
        walkers = -(-count // each)
        abreast, earlier = min(task.tuning.walkers, walkers), self._rounds + (_SERIES << 48)

        def rounds(first: int, end: int) -> Array:
            indices = np.arange(first, end)
            group, turn = np.divmod(indices, turns)
            active = np.minimum(walkers - group * abreast, abreast)
            keys = round_keys(task.scene.image.seed, earlier + indices)
            some = rounds_of(active, active * steps, keys=keys)
            some["cues"][:, 1:3] = each, span
            some["cues"][:, 0], some["cues"][:, 3] = group * abreast * each, turn * steps
            return some

        schedule = Schedule(abreast, -(-walkers // abreast) * turns, rounds)
        self._rounds += schedule.length
        uniforms = {
            **projection.fine_uniforms,
            "unit": self._trials.unit,
            "queue_bits": _ROW_BITS,
            "count": count,
            "lower_limits": (*self._trials.orbits.limits[1:], 0, 0)[:2],
            "near_origin": projection.pivot[:2],
            "to_pixels": projection.matrix[:2, :2].T,
            "to_middle": projection.matrix[:2, 3],
            "picture": np.array(frame.size, float),
        }
        yield from self._into.run(task, self._rules[each > 1], schedule, uniforms, {"seeds": queue})
