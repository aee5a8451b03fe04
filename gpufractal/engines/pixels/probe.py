"""All that is computed for a sample: each start's orbit, its fate, and its place in a relief."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from gpufractal.engines.pixels.family import FamilyOf, KernelFamily
from gpufractal.engines.pixels.fate import outputs_of_fates
from gpufractal.engines.pixels.kernel import AT_LIMIT, NEVER
from gpufractal.engines.pixels.precision import PERTURBATION, arithmetic_for
from gpufractal.engines.pixels.relief import Landscape
from gpufractal.engines.pixels.sampler import Orbits, Sampler, finish_orbits, lanes_for
from gpufractal.engines.pixels.samples import Arrays, Fields, Samples, read_field
from gpufractal.engines.pixels.worklist import BOUNDED, Part, WorkList
from gpufractal.engines.task import Task, Work, portion
from gpufractal.formula.arithmetic import FLOAT
from gpufractal.gpu.images import Area, DeviceImage
from gpufractal.gpu.programs import Shader
from gpufractal.scene.view import Frame
from gpufractal.schema.section import AUTO

REFERENCE_SHARE = 0.25  # of a picture's progress, if it needs reference orbits
_GROUND_SHARE, _BEFORE_FATES = 0.7, 0.3  # of the progress of a set of samples
SURVEY_SAMPLES = 8192
_FARTHEST = 1e18


@dataclass(frozen=True)
class Probe:
    family: KernelFamily
    starts: list[Sampler]
    fate: Sampler | None = None
    fate_outputs: tuple[str, ...] = ()  # those that are wanted
    landscape: Landscape | None = None

    @classmethod
    def of(
        cls,
        task: Task,
        kind: FamilyOf,
        fields: Sequence[str],
        limit: int,
        survey: bool = False,
        timed: bool = False,
    ) -> Work[Probe]:
        """Prepare for these fields. A survey is coarse, and tells cycling orbits from slow ones.

        `timed` adds the settling times of bounded orbits, except under perturbation.
        """
        scene, engine = task.scene, task.scene.engine
        if survey and not engine.shortcuts:
            scene = replace(scene, engine=replace(engine, shortcuts=True))
        family = kind(scene)
        frame = task.scene.view.frame(task.scene.image.size)
        if max(np.abs(frame.extent)) > _FARTHEST:
            raise task.scene.view.fault("span", f"this kind is drawn within {_FARTHEST:g} of 0")
        if "rounding" not in task.worked_out:  # no automatic limit or level changes it
            task.worked_out["rounding"] = family.rounding_needed(frame)
        rounding = task.worked_out["rounding"]
        task.arithmetic, warning = arithmetic_for(
            task, family, fields, rounding, frame.pixel, limit
        )
        if warning and not survey:
            task.caution(warning)
        outputs = family.outputs_for(fields)
        is_quick = task.arithmetic == PERTURBATION and family.is_quick_at_depth(fields)
        arithmetic = FLOAT if is_quick or task.arithmetic == FLOAT.name else task.best_arithmetic
        spare = task.arithmetic == FLOAT.name and task.device.doubles and engine.precision == AUTO
        frame = frame.coarse(SURVEY_SAMPLES) if survey else frame
        if task.arithmetic == PERTURBATION:
            work = family.deep_kernels(task, outputs, frame, limit, checked=not survey)
            kernels = yield from portion(work, 0, REFERENCE_SHARE)
        else:
            arithmetic = arithmetic.refined_for(rounding)
            yield from family.prepare(task, [name for name in fields if name in outputs])
            kernels = family.kernels(outputs, frame, arithmetic, spare)
        fate = None if survey else family.fate_kernel(fields, frame, limit, arithmetic)
        if fate and task.arithmetic == PERTURBATION:
            deepened = family.deep_fate_kernel(task, fate, frame, limit)
            fate = yield from portion(deepened, REFERENCE_SHARE, REFERENCE_SHARE)
        elif fate and timed:
            fate = yield from family.timed_fate_kernel(task, fate, limit)
        lanes, at_limit = lanes_for(task, kernels), AT_LIMIT if survey else NEVER
        return cls(
            family,
            [Sampler(task, kernel, frame, limit, lanes, at_limit) for kernel in kernels],
            None if fate is None else Sampler(task, fate, frame, limit, lanes_for(task, [fate])),
            () if fate is None else outputs_of_fates(fields, fate),
        )

    @property
    def task(self) -> Task:
        return self.starts[0].task

    @property
    def lanes(self) -> int:
        return self.starts[0].lanes

    @property
    def frame(self) -> Frame:
        return self.starts[0].frame

    @property
    def common_steps(self) -> int:
        """The length of the longest reference orbit, or 0 without perturbation."""
        return max(start.kernel.reach.common_steps for start in self.starts)

    def within(self, frame: Frame) -> Probe:
        """Return the first start's kernels for another frame of the same view."""
        fate = self.fate and replace(self.fate, frame=frame)
        return replace(self, starts=[replace(self.starts[0], frame=frame)], fate=fate)

    def grid(self, area: Area | None = None, as_list: bool = False) -> Samples:
        return Samples.grid(self.frame, area, as_list or self.starts[0].kernel.listed)

    def sampling(self, samples: Samples, name: Hashable = None, stamp: Hashable = None) -> Sampling:
        """Samples with a `name` may be remembered, for as long as their `stamp` stays the same."""
        if name is None or not self.task.memory:
            return Sampling(self, samples)
        start, sun = self.starts[0], self.landscape and tuple(self.landscape.uniforms["sun"])
        part = (self.frame.size, start.limit, start.at_limit, sun, name)
        return Sampling(self, samples, part, stamp)

    def arrays(self, area: Area) -> Work[Arrays]:
        """Return the first start's fields at the centers of the pixels in an area."""
        grid = self.grid(area)
        orbits, share = Orbits(self.starts[0], grid), _BEFORE_FATES if self.fate else 1
        yield from portion(orbits.begin(), 0, share)
        arrays = yield from portion(orbits.arrays(), 0, share)
        fates = yield from portion(self.fates(grid, orbits.statuses), share, 1)
        device = self.task.device
        return arrays | {n: read_field(device, n, field, grid) for n, field in fates.items()}

    def fates(self, samples: Samples, statuses: DeviceImage) -> Work[Fields]:
        """Return the fields of the bounded orbits, with 0 for the others."""
        if self.fate is None:
            return {}
        part = Part(WorkList.by_status(self.task.device, samples, statuses), BOUNDED, None)
        found = yield from self.fate.fields(part.samples)
        return {n: part.gathered(self.lanes, found[n], self.fate.lanes) for n in self.fate_outputs}


