"""From an ordinary kernel and a deep view to a kernel that reaches that view by perturbation."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gpufractal.engines.caches import DeviceCache
from gpufractal.engines.pixels.deep.general.code import careful_code, columns_of, entry_texels
from gpufractal.engines.pixels.deep.general.tables import network_tables, places_of
from gpufractal.engines.pixels.deep.references import (
    ReferenceKey,
    exact_bits,
    log_radius,
    pixels_from,
    place_of,
    reference_key,
    wide,
)
from gpufractal.engines.pixels.deep.skips import LOOP_BUDGET, ROW_BITS, Skipping
from gpufractal.engines.pixels.deep.spot_check import spot_check
from gpufractal.engines.pixels.kernel import Kernel, LookupTables, Reach
from gpufractal.engines.pixels.sampler import Sampler
from gpufractal.engines.task import Array, T, Task, Work, portion
from gpufractal.scene.view import Frame
from gpufractal.systems.pixels.deep.general.exact import ExactMap, Problem
from gpufractal.systems.pixels.deep.general.network import (
    MAX_RETURNS,
    MAX_TRACKS,
    Network,
    Territory,
)
from gpufractal.systems.pixels.deep.general.track import ExactTrack


class _Laid(NamedTuple):
    tables: LookupTables
    reach: Reach
    cautions: list[str]


_LAID = DeviceCache[Hashable, _Laid](
    16, 64 * 2**20, lambda laid: sum(image.nbytes for image in laid.tables.images.values())
)
_TERRITORIES = DeviceCache[ReferenceKey, Territory](8, 2**22, lambda territory: territory.places)
_NEEDED_PLACE, _NEEDED_COUNT, _COUNTS = 1, 2, 3  # reports, as in `follow.glsl`
_MOST_TEXELS = 2**23  # of one track, and a quarter of all
_MOST_ROUNDS = 48
_AUTOMATIC_OPERATIONS = 2**23  # of a reference, before an automatic limit stops growing
_NEVER_WIDE = 1e9
_TRACED = 0.8  # of the progress, once the first tracks are there
_TOO_LONG = (
    "a reference orbit of this formula holds at most {:,} steps, and this view needs more, so "
    "counts beyond that may be wrong; widen view.span"
)
_TOO_BRANCHED = (
    f"branches or cuts part this view into more than {MAX_TRACKS} pieces that each need a "
    "reference orbit, so some pixels may be wrong; move view.center off that place"
)


@dataclass(frozen=True)
class DeepFrame:
    """One of the frames in `shaders/pixels/deep/general/`, and what it asks for."""

    name: str
    skipping: Skipping
    tangents: int = 0
    notes: int = 0
    seeded: bool = True  # whether tangents are by the pixel's place, and not by the orbit's
    wide_above: float = _NEVER_WIDE  # the exponent beyond which an orbit is iterated in wide floats
    pause: int = 0


def general_kernel(
    task: Task,
    direct: Kernel,
    problem: Problem,
    deep: DeepFrame,
    frame: Frame,
    limit: int,
    checked: bool,
) -> Work[Kernel]:
    """`direct` takes each orbit over. `frame` may be a coarse grid over the scene's view."""
    view, form = task.scene.view.frame(task.scene.image.size), problem.form
    kept = _TERRITORIES.on(task.device)
    key = reference_key(task, kept, problem, exact_bits(view, 3 if form.has_one_map else 1), view)
    if (territory := kept.get(key)) is None:
        kept.trim(room=1)
        exact = ExactMap(problem, (Fraction(key.point[0]), Fraction(key.point[1])), key.bits)
        kept.put(key, territory := Territory(exact, columns_of(form, True)))
    kernel = _framed(direct, problem, deep)

    def placed(tables: LookupTables, frame: Frame, report: int = 0) -> Kernel:
        uniforms = {
            **kernel.uniforms,
            **tables.uniforms,
            "pixel_size": wide(frame.pixel),
            "pixel_axes": frame.shape,
            "reference_origin": pixels_from(key.point, frame),
            "pause": deep.pause,
            "report": report,
        }
        return replace(kernel, uniforms=uniforms, tables=tables)

    def reporter(tables: LookupTables, report: int) -> Sampler:
        return Sampler(task, placed(tables, view, report), view, limit, lanes=1)

    known = _LAID.on(task.device)
    name = (territory.token, task.scene.view, view.size, limit, deep, kernel.formula)
    if (laid := known.get(name)) is None:
        known.trim(room=1)
        laid = yield from _lay(task, territory, deep, view, limit, reporter)
        known.put(name, laid)
    for caution in laid.cautions:
        task.caution(caution)
    if checked:
        yield from spot_check(reporter(laid.tables, _COUNTS), problem, key.bits)
    return replace(placed(laid.tables, frame), reach=laid.reach)


