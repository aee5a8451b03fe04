"""Trying seeds in the escape-time kernel: see `shaders/points/buddhabrot/seeds.glsl`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gpufractal.engines.pixels.escape_code import PIXEL_SIZE, escape_kernel
from gpufractal.engines.pixels.kernel import OVERFLOWED, LookupTables
from gpufractal.engines.pixels.sampler import Sampler, lanes_for
from gpufractal.engines.pixels.samples import Fields, Samples
from gpufractal.engines.pixels.worklist import OVERFLOWING, Part, WorkList
from gpufractal.engines.points.schedule import round_key
from gpufractal.engines.task import Task, Work
from gpufractal.formula.arithmetic import DirectArithmetic
from gpufractal.formula.routines import layout_of, packed
from gpufractal.gpu.images import DeviceImage, Size
from gpufractal.scene.colorings import coloring_from
from gpufractal.scene.view import Frame
from gpufractal.systems.points.buddhabrot import SampledOrbits

_GAP = """
loop:
    dx = re(z) - middle_x
    dy = im(z) - middle_y
    gap = if(n > 1, max(abs(xx dx + xy dy), abs(yx dx + yy dy)), 1e30)
"""
# Colorings that tell how an orbit meets the view, where the gap is 1 at its edges. The first is
# taken for the coloring of the inside, which is what has the kernel report on bounded orbits.
_WATCHERS = {
    "hits": f"{_GAP} found += if(gap <= radius, 1, 0)\nfinal:\n found",
    "rates": f"{_GAP} rate = if(rate == 0 and gap <= radius,"
    " if(norm(dz) < 1e36, norm(dz) + 1e-30, 1e36), rate)\nfinal:\n rate",
    "distances": f"init:\n least = 1e30{_GAP} least = if(gap < least, gap, least)\nfinal:\n least",
}
_LEAST_REACH = 2.5
_FIRST_STAGE, _STAGE_GROWTH = 48, 6  # steps


def layout(size: Size) -> Samples:
    """Return samples whose offsets are their own places."""
    return Samples(size, {"first_offset": (0.0, 0.0), "pattern_size": 0}, {})


@dataclass(frozen=True)
class Trials:
    task: Task
    orbits: SampledOrbits
    frame: Frame
    arithmetic: DirectArithmetic
    shortest: int = 0  # steps, of the orbits that count

    @property
    def limit(self) -> int:
        return self.orbits.limits[0]

    @cached_property
    def half_side(self) -> float:
        """Of the square of c that seeds are scattered over."""
        farthest = np.hypot(*self.frame.origin) + np.hypot(*self.frame.basis @ self.frame.size) / 2
        reach = 2 ** (math.ceil(2 * math.log2(max(1.1 * farthest / _LEAST_REACH, 1))) / 2)
        return self.orbits.system.sampled_half_side(_LEAST_REACH * reach)

    @property
    def unit(self) -> float:
        """The change in c that the lowest of a seed's upper 32 bits makes."""
        return 2.0 ** (math.ceil(math.log2(self.half_side)) - 31)

    @cached_property
    def uniforms(self) -> dict[str, Any]:
        """For `verdict.glsl`."""
        system = self.orbits.system
        uniforms = {"unit": self.unit, "starts": len(system.plane.orbits()), "limit": self.limit}
        uniforms |= {"anti": int(system.anti), "shortest": max(self.shortest, 3)}
        return uniforms | {"bailout": system.bailout}

    def key(self, series: int, index: int) -> dict[str, Any]:
        return {"key": round_key(self.task.scene.image.seed, (series << 48) + index)}

    def grid(self, side: int) -> dict[str, Any]:
        """Return the uniforms that scatter seeds over so many cells across."""
        half = round(self.half_side / self.unit)
        return {"first_cell": 2**32 - half, "cell": 2 * half // side}

    def scattered(self, side: int, uniforms: Mapping[str, Any]) -> Work[DeviceImage]:
        """Return the statuses of scattered seeds."""
        return (yield from self._tried((side, side), uniforms, None, {}))["iterations"]

    def watched(self, seeds: DeviceImage, radius: float) -> Work[Fields]:
        """Return the statuses of stored seeds, and how their orbits meet the view."""
        to_edges = np.linalg.inv(self.frame.basis * self.frame.size / 2).ravel().tolist()
        given = dict(zip(("xx", "xy", "yx", "yy"), to_edges, strict=True))
        given |= dict(zip(("middle_x", "middle_y"), self.frame.origin.tolist(), strict=True))
        fields = yield from self._tried(seeds.size, {}, seeds, given | {"radius": radius})
        return dict(zip(("statuses", *_WATCHERS), fields.values(), strict=True))

    def _tried(
        self,
        size: Size,
        uniforms: Mapping[str, Any],
        seeds: DeviceImage | None,
        view: Mapping[str, float],
    ) -> Work[Fields]:
        system, task = self.orbits.system, self.task
        watchers = {
            "inside" if system.anti and name == "hits" else name: coloring_from(
                text, tuple(view.items()), f"@{name} "
            )
            for name, text in _WATCHERS.items()
            if view
        }
        values = system.params.numbers() | {PIXEL_SIZE.name: 1.0}
        values |= {name: value for each in watchers.values() for name, value in each.params}
        loops, outputs = tuple(each.loop for each in watchers.values()), ("iterations", *watchers)
        options = (outputs, loops, self.arithmetic, task.scene.engine.shortcuts)
        kernel = escape_kernel(system.iteration, layout_of(values), *options)
        numbers = {"numbers": packed(values, self.arithmetic), "bailout_squared": system.bailout**2}
        kernel = replace(
            kernel,
            formula=f'{kernel.formula}\n#include "points/buddhabrot/trial.glsl"',
            defines={**kernel.defines, "PLACED": 1, "SCATTERED": seeds is None},
            uniforms={**self.uniforms, **uniforms, **numbers},
            tables=LookupTables({"seeds": seeds} if seeds else {}),
        )
        sampler = Sampler(task, kernel, self.frame, self.limit, lanes_for(task, [kernel]))
        if seeds is None or system.anti:
            return (yield from sampler.fields(layout(size)))
        listed = Samples.grid(self.frame, as_list=True)  # which shares its shader with the lists
        samples = replace(listed, size=size, uniforms=layout(size).uniforms)
        return (yield from _in_stages(sampler, samples, _FIRST_STAGE))


def _in_stages(sampler: Sampler, samples: Samples, limit: int) -> Work[Fields]:
    """Follow only the orbits that outlast `limit` further.

    Unlike a picture's, neighboring seeds have nothing in common, and each slow one would hold up
    the lanes beside it.
    """
    if 2 * limit > sampler.limit:
        return (yield from sampler.fields(samples))
    device = sampler.task.device
    fields = yield from replace(sampler, limit=limit, at_limit=OVERFLOWED).fields(samples)
    work = WorkList.by_status(device, samples, fields["iterations"])
    if not (count := int(device.read(*work.lengths).ravel()[OVERFLOWING])):
        return fields
    part = Part(work, OVERFLOWING, count)
    found = yield from _in_stages(sampler, part.samples, _STAGE_GROWTH * limit)
    return {name: part.gathered(own, found[name], sampler.lanes) for name, own in fields.items()}
