"""A network of tracks as textures: see `shaders/pixels/deep/general/course.glsl`."""

from __future__ import annotations

import math
from collections.abc import Mapping

import gmpy2
import numpy as np

from gpufractal.engines.pixels.deep.general.code import columns_of, entry_texels
from gpufractal.engines.pixels.deep.skips import (
    Skipping,
    SkipTree,
    first_places,
    new_table,
    run_texels,
    write_texels,
)
from gpufractal.engines.pixels.kernel import LookupTables
from gpufractal.engines.task import Array, Work
from gpufractal.formula.saturating import rounded
from gpufractal.formula.scaled import NOTHING
from gpufractal.gpu.device import Device
from gpufractal.systems.pixels.deep.bla import BLA
from gpufractal.systems.pixels.deep.general.network import (
    LATEST_HANDOVER,
    MAX_RETURNS,
    Network,
    TrackLink,
)
from gpufractal.systems.pixels.deep.general.track import ExactTrack

_RETURN_MARGIN = 4  # powers of 2 above the offset that could be handed over again


def places_of(network: Network) -> dict[ExactTrack, int]:
    """Return each track's first place."""
    return dict(zip(network.ends, first_places(list(network.ends.values())), strict=False))


def network_tables(
    device: Device, network: Network, skipping: Skipping, wide_above: float
) -> Work[LookupTables]:
    form, firsts = network.territory.exact.form, places_of(network)
    places, width = first_places(list(network.ends.values()))[-1], sum(entry_texels(form))
    skips = SkipTree(places, form.size, False, skipping.watch)
    tables = LookupTables({}, {**skips.uniforms, "wide_above": wide_above})
    entries, links = new_table(device, tables, "entries", places * width), list[TrackLink]()
    handovers = {}
    for track, end in network.ends.items():
        handovers[track] = network.handovers(track, wide_above)
        heads = np.full((end + 1, 4), -1.0)
        heads[:, 0], heads[:, 3] = handovers[track], track.gathered("exponent", end)
        heads[-1, 0] = NOTHING
        for column, found in enumerate((network.chart_links, network.jump_links), 1):
            for place in (place for source, place in found if source is track):
                heads[place, column] = len(links)
                links.append(found[track, place])
        steps = BLA.joined([stretch.steps for stretch in track.stretches_to(end)])[: end + 1]
        write_texels(entries, firsts[track] * width, _entries(track, heads, steps).reshape(-1, 4))
        # Neither the first step is skipped, nor the last, after which an orbit may be gone.
        if end > 2:
            runs = _within_tolerance(track, heads, steps, skipping)[1 : end - 1]
            points = _points(track, end)[2:end, :2] @ (1, 1j)
            skips.add(firsts[track], runs, skipping.watch and skipping.watch.terms(points))
        yield firsts[track] / places
    skips.upload(device, tables)
    rows = [_link_row(network, link, firsts) for link in links]
    tables.uniforms.update(first_start=sum(map(len, rows)), start_count=len(network.starts))
    texels = np.concatenate([*rows, *(_start_row(network, t, firsts) for t in network.starts)])
    write_texels(new_table(device, tables, "links", len(texels)), 0, texels.astype(np.float32))
    tables.uniforms.update(_returns(network, firsts, handovers))
    return tables


def _points(track: ExactTrack, end: int) -> Array:
    scales = np.exp2(np.clip(track.gathered("exponent", end), -1000, 1000))
    return np.asarray(track.gathered("state", end) * scales[:, None])


def _entries(track: ExactTrack, heads: Array, steps: BLA) -> Array:
    form, end = track.exact.form, len(heads) - 1
    own, linear, columns = entry_texels(form)
    found = np.zeros((end + 1, own + linear + columns, 4), np.float32)
    found[:, 0] = heads
    state, pairs = track.gathered("state", end), np.zeros((end + 1, 2 * own - 2, 2), np.float32)
    pairs[:, : form.point_size, 0] = state
    pairs[:, : form.point_size, 1] = state - pairs[:, : form.point_size, 0]
    found[:, 1:own] = pairs.reshape(end + 1, -1, 4)
    if linear:
        found[:, own : own + linear] = run_texels(steps, analytic=False)
    found[:, own + linear :, :3] = track.gathered("columns", end)
    return found


def _within_tolerance(track: ExactTrack, heads: Array, steps: BLA, skipping: Skipping) -> BLA:
    slack = math.log2(skipping.tolerance) if skipping.tolerance else 2 * NOTHING
    limits = np.stack([steps.point_limit, steps.pixel_limit]) - slack
    limits = np.maximum(limits, track.gathered("edges", len(heads) - 1).T)
    if skipping.stops_at_passes:
        limits[:, :-1][:, heads[1:, 1] >= 0] = -2 * NOTHING
    return BLA(steps.by_point, steps.by_pixel, *limits)


def _head(network: Network, track: ExactTrack, firsts: Mapping[ExactTrack, int]) -> list[float]:
    """Return a track's first place, and its pixel less the reference's."""
    x, y = (a - b for a, b in zip(track.exact.pixel, network.territory.exact.pixel, strict=True))
    (mantissa,), (exponent,) = rounded([gmpy2.mpc(*(gmpy2.mpfr(gmpy2.mpq(p)) for p in (x, y)))])
    return [firsts[track], mantissa.real, mantissa.imag, exponent]


def _link_row(network: Network, link: TrackLink, firsts: Mapping[ExactTrack, int]) -> Array:
    words = [*_head(network, link.target, firsts), *link.gap.exponent, *link.gap.mantissa.ravel()]
    return np.reshape([*words, *[0] * (-len(words) % 4)], (-1, 4))


def _start_row(network: Network, track: ExactTrack, firsts: Mapping[ExactTrack, int]) -> Array:
    with track.exact.exactly():
        mantissas, exponents = rounded(track.exact.constant(columns_of(track.exact.form, False)))
    columns = np.stack([mantissas.real, mantissas.imag, exponents, 0 * exponents], axis=1)
    return np.vstack([_head(network, track, firsts), columns])


def _returns(
    network: Network, firsts: Mapping[ExactTrack, int], handovers: Mapping[ExactTrack, Array]
) -> dict[str, Array]:
    places, radii = np.zeros(MAX_RETURNS + 1, int), np.full(MAX_RETURNS + 1, -1.0)
    points = np.zeros((MAX_RETURNS + 1, network.territory.exact.form.point_size))
    for index, track in enumerate(each for each in network.returns if network.ends[each] > 1):
        places[index], points[index] = firsts[track], _points(track, 1)[1]
        exponent = min(
            handovers[track][1] + _RETURN_MARGIN, network.territory.scale + LATEST_HANDOVER
        )
        radii[index] = 2**exponent
    return {"return_places": places, "return_radii": radii, "return_points": points}