def _framed(direct: Kernel, problem: Problem, deep: DeepFrame) -> Kernel:
    form, is_wide = problem.form, deep.wide_above < _NEVER_WIDE
    code, block = careful_code(form, deep.tangents, is_wide), 2 if direct.cost <= 100 else 1
    cost = block * (direct.cost + 30)
    returns = MAX_RETURNS if form.has_exponential else int(not form.has_one_map)
    defines = {
        **direct.defines,
        **code.defines,
        "NOTES": deep.notes,
        "SEEDED": deep.seeded,
        "RETURNS": returns,
        "WATCHING": bool(deep.skipping.watch),
        "BLOCK": block,
        "ROW_BITS": ROW_BITS,
        "LOOP_BUDGET": LOOP_BUDGET,
        "CAREFUL_COST": min(math.ceil(code.cost / cost), 64),
    }
    offsets = (2 + deep.tangents) * (1 + form.size)
    return replace(
        direct,
        file=f"pixels/deep/general/{deep.name}.frag",
        formula=f"{direct.formula}\n{code.text}",
        defines=defines,
        kept=defines["STATE"] + defines["ORBIT"] + deep.notes + offsets + 8,
        cost=cost,
        fallback=None,
        budget=LOOP_BUDGET,
        listed=True,
    )


def _lay(
    task: Task,
    territory: Territory,
    deep: DeepFrame,
    view: Frame,
    limit: int,
    reporter: Callable[[LookupTables, int], Sampler],
) -> Work[_Laid]:
    """Lay tracks until a fixed set of samples finds all that it needs."""
    form = territory.exact.form
    longest = _MOST_TEXELS // sum(entry_texels(form))
    network, scouts = Network(territory, log_radius(view), min(limit, longest)), _scouts(view)
    yield from portion(network.begin(), 0, _TRACED)
    for rounds_left in range(_MOST_ROUNDS, -1, -1):
        tables = yield from _quietly(
            network_tables(task.device, network, deep.skipping, deep.wide_above)
        )
        places = yield from _quietly(reporter(tables, _NEEDED_PLACE).counts_at(scouts))
        ends, partings = _needs(network, places)
        has_room = rounds_left and sum(network.ends.values()) < 3 * longest
        growing = [track for track in ends if has_room and network.ends[track] < network.longest]
        branching = partings[: max(MAX_TRACKS - len(network.ends), 0)] if has_room else []
        if not (growing or branching):
            break
        for track in growing:
            yield from _quietly(network.extend(track, 2 * network.ends[track] + 1))
        if branching:
            counts = yield from _quietly(reporter(tables, _NEEDED_COUNT).counts_at(scouts))
        for scout, source, along in branching:
            pixel = place_of(view, *scouts[scout])
            yield from _quietly(network.branch(pixel, int(counts[scout]), source, along))
    operations = len(form.step.moving_calls) * (1 + form.size) + 20
    affordable = _AUTOMATIC_OPERATIONS // operations
    reach = Reach(max(1, *network.ends.values()), affordable, network.is_cyclic)
    cautions = [_TOO_LONG.format(longest)] * bool(ends) + [_TOO_BRANCHED] * bool(partings)
    return _Laid(tables, reach, cautions)


def _quietly(work: Work[T]) -> Work[T]:
    """How many rounds are to come is not known, so progress stands still in them."""
    return portion(work, _TRACED, _TRACED)


def _needs(
    network: Network, places: Array
) -> tuple[list[ExactTrack], list[tuple[int, ExactTrack | None, int]]]:
    """Return the tracks that end too soon, and the scouts that part from a track, with where.

    `places` are as `follow.glsl` reports them. A scout that parts from every start has no track.
    """
    firsts, ends, partings = places_of(network), [], []
    for place, scout in zip(*np.unique(places, return_index=True), strict=True):
        track = next((each for each in reversed(firsts) if firsts[each] < place), None)
        along = int(place) - 1 - firsts[track] if track else 0
        if track and along == network.ends[track]:
            ends += [track] * network.can_extend(track)
        elif place >= 0:
            partings.append((int(scout), track, along))
    return ends, partings


def _scouts(view: Frame) -> Array:
    """Return offsets in pixels: along the rim, all over the view, and ever nearer to its middle."""
    random = np.random.default_rng(0)
    rim = random.uniform(-0.5, 0.5, (64, 2))
    rim[:4] = (-1, -1), (-1, 1), (1, -1), (1, 1)
    rim /= 2 * np.abs(rim).max(axis=1, keepdims=True)
    inner = random.uniform(-0.5, 0.5, (192, 2))
    inner[:32] *= np.geomspace(1 / max(view.size), 0.25, 32)[:, None]
    return (np.vstack([rim, inner]) * view.size).astype(np.float32)
