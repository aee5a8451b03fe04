"""Each family's deep kernels: the quick one of polynomials where it serves, or else the general."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from gpufractal.engines.pixels.coloring_code import SPAN
from gpufractal.engines.pixels.deep.general.kernels import DeepFrame, general_kernel
from gpufractal.engines.pixels.deep.kernels import polynomial_kernel
from gpufractal.engines.pixels.deep.references import references_for
from gpufractal.engines.pixels.deep.skips import Reduction, Skipping, write_skip
from gpufractal.engines.pixels.deep.spot_check import spot_check
from gpufractal.engines.pixels.escape_code import PIXEL_SIZE, escape_code, escape_uniforms
from gpufractal.engines.pixels.kernel import Kernel
from gpufractal.engines.pixels.sampler import Sampler
from gpufractal.engines.task import Task, Work, portion
from gpufractal.formula.arithmetic import DirectArithmetic
from gpufractal.formula.loops import Loop
from gpufractal.formula.routines import Layout, layout_of
from gpufractal.formula.saturating import HUGE
from gpufractal.formula.tree import number
from gpufractal.scene.view import Frame
from gpufractal.schema.section import settled
from gpufractal.systems.pixels.deep.forms import forms_of
from gpufractal.systems.pixels.deep.general.exact import Problem
from gpufractal.systems.pixels.deep.general.form import general_form
from gpufractal.systems.pixels.escape_time import EscapeTime
from gpufractal.systems.pixels.iteration import HEIGHT, LIMIT, WIDTH, Iteration
from gpufractal.systems.pixels.newton import Newton

_LEAST_PIXEL = 1e-20  # that colorings are told of, so that a float holds dz and span
_LOG_OVERFLOW = 120  # a track stops there, and leaves the rest to direct iteration
_FATE_NOTES = 9  # and two states, as in `fate.frag`


def escape_kernels(
    task: Task,
    system: EscapeTime,
    outputs: tuple[str, ...],
    frame: Frame,
    limit: int,
    checked: bool,
    colorings: tuple[Loop, ...],
    numbers: Mapping[str, complex],
    is_polynomial: bool,
) -> Work[list[Kernel]]:
    """Return a kernel for each start. `frame` may be a coarse grid over the scene's view."""
    view, orbits, kernels = task.scene.view.frame(task.scene.image.size), system.orbits(), []
    layout = layout_of(system.params.numbers())
    for index, orbit in enumerate(orbits):
        share = index / len(orbits), (index + 1) / len(orbits)
        forms = forms_of(orbit, layout) if is_polynomial else None
        references = forms and references_for(task, system, forms, view)
        if not (
            forms
            and references
            and (references.follows_start(view) or general_form(orbit, layout).obstacle)
        ):
            problem = _problem(task, system, orbit, limit)
            direct, deep = _escape_frame(task, system, orbit, outputs, frame, colorings, numbers)
            work = general_kernel(task, direct, problem, deep, frame, limit, checked)
            kernels.append((yield from portion(work, *share)))
            continue
        work = polynomial_kernel(
            task, references, outputs, frame, limit, colorings, numbers, len(orbits)
        )
        kernels.append((yield from portion(work, *share)))
        if checked and not forms.is_power_plus_pixel:
            sampler = Sampler(task, kernels[-1], frame, limit, lanes=1)
            problem = _problem(task, system, orbit, limit)
            yield from spot_check(sampler, problem, references.charted.exact.bits)
    return kernels


def _problem(task: Task, system: EscapeTime, orbit: Iteration, limit: int) -> Problem:
    form = general_form(orbit, layout_of(system.params.numbers()))
    sizes = zip((WIDTH, HEIGHT, LIMIT), (*task.scene.image.size, limit), strict=True)
    constants = system.params.trees() | {
        n.name: number(v) for n, v in sizes if n.name in form.names
    }
    log_radius = math.log2(system.radius) if orbit.has_radius else _LOG_OVERFLOW
    return Problem(form, tuple(constants.items()), log_radius)


def _escape_frame(
    task: Task,
    system: EscapeTime,
    orbit: Iteration,
    outputs: tuple[str, ...],
    frame: Frame,
    colorings: tuple[Loop, ...],
    numbers: Mapping[str, complex],
) -> tuple[Kernel, DeepFrame]:
    pixel = max(float(frame.pixel), _LEAST_PIXEL)
    numbers = {**numbers, PIXEL_SIZE.name: pixel, SPAN.name: pixel * frame.size[0]}
    arithmetic, engine = task.best_arithmetic, task.scene.engine
    direct, reductions = _escape_code(orbit, layout_of(numbers), outputs, colorings, arithmetic)
    size = general_form(orbit, layout_of(system.params.numbers())).size
    tangents = direct.defines["RATES"] // size
    deep = DeepFrame(
        "escape", Skipping.of(engine, reductions, numbers), tangents, "inside" in outputs
    )
    return replace(direct, uniforms=escape_uniforms(system, numbers, frame, arithmetic)), deep


@lru_cache(maxsize=32)
def _escape_code(
    orbit: Iteration,
    layout: Layout,
    outputs: tuple[str, ...],
    colorings: tuple[Loop, ...],
    arithmetic: DirectArithmetic,
) -> tuple[Kernel, tuple[Reduction, ...] | None]:
    kernel, code = escape_code(orbit, layout, outputs, colorings, arithmetic, shortcuts=True)
    reductions = write_skip(code, layout)
    defines = {**kernel.defines, "HAS_RADIUS": orbit.has_radius, "ENDS_AT_START": False}
    return replace(kernel, formula=code.routines.text(), defines=defines), reductions


def fate_kernel(
    task: Task, system: EscapeTime, direct: Kernel, frame: Frame, limit: int
) -> Work[Kernel]:
    problem = _problem(task, system, system.orbits()[0], limit)
    skipping = Skipping.of(task.scene.engine)._replace(stops_at_passes=True)
    notes = _FATE_NOTES + problem.form.size + direct.defines["ORBIT"]
    deep = DeepFrame("fate", skipping, 1, notes, seeded=False, pause=direct.uniforms["settling"])
    direct = replace(direct, defines={**direct.defines, "SHORTCUTS": False, "ENDS_AT_START": False})
    return general_kernel(task, direct, problem, deep, frame, limit, checked=False)


def newton_kernels(
    task: Task, system: Newton, direct: Kernel, frame: Frame, limit: int, checked: bool
) -> Work[list[Kernel]]:
    form = general_form(system.iteration, layout_of(system.params.numbers()))
    roots, constants = system.root_values(), tuple(system.params.trees().items())
    problem = Problem(form, constants, HUGE / 2, tuple(roots.tolist()), settled(system.tolerance))
    # Few formulas overflow at these sizes, and a step that does is taken again.
    room = 100 if direct.arithmetic.double else 16
    wide_above = room + math.log2(max(abs(roots).max(initial=0), 1))
    deep = DeepFrame("newton", Skipping.of(task.scene.engine), wide_above=wide_above)
    state = dict.fromkeys(("STATE", "ORBIT"), direct.kept)
    defines = {**direct.defines, **state, "SHORTCUTS": True, "ENDS_AT_START": True}
    work = general_kernel(
        task, replace(direct, defines=defines), problem, deep, frame, limit, checked
    )
    return [(yield from work)]
