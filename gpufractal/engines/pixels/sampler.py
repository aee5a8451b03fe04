"""Running a kernel on a set of samples, to any number of steps.

A first pass keeps no state. The few orbits that outlast it start again, in passes that do.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpufractal.engines.caches import DeviceCache
from gpufractal.engines.pacing import shade_paced
from gpufractal.engines.pixels.globe import sampled_radius
from gpufractal.engines.pixels.kernel import NEVER, OVERFLOWED, UNDECIDED, Kernel
from gpufractal.engines.pixels.samples import Arrays, Fields, Samples, read_field
from gpufractal.engines.pixels.worklist import HELD, OVERFLOWING, WAITING, Part, WorkList
from gpufractal.engines.task import Array, Task, Work, portion
from gpufractal.formula.arithmetic import split
from gpufractal.gpu.device import Inputs
from gpufractal.gpu.images import DeviceImage
from gpufractal.gpu.programs import Shader
from gpufractal.gpu.reading import Request, read_together
from gpufractal.scene.view import Frame

_MOST_RESUMED = 2**18  # orbits whose states are held at one time
_COSTLIEST_IN_LANES = 1000  # a longer step hides its own latency, and compiles in quadratic time
_LARGEST_IN_LANES = 64  # reals of state; more than this fill the registers by themselves
_LARGEST_IN_FOUR_LANES = 5
_OVERFLOWING_FORMULAS = DeviceCache[str, bool](256)


def lanes_for(task: Task, kernels: Sequence[Kernel]) -> int:
    alone = any(kernel.budget and not kernel.in_lanes for kernel in kernels)
    alone |= any(kernel.cost > _COSTLIEST_IN_LANES for kernel in kernels)
    alone |= any(kernel.kept > _LARGEST_IN_LANES for kernel in kernels)
    alone |= any(kernel.arithmetic.multifloat for kernel in kernels)
    # A state with a derivative hides some latency by itself, and in doubles all of it.
    full = [kernel for kernel in kernels if kernel.kept > _LARGEST_IN_FOUR_LANES]
    alone |= any(kernel.arithmetic.double for kernel in full)
    return 1 if alone else min(task.tuning.lanes, 2 if full else 4)


@dataclass(frozen=True)
class Sampler:
    task: Task
    kernel: Kernel
    frame: Frame
    limit: int
    lanes: int
    at_limit: int = NEVER  # the status of an orbit that is still going at the limit

    def fields(self, samples: Samples) -> Work[Fields]:
        orbits = Orbits(self, samples)
        yield from orbits.begin()
        yield from finish_orbits(self.task, [orbits])
        return orbits.fields

    def counts_at(self, offsets: Array) -> Work[Array]:
        """Return the counts at a few offsets, which are given as rows of x and y."""
        device = self.task.device
        samples = Samples.around(device.upload(offsets.astype(np.float32).reshape(4, -1, 2)))
        orbits = Orbits(self, samples)
        yield from orbits.begin()
        return (yield from orbits.arrays())[self.kernel.outputs[0]].ravel()

    def run(
        self,
        samples: Samples,
        targets: Sequence[DeviceImage],
        steps: range,
        lanes: int,
        held: Inputs | None = None,
    ) -> Work[None]:
        """Make one pass. For a kernel with a loop budget, `steps` counts passes."""
        kernel, origin = self.kernel, self.frame.origin
        rounded = origin if kernel.arithmetic.double else origin.astype(np.float32)
        uniforms: dict[str, Any] = {
            "origin": rounded,
            "origin_rest": self.frame.remainder(rounded),
            "basis": self.frame.basis,
            "first_step": steps.start,
            "last_step": steps.stop,
            "limit": self.limit,
            "layer_rows": samples.size[1],
            "at_limit": self.at_limit,
            "unfinished": self.at_limit if steps.stop == self.limit else UNDECIDED,
            "overflowed": OVERFLOWED if kernel.fallback else NEVER,
            **samples.uniforms,
            **kernel.uniforms,
        }
        if kernel.arithmetic.multifloat:
            uniforms["basis_low"] = split(self.frame.basis)[..., 1]
            uniforms["origin_tail"] = split(np.array(uniforms["origin_rest"]))[..., 1]
        if self.task.scene.system.is_globe:
            kernel = replace(kernel, defines={**kernel.defines, "GLOBE": 1})
            uniforms["globe_squared"] = sampled_radius(self.task.scene) ** 2
            samples = replace(samples, sparse=True)
        shader = kernel.shader(
            lanes, listed=samples.listed, sparse=samples.sparse, resumed=held is not None
        )
        inputs = {**samples.inputs, **kernel.tables.images, **kernel.pictures, **(held or {})}
        additions = lanes * kernel.cost * ((kernel.budget or len(steps)) + 32)
        return shade_paced(
            self.task, shader, uniforms, inputs, targets, additions, double=kernel.arithmetic.double
        )

    def led(self, samples: Samples) -> Work[tuple[Sampler, Samples]]:
        """Take the steps that each pattern's samples share, and return what goes on from there."""
        kernel, entries = self.kernel, samples.inputs["offsets"]
        assert kernel.leader and isinstance(entries, DeviceImage)
        names, device = ("led_points", "led_rates"), self.task.device
        leads = {name: device.image(entries.size, 4, np.uint32, roomy=True) for name in names}
        leader = replace(self, kernel=kernel.leader())
        yield from leader.run(Samples.around(entries), [*leads.values()], leader.pass_from(0), 2)
        follower = replace(self, kernel=replace(kernel, defines={**kernel.defines, "LED": 1}))
        return follower, replace(samples, inputs={**samples.inputs, **leads})

    def pass_from(self, first: int) -> range:
        steps = 1 if self.kernel.budget else self.kernel.longest_pass
        return range(first, min(self.limit, first + steps))


