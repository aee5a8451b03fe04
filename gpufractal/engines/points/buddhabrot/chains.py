"""Importance sampling for a zoom: see `shaders/points/buddhabrot/chains.frag`.

Only the orbits that meet the view add to its picture. Seeds that are uniform over those give the
same density as seeds that are uniform over the disc, and need no weights. Metropolis-Hastings moves
keep a population uniform there. It gets there by subset simulation (Au and Beck): the target
shrinks in stages, and each time the chains that still meet it are copied in place of the others.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from gpufractal.engines.pixels.worklist import Part, WorkList
from gpufractal.engines.points.buddhabrot.trials import Trials, layout
from gpufractal.engines.task import Array, Work, portion
from gpufractal.gpu.device import Inputs
from gpufractal.gpu.images import DeviceImage
from gpufractal.gpu.programs import Shader

_SCATTER, _PROPOSE, _ACCEPT, _COPY = range(4)
_SHRINKINGS = np.array([4, 2.8, 2, 1.4])  # that are tried in a stage
_FEWEST_KEPT = 0.1  # of the chains, in a stage
_MOVES_IN_STAGE = 3
_SERIES = 1


class Chains:
    """A square population, at first scattered over all values of c."""

    def __init__(self, trials: Trials, side: int) -> None:
        self._trials, self._device, self.side = trials, trials.task.device, side
        self._radius, self._generation = 1.0, 0
        self.share = 1.0  # of the scattered seeds, that the population stands for
        self.fewest = side**2  # the chains that the hardest stage kept
        self.seeds, self._traits = self._pass(_SCATTER, trials.grid(side), {})

    def _pass(self, stage: int, own: Mapping[str, Any], inputs: Inputs) -> list[DeviceImage]:
        trials, frame = self._trials, self._trials.frame
        half_view = math.sqrt(abs(np.linalg.det(frame.basis * frame.size))) / 2
        uniforms = {**trials.uniforms, **trials.key(_SERIES, self._generation), **own}
        uniforms |= {"radius": self._radius, "half_view": half_view * 2**16 / trials.unit}
        uniforms["rounding"] = trials.arithmetic.rounding
        statuses = inputs.get("statuses")
        lanes = statuses.channels if isinstance(statuses, DeviceImage) else 1
        defines = {"STAGE": stage, "LANES": lanes, "SCATTERED": 0}
        shader = Shader.of("points/buddhabrot/chains.frag", defines)
        targets = [self._device.image((self.side, self.side), 4, np.uint32) for _ in range(2)]
        self._device.shade(shader, uniforms, inputs, targets)
        return targets

    def advance(self, moving: bool = True) -> Work[None]:
        """Make a move, or only find out the traits of the seeds as they are."""
        self._generation += 1
        known = {"chains": self.seeds, "traits": self._traits}
        proposed = self._pass(_PROPOSE, {}, known)[0] if moving else self.seeds
        found = yield from self._trials.watched(proposed, self._radius)
        inputs = {**known, **found, "seeds": proposed}
        self.seeds, self._traits = self._pass(_ACCEPT, {"forced": int(not moving)}, inputs)

    def mean_hits(self) -> float:
        """Return the mean number of an orbit's points in view."""
        device, shader = self._device, Shader.of("points/buddhabrot/hits.frag")
        totals = device.image((self.side, 1), 1, np.float32)
        device.shade(shader, {"columns": self.side}, {"traits": self._traits}, [totals])
        return float(device.read(totals).sum(dtype=float)) / self.side**2

    def close_in(self) -> Work[bool]:
        """Make every orbit meet the view. Tell whether any was found that does."""
        trials, frame = self._trials, self._trials.frame
        halves = np.hypot(*frame.basis) * frame.size / 2
        # Without doubles, the kernel measures how near an orbit comes in floats.
        slack = (
            2.0**-21 * np.abs(frame.origin).max() / halves.min() * (not trials.arithmetic.double)
        )
        goal = 1.001 + float(slack)
        yield from portion(self.advance(moving=False), 0, 0)
        self._radius = first = max(trials.half_side / float(halves.min()), 4 * goal)
        while self._radius > goal:
            if not self._keep_nearest(np.maximum(self._radius / _SHRINKINGS, goal)):
                return False
            done = math.log(first / self._radius) / math.log(first / goal)
            for index in range(1 + _MOVES_IN_STAGE):
                yield from portion(self.advance(moving=index > 0), done, done)
        return True

    def _keep_nearest(self, radii: Array) -> bool:
        device, total = self._device, self.side**2
        shader = Shader.of("points/buddhabrot/nearness.frag")
        samples, inputs = layout(self.seeds.size), {"traits": self._traits}
        work = WorkList(device, samples, shader, {"radii": radii}, inputs)
        counts = device.read(*work.lengths).ravel().tolist()
        plane = next((n for n in range(3) if counts[n] >= _FEWEST_KEPT * total), 3)
        if not (count := counts[plane]):
            return False
        part = Part(work, plane, count)
        uniforms = {"columns": self.side, "column_bits": part.column_bits, "count": count}
        uniforms["stride"] = count / total
        copied = self._pass(_COPY, uniforms, {"chains": self.seeds, "entries": part.entries})
        self.seeds, self._traits = copied
        self._radius, self.fewest = float(radii[plane]), min(self.fewest, count)
        self.share *= count / total
        return True
