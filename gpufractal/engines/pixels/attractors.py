"""Finding and portraying attractors on the device: see `shaders/pixels/attractors.frag`."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any

import numpy as np

from gpufractal.engines.caches import DeviceCache
from gpufractal.engines.pacing import shade_paced
from gpufractal.engines.points.serial import followed
from gpufractal.engines.task import Array, DrawingEngine, Task, Work, portion
from gpufractal.formula.arithmetic import DOUBLE, FLOAT
from gpufractal.gpu.programs import Shader
from gpufractal.schema.section import AUTO, settled
from gpufractal.systems.dynamics import Dynamics
from gpufractal.systems.pixels.attractors import habitats
from gpufractal.systems.pixels.attractors import search as plan
from gpufractal.systems.pixels.attractors.habitats import Habitat
from gpufractal.systems.pixels.attractors.search import Ends, Point, Portrait
from gpufractal.systems.pixels.attractors.surroundings import Surroundings, widened
from gpufractal.systems.pixels.basin import Basin
from gpufractal.systems.pixels.escape_time import EscapeTime

_FLOAT_CLOSENESS = 2e-6
_ATTRACTORS = DeviceCache[Hashable, tuple[Point, ...]](2 * plan.MAX_CANDIDATES)
_PORTRAITS = DeviceCache[Hashable, Portrait](2 * plan.MAX_CANDIDATES)
_HABITATS = DeviceCache[Hashable, tuple[Habitat, ...]](8)
_ENDS = DeviceCache[Hashable, Ends](4)
_SURROUNDINGS = DeviceCache[Hashable, Surroundings](4)
_STEPS = 3500  # of a texel, about
_SHARED = ("SEEDS", "ATTEMPTS", "TRIAL", "LONGEST_CYCLE")
_DEFINES = {name: getattr(plan, name) for name in (*_SHARED, "ORBITS", "LENGTH", "ARRIVING")}


def settle_attractors(
    task: Task, engine: DrawingEngine, fields: Sequence[str] | None = None
) -> Work[None]:
    """Find them if these fields need them; without fields, if the picture or its look does."""
    system, by = task.scene.system, task.scene.color.by
    if not isinstance(system, EscapeTime):
        return
    undecided = fields is None and by == AUTO
    needed = {"basin", "attractors"}.intersection([by] if fields is None else fields)
    if system.attractors == AUTO and (needed or undecided or system.draw_attractors):
        if isinstance(system, Basin) and not system.is_planar:
            work = _search(task, system)
        else:
            work = _attractors(task, system)
        points = yield from portion(work, 0, 0)
        task.record({"system.attractors": points})
        if system.draw_attractors and not points:
            task.caution("no attractor was found, so none is drawn")
    if undecided:
        task.record(
            {f"color.{name}": value for name, value in engine.color_defaults(task.scene).items()}
        )


def portraits_for(task: Task, system: EscapeTime) -> Work[list[Portrait]]:
    """Return one for each attractor."""
    return portion(_portraits(task, system.dynamics, settled(system.attractors)), 0, 0)


def surroundings_for(task: Task, system: EscapeTime) -> Work[Surroundings]:
    """They reach as far as slow orbits are at the system's limit, which must be known."""
    kept, dynamics = _SURROUNDINGS.on(task.device), system.dynamics
    steps = int(np.clip(settled(system.iterations) - plan.TRIAL, 0, plan.SETTLING))
    if (near := kept.get(key := (dynamics, system.radius, system.attractors, steps))) is None:
        portraits = yield from portraits_for(task, system)
        near = Surroundings.of(portraits)
        if any(each.is_gentle(dynamics) for each in portraits):
            ends = yield from portion(_ends(task, system), 0, 0)
            early = yield from portion(_seeds(task, system, steps, 0, 1), 0, 0)
            near = widened(near, dynamics, portraits, ends, early[0, :, : dynamics.size])
        kept.put(key, near)
    return near


def habitats_for(task: Task, system: Basin) -> Work[tuple[Habitat, ...]]:
    """Return one for each attractor of a system that is not planar."""
    kept, key = _HABITATS.on(task.device), (system.terrain, settled(system.attractors))
    if (found := kept.get(key)) is None:
        work = habitats.habitats_of(*key, partial(followed, task))
        kept.put(key, found := tuple((yield from portion(work, 0, 0))))
    return found


