"""All that is computed for a sample: each start's orbit, its fate, and its place in a relief."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gpufractal.engines.pixels.family import Family
from gpufractal.engines.pixels.kernel import NEVER, UNDECIDED
from gpufractal.engines.pixels.precision import DOUBLE, FLOAT, PERTURBATION, arithmetic_for
from gpufractal.engines.pixels.relief import Landscape
from gpufractal.engines.pixels.sampler import Fields, Sampler, pixel_offsets
from gpufractal.engines.task import Array, Task, Work, portion
from gpufractal.scene.view import Frame
from gpufractal.schema.section import AUTO

REFERENCE_SHARE = 0.25  # of a picture's progress, if it needs reference orbits
_SURVEY_SAMPLES = 8192
_FARTHEST = 1e18


@dataclass(frozen=True)
class Probe:
    family: Family
    starts: list[Sampler]
    fate: Sampler | None = None
    landscape: Landscape | None = None

    @classmethod
    def of(
        cls, task: Task, kind: type[Family], fields: Sequence[str], limit: int, survey: bool = False
    ) -> Work[Probe]:
        """Prepare for these fields. A survey is coarse, and tells cycling orbits from slow ones."""
        engine = replace(task.scene.engine, shortcuts=True) if survey else task.scene.engine
        family = kind(replace(task.scene, engine=engine))
        frame = task.scene.view.frame(task.scene.image.size)
        if max(np.abs(frame.extent)) > _FARTHEST:
            raise task.scene.view.fault("span", f"this kind is drawn within {_FARTHEST:g} of 0")
        obstacle, rounding = (
            partial(family.obstacle_to_depth, fields),
            family.rounding_needed(frame),
        )
        task.arithmetic, warning = arithmetic_for(task, rounding, frame.pixel, limit, obstacle)
        if warning and not survey:
            task.caution(warning)
        double, outputs = task.arithmetic == DOUBLE, family.outputs_for(fields)
        spare = task.arithmetic == FLOAT and task.device.doubles and engine.precision == AUTO
        frame = frame.coarse(_SURVEY_SAMPLES) if survey else frame
        if task.arithmetic == PERTURBATION:
            work = family.deep_kernels(task, outputs, frame, limit, checked=not survey)
            kernels = yield from portion(work, 0, REFERENCE_SHARE)
        else:
            kernels = family.kernels(outputs, frame, double, spare)
        fate = None if survey else family.fate_kernel(fields, frame, limit, double)
        return cls(
            family,
            [Sampler(task, k, frame, limit, UNDECIDED if survey else NEVER) for k in kernels],
            None if fate is None else Sampler(task, fate, frame, limit),
        )

    @property
    def frame(self) -> Frame:
        return self.starts[0].frame

    @property
    def lead(self) -> int:
        """The length of the longest reference orbit, or 0 without perturbation."""
        return max(start.kernel.lead for start in self.starts)

    def grid(self, top: int, bottom: int) -> Work[Fields]:
        """Sample the centers of the pixels in these rows."""
        fields = self.recall((top, bottom))
        if fields is None:
            fields = yield from self._grid(top, bottom)
            self.keep((top, bottom), fields)
        return fields

    def recall(self, part: Hashable) -> Fields | None:
        """Return what an earlier picture of the same subject kept, if it has all our outputs."""
        task = self.starts[0].task
        samplers = [self.starts[0], *([self.fate] if self.fate else [])]
        names = [name for sampler in samplers for name in sampler.kernel.outputs]
        fields = task.memory.recall(task.subject, self._key(part), names) if task.memory else None
        if fields is None:
            return None
        return {name: fields[name] for name in (*names, "sunlight", "pixels") if name in fields}

    def keep(self, part: Hashable, fields: Fields) -> None:
        if (task := self.starts[0].task).memory:
            task.memory.keep(task.subject, self._key(part), fields)

    def _key(self, part: Hashable) -> Hashable:
        sun = self.landscape and self.starts[0].task.scene.color.light_angle
        return self.frame.size, self.starts[0].limit, self.starts[0].at_limit, sun, part

    def _grid(self, top: int, bottom: int) -> Work[Fields]:
        width = self.frame.size[0]

        def offsets(indices: Array) -> tuple[Array, Array]:
            return pixel_offsets(self.frame, top * width + indices)

        if self.landscape is None:
            return (yield from self._sample(partial(Sampler.grid, top=top, bottom=bottom), offsets))
        fields = yield from self.listed(*offsets(np.arange((bottom - top) * width)))
        return {name: values.reshape(-1, width) for name, values in fields.items()}

    def listed(self, x: Array, y: Array) -> Work[Fields]:
        """Sample at offsets from the middle of the picture."""
        extra, share = {}, 0.0
        if self.landscape is not None:
            share = 0.7
            x, y, extra["sunlight"] = yield from portion(self.landscape.ground(x, y), 0, share)
        work = self._sample(
            partial(Sampler.listed, x=x, y=y), lambda chosen: (x[chosen], y[chosen])
        )
        return (yield from portion(work, share, 1)) | extra

    def _sample(
        self,
        sample: Callable[[Sampler], Work[Fields]],
        offsets: Callable[[Array], tuple[Array, Array]],
    ) -> Work[Fields]:
        starts, share = [], (0.3 if self.fate else 1) / len(self.starts)
        for index, sampler in enumerate(self.starts):
            starts.append((yield from portion(sample(sampler), index * share, (index + 1) * share)))
        with np.errstate(invalid="ignore"):  # what an orbit that never ends leaves is arbitrary
            fields = starts[0] if len(starts) == 1 else self.family.merge(starts)
        if self.fate is not None:
            status = fields["iterations"]
            bounded = np.flatnonzero(status == NEVER)
            found = self.fate.kernel.named([np.zeros(0, np.uint32)] * len(self.fate.kernel.outputs))
            if len(bounded):
                found = yield from portion(self.fate.listed(*offsets(bounded)), 0.3, 1)
            for name, values in found.items():
                fields[name] = np.zeros(status.shape, values.dtype)
                fields[name].reshape(-1)[bounded] = values
        return fields