@dataclass(frozen=True)
class _Held:
    """The states of a list of unfinished orbits."""

    images: list[DeviceImage]
    column_bits: int
    step: int
    passes: int


class Orbits:
    """A kernel's results for a set of samples. While they are `doubtful`, some may be missing."""

    def __init__(self, sampler: Sampler, samples: Samples) -> None:
        self._sampler, self.samples, self._device = sampler, samples, sampler.task.device
        kernel, steps = sampler.kernel, sampler.pass_from(0).stop
        self.fields = {name: samples.field(self._device, sampler.lanes) for name in kernel.outputs}
        self.ends_in_one_pass = not kernel.budget and steps == sampler.limit
        self.doubtful = not self.ends_in_one_pass or kernel.fallback is not None
        self.rows_begun = 0
        self._first_share = 0.7 if kernel.budget else max(0.2, steps / sampler.limit)
        self._held: _Held | None = None
        self._unfinished = 0  # after the first pass

    @property
    def statuses(self) -> DeviceImage:
        return self.fields[self._sampler.kernel.outputs[0]]

    def begin(self) -> Work[None]:
        sampler, targets = self._sampler, list(self.fields.values())
        samples, rows = self.samples, self.samples.size[1]
        if sampler.kernel.leader and samples.pattern_size > 1:
            sampler, samples = yield from portion(sampler.led(samples), 0, 0)
        for share in sampler.run(samples, targets, sampler.pass_from(0), sampler.lanes):
            self.rows_begun = rows if share == 1 else max(0, int(share * rows) // 4 * 4 - 4)
            yield self._first_share * share
        if self.ends_in_one_pass and self.doubtful and self._overflowed_before():
            work = WorkList.by_status(self._device, self.samples, self.statuses)
            yield from self._redo(Part(work, OVERFLOWING, None))
            self.doubtful = False

    def _overflowed_before(self) -> bool:
        """Whether to redo overflowed samples without first looking, which spares a GPU a wait."""
        known = _OVERFLOWING_FORMULAS.on(self._device).entries
        return self._sampler.task.for_gpu and self._sampler.kernel.formula in known

    def arrays(self) -> Work[Arrays]:
        """Finish the orbits, and read all their fields."""
        status = self._sampler.kernel.outputs[0]
        statuses = read_field(self._device, status, self.statuses, self.samples)
        # They must be read anyway, and seldom leave a doubt.
        if self.doubtful and statuses.min() <= OVERFLOWED:
            yield from finish_orbits(self._sampler.task, [self])
            statuses = read_field(self._device, status, self.statuses, self.samples)
        self.doubtful = False
        return {
            name: statuses
            if name == status
            else read_field(self._device, name, field, self.samples)
            for name, field in self.fields.items()
        }

    def mend(self, work: WorkList, lengths: Sequence[int]) -> Work[None]:
        """Carry on with the samples that `work` lists by status."""
        waiting, held = lengths[WAITING], lengths[HELD]
        if not (waiting or held):
            self.doubtful, self._held = False, None
            if lengths[OVERFLOWING]:
                _OVERFLOWING_FORMULAS.on(self._device).put(self._sampler.kernel.formula, True)
                yield from self._redo(Part(work, OVERFLOWING, lengths[OVERFLOWING]))
            return
        self._unfinished = max(self._unfinished, waiting)
        count = held or min(waiting, _MOST_RESUMED // self._sampler.kernel.held_in(1)[1])
        part, sampler = Part(work, HELD if held else WAITING, count), self._sampler
        behind = waiting if held else waiting - count
        for step in self._resume(part, self._held if held else None):
            left = behind + count * (1 if sampler.kernel.budget else 1 - step / sampler.limit)
            yield 1 - (1 - self._first_share) * left / self._unfinished
        self.doubtful = bool(behind or self._held or sampler.kernel.fallback)

    def _resume(self, part: Part, held: _Held | None) -> Work[None]:
        """Make some passes without a look at which orbits are left. Yield the step reached."""
        sampler, device, kernel = self._sampler, self._device, self._sampler.kernel
        lanes = next((n for n in (4, 2) if n <= sampler.lanes and kernel.held_in(n)[1] == 1), 1)
        (count, layers), (columns, rows) = kernel.held_in(lanes), part.samples.size
        before, after = (
            [
                device.image((columns // lanes, rows * layers), 4, np.uint32, True)
                for _ in range(count)
            ]
            for _ in range(2)
        )
        step, passes = (held.step, held.passes) if held else (0, 0)
        if held:
            shader = Shader.of("pixels/list/held.frag", {"LANES": sampler.lanes})
            uniforms = {"lane_bits": lanes.bit_length() - 1, "held_bits": held.column_bits}
            uniforms |= {"rows": rows, "held_rows": held.images[0].size[1] // layers}
            for old, new in zip(held.images, before, strict=True):
                inputs = {"entries": part.entries, "statuses": self.statuses, "held": old}
                device.shade(shader, uniforms, inputs, [new])
        goal = passes + max(sampler.task.tuning.blind_passes, passes // 4)
        while passes < goal and step < sampler.limit:
            steps, states = sampler.pass_from(step), {f"held{n}": s for n, s in enumerate(before)}
            for share in sampler.run(part.samples, after, steps, lanes, states):
                yield step + share * len(steps)
            before, after, step, passes = after, before, steps.stop, passes + 1
        for word, (name, own) in enumerate(list(self.fields.items())):
            target, channel = divmod(word * lanes, 4)
            self.fields[name] = part.gathered(own, before[target], lanes, channel, word == 0)
        self._held = _Held(before, part.column_bits, step, passes) if step < sampler.limit else None

    def _redo(self, part: Part) -> Work[None]:
        sampler = self._sampler
        assert sampler.kernel.fallback
        fallback = replace(sampler, kernel=sampler.kernel.fallback())
        found = yield from portion(fallback.fields(part.samples), 1, 1)
        for name, own in list(self.fields.items()):
            self.fields[name] = part.gathered(own, found[name], sampler.lanes)


def finish_orbits(
    task: Task, all_orbits: Sequence[Orbits], glance: Callable[[], list[Request]] = list
) -> Work[list[Array]]:
    """Finish all the orbits, and return what `glance` then asks to be read.

    It is called before each look at which orbits are left, since usually none is: then one read
    serves both.
    """
    while True:
        doubtful = [orbits for orbits in all_orbits if orbits.doubtful]
        lists = [WorkList.by_status(task.device, o.samples, o.statuses) for o in doubtful]
        arrays = read_together(task.device, [work.lengths for work in lists] + glance())
        changed = False
        for orbits, work, array in zip(doubtful, lists, arrays, strict=False):
            lengths = array.ravel().tolist()
            changed |= any(lengths[plane] for plane in (WAITING, HELD, OVERFLOWING))
            yield from orbits.mend(work, lengths)
        if not changed:
            return arrays[len(lists) :]