def _search(task: Task, system: Basin) -> Work[tuple[Point, ...]]:
    kept, seeds = _ATTRACTORS.on(task.device), system.seeds()
    if (found := kept.get(key := (system.terrain, seeds.tobytes()))) is None:
        found = yield from habitats.search(system.terrain, seeds, partial(followed, task))
        kept.put(key, found)
    return found


def _attractors(task: Task, system: EscapeTime) -> Work[tuple[Point, ...]]:
    dynamics, kept = system.dynamics, _ATTRACTORS.on(task.device)
    if (found := kept.get(key := (dynamics, system.radius))) is None:
        candidates = plan.candidates_of(dynamics, (yield from _ends(task, system)))
        portraits = yield from _portraits(task, dynamics, candidates.points)
        kept.put(key, found := plan.attractors_among(dynamics, candidates, portraits))
    return found


def _ends(task: Task, system: EscapeTime) -> Work[Ends]:
    dynamics, kept = system.dynamics, _ENDS.on(task.device)
    if (ends := kept.get(key := (dynamics, system.radius))) is None:
        point, rest, low, high = yield from _seeds(task, system, plan.SETTLING, plan.WATCHED, 4)
        with np.errstate(invalid="ignore"):
            points = point[:, : dynamics.size].astype(float) + rest[:, : dynamics.size]
        periods, attempts = (part[:, 3].astype(np.int32) for part in (point, rest))
        kept.put(key, ends := Ends(points, periods, attempts, np.vstack([low.T, high.T])))
    return ends


def _seeds(task: Task, system: EscapeTime, settling: int, watched: int, parts: int) -> Work[Array]:
    """Return the first of the four parts that the shader gives of each seed."""
    closeness = plan.CLOSENESS if task.device.doubles else _FLOAT_CLOSENESS
    uniforms = {"searching": 1, "bailout": system.radius, "closeness": closeness}
    uniforms |= {"settling": settling, "watched": watched}
    texels = yield from _drawn(task, system.dynamics, uniforms, parts * plan.SEEDS // plan.LENGTH)
    return texels.reshape(parts, plan.SEEDS, 4)


def _portraits(task: Task, dynamics: Dynamics, points: Sequence[Point]) -> Work[list[Portrait]]:
    kept = _PORTRAITS.on(task.device)
    known = {point: kept.get((dynamics, point)) for point in points}
    if missing := [point for point, portrait in known.items() if portrait is None]:
        starts = np.zeros((len(missing), 2, 4), np.float32)
        starts[:, 0, : dynamics.size] = missing
        starts[:, 1, : dynamics.size] = missing - starts[:, 0, : dynamics.size].astype(float)
        rows = plan.ORBITS + 1  # the last holds what floats lack of the first
        uniforms = {"searching": 0, "watched": 0, "starts": starts}
        texels = yield from _drawn(task, dynamics, uniforms, rows * len(missing))
        for point, part in zip(missing, texels.reshape(-1, rows, plan.LENGTH, 4), strict=True):
            with np.errstate(invalid="ignore"):
                portrait = Portrait(part[:-1], part[0, :, :2].astype(float) + part[-1, :, :2])
            kept.put((dynamics, point), portrait)
            known[point] = portrait
    return [known[point] for point in points]  # type: ignore[misc]


def _drawn(task: Task, dynamics: Dynamics, uniforms: dict[str, Any], rows: int) -> Work[Array]:
    # The record of attractors does not follow engine.precision, so neither does this.
    device, double = task.device, task.device.doubles
    code, cost = dynamics.code(DOUBLE if double else FLOAT)
    defines = {**_DEFINES, "MOST_PORTRAITS": plan.MAX_CANDIDATES, "SIZE": dynamics.size}
    shader = Shader.of("pixels/attractors.frag", {**defines, "DOUBLE": double}, {"formula": code})
    uniforms = {**uniforms, "numbers": dynamics.numbers, "boxes": plan.BOXES, "zero": 0}
    image = device.image((plan.LENGTH, rows), 4, np.float32, roomy=True)

    yield from shade_paced(task, shader, uniforms, {}, [image], _STEPS * (cost + 8), double=double)
    return device.read(image)