class Sampling:
    """A probe at work on a set of samples: `begin` it, finish its orbits, and take its fields."""

    def __init__(
        self, probe: Probe, samples: Samples, part: Hashable = None, stamp: Hashable = None
    ) -> None:
        self._probe, self.samples, self._part, self._stamp = probe, samples, part, stamp
        self.orbits: list[Orbits] = []
        self._fields: Fields = {}  # those that no more work can change

    @property
    def rows_begun(self) -> int:
        """How many rows can be colored as they are."""
        if not self.orbits or self._probe.fate:
            return 0
        return min(orbits.rows_begun for orbits in self.orbits)

    def begin(self) -> Work[None]:
        probe, samples, task, start = self._probe, self.samples, self._probe.task, 0.0
        if self._recall():
            return
        if probe.landscape is not None:
            start = _GROUND_SHARE
            self._fields["ground"] = yield from portion(probe.landscape.ground(samples), 0, start)
            samples = replace(Samples.around(self._fields["ground"]), size=samples.size)
        end = start + (1 - start) * (_BEFORE_FATES if probe.fate else 1)
        self.orbits = [Orbits(sampler, samples) for sampler in probe.starts]
        share = (end - start) / len(self.orbits)
        for index, orbits in enumerate(self.orbits):
            yield from portion(orbits.begin(), start + index * share, start + (index + 1) * share)
        if probe.fate is not None:
            yield from portion(finish_orbits(task, self.orbits), start, end)
            fields = self.fields()
            fates = yield from portion(probe.fates(samples, fields["iterations"]), end, 1)
            self.orbits, self._fields = [], fields | fates

    def fields(self) -> Fields:
        starts = (orbits.fields for orbits in self.orbits)
        return self._fields | (reduce(self._merged, starts) if self.orbits else {})

    def remember(self) -> None:
        """Call this once the orbits are settled."""
        if self._part is not None and (task := self._probe.task).memory:
            task.memory.keep(task.subject, self._part, self.fields(), self._stamp)

    def _recall(self) -> bool:
        """Take what an earlier picture of the same subject kept, if it has all our outputs."""
        probe, task = self._probe, self._probe.task
        if self._part is None or not task.memory:
            return False
        names = [*probe.starts[0].kernel.outputs, *probe.fate_outputs]
        kept = task.memory.recall(task.subject, self._part, names, self._stamp)
        if kept is None or kept[names[0]].channels != probe.lanes:
            return False
        self._fields = {name: kept[name] for name in (*names, "ground") if name in kept}
        self._part = None  # what is kept may hold more
        return True

    def _merged(self, first: Fields, second: Fields) -> Fields:
        device, lanes = self._probe.task.device, self._probe.lanes
        shader, merged = Shader.of("pixels/merge.frag", {"LANES": lanes}), {}
        for name in first:
            inputs = {}
            for which, fields in (("first", first), ("second", second)):
                inputs[f"{which}_count"] = fields["iterations"]
                inputs[f"{which}_fraction"] = fields.get("fraction", fields["iterations"])
                inputs[f"{which}_field"] = fields[name]
            merged[name] = self.samples.field(device, lanes)
            device.shade(shader, {"is_count": name == "iterations"}, inputs, [merged[name]])
        return merged
