"""The one accumulator: it runs a rule's walkers, and adds up their points in a band of cells."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from gpufractal.engines.pacing import paced
from gpufractal.engines.points.schedule import Schedule, steps_in_round
from gpufractal.engines.points.sums import LOW_BITS, Band, Sums
from gpufractal.engines.task import Array, Task, Work
from gpufractal.gpu.device import Device, Inputs
from gpufractal.gpu.images import DeviceImage
from gpufractal.gpu.programs import Shader
from gpufractal.systems.points.cloud import Rule

MOST_UNROLLED = 200  # the cost of a step; beyond it, compiling takes longer than it saves
_PATIENCE = 5  # a long run repays so many times that
_ROUNDS_AT_ONCE = 2**12
_LANES = 2**14  # a GPU takes no less time for fewer walkers
_SLOW_GPU = 3e8  # points a second


@dataclass(frozen=True, eq=False)
class Walk:
    """A rule that is ready to run."""

    rule: Rule
    schedule: Schedule
    defines: Mapping[str, int]
    uniforms: Mapping[str, Any]
    inputs: Inputs

    def shader(self, file: str, relayed: int = 0, **stages: Any) -> Shader:
        pieces = {"rule": f'#include "{self.rule.file}"', "formula": self.rule.formula}
        return Shader.of(file, {**self.defines, "RELAYED": relayed}, pieces, **stages)


class Accumulator(ABC):
    """`choice.accumulator_for` makes one. Each driver is a subclass; all give the same points."""

    software_rate: ClassVar[float]  # points a second, at worst

    def __init__(self, device: Device, band: Band) -> None:
        self.device, self.band = device, band
        self.copies: float = 1  # the counts that stand for one of the scene's points

    @staticmethod
    def available(device: Device) -> bool:
        return True

    def run(
        self,
        task: Task,
        rule: Rule,
        schedule: Schedule,
        uniforms: Mapping[str, Any],
        inputs: Inputs | None = None,
    ) -> Work[None]:
        """Add the points of a schedule. `uniforms` and `inputs` join the rule's own."""
        play = self.player(rule, schedule, uniforms, inputs)
        software = self.device.software
        lanes = schedule.walkers if software else max(schedule.walkers, _LANES)
        rate = (self.software_rate if software else _SLOW_GPU) / (1 + rule.cost / MOST_UNROLLED)
        rate /= max(lanes, 1024) * steps_in_round(rule, self.band.has_payload) * self.band.channels
        kind = (type(self), rule.file, rule.formula, rule.cost, self.band.channels)
        yield from paced(task, (*kind, lanes.bit_length()), schedule.length, play, rate)

    def player(
        self,
        rule: Rule,
        schedule: Schedule,
        uniforms: Mapping[str, Any],
        inputs: Inputs | None = None,
    ) -> Callable[[int, int], None]:
        """Return what takes the rounds from one index up to another. They must come in order."""
        band = self.band
        defines = {**rule.defines, "KEPT": rule.kept, "DIMENSIONS": rule.dimensions}
        defines |= {"CHANNELS": band.channels, "MOVES": steps_in_round(rule, False)}
        most_unrolled = MOST_UNROLLED * (_PATIENCE if rule.is_long_run else 1)
        defines["UNROLLED"] = rule.cost <= most_unrolled and not rule.most_moves
        defines["LENS"] = "lens" in uniforms
        uniforms = {**rule.uniforms, **uniforms, "band": (band.width, band.top, band.rows)}
        tables = {
            name: self.device.table(np.asarray(table, np.float32))
            for name, table in rule.tables.items()
        }
        take = self._begin(Walk(rule, schedule, defines, uniforms, {**tables, **(inputs or {})}))

        def play(first: int, end: int) -> None:
            for start in range(first, end, _ROUNDS_AT_ONCE):
                take(schedule.rounds(start, min(end, start + _ROUNDS_AT_ONCE)))

        return play

    @abstractmethod
    def _begin(self, walk: Walk) -> Callable[[Array], None]:
        """Return what takes some rounds, and keeps the walkers for the next."""

    @abstractmethod
    def sums(self) -> Sums:
        """Return the sums so far, on the device. They hold until more points are added."""

    def read(self) -> Array:
        """Return rows x columns x channels of whole numbers, on the host."""
        return self.sums().read(self.device)


class OnDevice(Accumulator):
    """Points go into a batch, which is folded into the exact sums before it could overflow."""

    def __init__(self, device: Device, band: Band) -> None:
        super().__init__(device, band)
        self._batch = device.clear(self._new_batch())
        self._folded: Sums | None = None
        self._current: Sums | None = None
        self._in_batch = self._in_all = 0  # points

    @property
    @abstractmethod
    def capacity(self) -> int:
        """The points that a batch takes."""

    @abstractmethod
    def _new_batch(self) -> DeviceImage: ...

    def _batch_for(self, points: int) -> DeviceImage:
        if self._in_batch and self._in_batch + points > self.capacity:
            self._folded, self._in_batch = self._fold(), 0
            self.device.clear(self._batch)
        self._in_batch, self._in_all = self._in_batch + points, self._in_all + points
        self._current = None
        return self._batch

    def sums(self) -> Sums:
        # A glance leaves the batch as it is, because floats would then round otherwise.
        if self._current is None:
            as_is = self._batch.dtype == np.uint32 and not (self._folded or self.band.has_payload)
            self._current = Sums(self.band, self._batch) if as_is else self._fold()
        return self._current

    def _fold(self) -> Sums:
        band, earlier = self.band, self._folded
        carries = self._in_all * band.largest_share >= 2**LOW_BITS
        parts = [
            self.device.image(band.image_size, band.components, np.uint32)
            for _ in range(1 + carries)
        ]
        defines = {
            "BLENDED": self._batch.dtype == np.float32,
            "CHANNELS": band.channels,
            "EARLIER": len(earlier.inputs) if earlier else 0,
            "CARRIES": carries,
        }
        inputs = {"batch": self._batch, **(earlier.inputs if earlier else {})}
        self.device.shade(Shader.of("points/fold.frag", defines), {}, inputs, parts)
        return Sums(band, *parts)
