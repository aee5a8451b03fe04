"""The tracks that one view needs, how far each goes, and the links between them.

A sample follows a track until its offset is large enough for direct iteration. Before that it may
change to a chart's track, where it passes nearer to a flat state than to its own track, or to the
track of another pixel, where a branch or a cut parts it from its own.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Generator, Hashable, Sequence
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from gpufractal.formula.saturating import rounded
from gpufractal.formula.scaled import NOTHING, Array, Scaled
from gpufractal.formula.tree import Node
from gpufractal.systems.pixels.deep.general.exact import ExactMap, Pixel, State
from gpufractal.systems.pixels.deep.general.singular import Flatness
from gpufractal.systems.pixels.deep.general.track import ExactTrack, Stretch, first_spread, parts_of

T = TypeVar("T")
Steps = Generator[float, None, T]
MAX_CHARTS, MAX_TRACKS, MAX_RETURNS = 16, 64, 3
_MOST_SEARCHES = 24
# Powers of 2, relative to the orbit's size. An offset is handed to direct iteration from the first
# on, where 46 bits hold it as well as a float did; or later, if steps to come would shrink it.
HANDOVER, LATEST_HANDOVER = -22, -5
_LEAST_HANDED = -80  # the exponent of an offset that is still well within the range of a float
_NEAR_PASS = -10  # a pass this near to a flat state gets a chart even if the view is narrower


class TrackLink(NamedTuple):
    """A place's state less the first of the track `target`, in the moving variables."""

    target: ExactTrack
    gap: Scaled


class Territory:
    """What one reference pixel's views share. Each part follows from its key alone."""

    def __init__(self, exact: ExactMap, wanted: Sequence[Node]) -> None:
        self.exact, self.wanted, self.flatness = exact, wanted, Flatness(exact)
        self.primary = ExactTrack(exact, exact.start, first_spread(exact), wanted)
        self.token = object()  # names it, without keeping it alive
        self._charts: dict[Hashable, ExactTrack | None] = {}

    @property
    def places(self) -> int:
        tracks = {self.primary, *filter(None, self._charts.values())}
        return sum(track.length for track in tracks) * (len(self.wanted) // 2 + 2)

    @cached_property
    def scale(self) -> float:
        """The logarithm of the orbits' usual size, if that is less than 1."""
        return float(np.clip(next(self.primary.stretches_to(0)).size.max(), -40, 0))

    def start_chart(self) -> ExactTrack | None:
        """Return the track of the start, if that is a critical point."""
        if "start" not in self._charts:
            is_flat = self.flatness.log_gain(self.exact.start) < -self.exact.bits / 2
            is_still = next(self.primary.stretches_to(0)).spread[0, 1] < NOTHING / 2
            own = self.primary if is_still else self._chart_at(self.exact.start)
            self._charts["start"] = own if is_flat else None
        return self._charts["start"]

    def chart_from(
        self, key: Hashable, state: State, log_distance: float
    ) -> Steps[ExactTrack | None]:
        if key not in self._charts:
            flat = yield from self.flatness.flat_state(state, log_distance)
            self._charts[key] = None if flat is None else self._chart_at(flat)
        return self._charts[key]

    def _chart_at(self, state: State) -> ExactTrack:
        still = Scaled.of(np.zeros((self.exact.form.size, 2, 1)))
        return ExactTrack(self.exact, state, still, self.wanted)

    def far_charts(self) -> Steps[list[ExactTrack]]:
        """Return a track for each limit that the step nears far out, as exp(z) + c nears c."""
        exact, found = self.exact, list[ExactTrack]()
        if not exact.form.has_exponential or exact.form.iteration.domain == "real":
            return found
        radius = 0.7 * 2 ** min(exact.problem.log_radius, 6)
        for index in range(24):
            with exact.exactly():
                seed = (0 * exact.start[0] + cmath.rect(radius, index * math.pi / 12 + 0.01),)
            seed += tuple(exact.start[1:])
            if self.flatness.log_gain(seed) < _NEAR_PASS and not any(
                _log_gap(exact, _image(exact, seed), _image(exact, each.start)) < -8
                for each in found
            ):
                chart = yield from self.chart_from(index, seed, 0)
                if chart and not _has_ended(exact, _image(exact, chart.start)):
                    found.append(chart)
        return found


class Network:
    """`log_radius` is the view's. No track is longer than `longest` steps."""

    def __init__(self, territory: Territory, log_radius: float, longest: int) -> None:
        self.territory, self._log_radius, self.longest = territory, log_radius, longest
        self.ends: dict[ExactTrack, int] = {}
        self.starts = [territory.primary]  # a sample takes the first that is on its side
        self.returns: list[ExactTrack] = []  # charts that directly iterated orbits come back to
        self.chart_links: dict[tuple[ExactTrack, int], TrackLink] = {}
        self.jump_links: dict[tuple[ExactTrack, int], TrackLink] = {}
        self._charts: list[ExactTrack] = []
        self._searches = 0

    def begin(self) -> Steps[None]:
        start = self.territory.start_chart()
        self._charts = [start] if start else []
        far = yield from self.territory.far_charts()
        self.returns = [*far, *self._charts * (not self.territory.exact.form.has_one_map)]
        del self.returns[MAX_RETURNS:]
        for track in (*self.starts, *self.returns):
            yield from self.extend(track, 0)

    def extend(self, track: ExactTrack, least: int) -> Steps[None]:
        """Let a track go on to at least the place `least`, and bring in the charts it passes."""
        pending = [(track, least)]
        while pending:
            track, least = pending.pop(0)
            if self.ends.get(track, -1) < least:
                self.ends[track] = yield from self._end_of(track, least)
            if not pending:
                self._link_charts()
                targets = dict.fromkeys(link.target for link in self.chart_links.values())
                pending = [(target, 0) for target in targets if target not in self.ends]

    @property
    def is_cyclic(self) -> bool:
        """Whether samples come round to a chart again, as they do near a small copy of a set."""
        return any(end in self.chart_links for end in self.ends.items())

    def can_extend(self, track: ExactTrack) -> bool:
        return self.ends[track] != track.final and not track.cycles

    def branch(
        self, pixel: Pixel, count: int, source: ExactTrack | None, place: int
    ) -> Steps[None]:
        """Add the track of a pixel that parts from `source` there, or else from every start."""
        territory = self.territory
        exact = ExactMap(territory.exact.problem, pixel, territory.exact.bits)
        if source is None:
            self.starts.append(
                ExactTrack(exact, exact.start, first_spread(exact), territory.wanted)
            )
            yield from self.extend(self.starts[-1], 0)
            return
        state = yield from exact.state_after(exact.start, count)
        own = yield from source.exact.state_after(source.start, place)
        gap = _gap(exact, own, state)
        spread = Scaled.of(np.eye(exact.form.size, 2)[..., None], gap.log2() - self._log_radius)
        track = ExactTrack(exact, state, spread, territory.wanted)
        self.jump_links[source, place] = TrackLink(track, gap)
        yield from self.extend(track, 0)

    def _end_of(self, track: ExactTrack, least: int) -> Steps[int]:
        """Stop where all samples can leave at no more cost than rounding their own positions."""
        end = self.longest
        for stretch in track.stretches_to(end):
            spread = stretch.spread + self._log_radius
            wide = np.flatnonzero(spread[:, 1] >= np.maximum(stretch.size, self.territory.scale))
            later = wide[wide + stretch.first >= max(least, 1)]
            end = min(end, stretch.first + int(later[0])) if len(later) else end
            for place in (place for place in stretch.passes if 0 < place <= end):
                narrowest, widest = spread[place - stretch.first]
                link = yield from self._chart_near(track, stretch, place, widest)
                if link and place >= least and link.gap.log2()[0] <= narrowest:
                    return place
            if end < stretch.first + len(stretch):
                break
            yield min(1.0, max(0.0, 1 - spread[-1, 1] / self._log_radius))
        if track.final is None or end < track.final:
            return end
        if track.cycles:  # starting over loses nothing where the cycle attracts most
            gains = track.gathered("gain", track.final)
            place = len(gains) // 2 + int(gains[len(gains) // 2 :].argmin())
            stretch = list(track.stretches_to(place))[-1]
            if place in stretch.passes:
                yield from self._chart_near(track, stretch, place, math.inf)
            return place
        return track.final

    def _chart_near(
        self, track: ExactTrack, stretch: Stretch, place: int, spread: float
    ) -> Steps[TrackLink | None]:
        """Look for a pass's chart among those known, or else anew if samples could reach it."""
        reach, state = stretch.reach[place - stretch.first], stretch.passes[place]
        if reach > min(max(spread + 4, self.territory.scale + _NEAR_PASS), LATEST_HANDOVER + 2):
            return None
        link = self._nearest(track, state)
        has_room = len(self._charts) < MAX_CHARTS and self._searches < _MOST_SEARCHES
        if has_room and not (
            link and link.gap.log2()[0] < min(reach + 12, self.territory.scale - 2)
        ):
            self._searches += 1
            chart = yield from self.territory.chart_from((track, place), state, float(reach))
            known = chart and self._nearest(track, chart.start)
            if chart and not (known and known.gap.log2()[0] < -track.exact.bits / 4):
                self._charts.append(chart)
        return self._nearest(track, state)

    def _nearest(self, track: ExactTrack, state: State) -> TrackLink | None:
        links = [
            TrackLink(chart, _gap(track.exact, state, chart.start))
            for chart in self._charts
            if _log_gap(track.exact, state, chart.start) < self.territory.scale - 2
        ]
        return min(links, key=lambda link: link.gap.log2()[0], default=None)

    def _link_charts(self) -> None:
        self.chart_links = {
            (track, place): link
            for track, end in self.ends.items()
            for stretch in track.stretches_to(end)
            for place, state in stretch.passes.items()
            if 0 < place <= end and (link := self._nearest(track, state))
        }

    def handovers(self, track: ExactTrack, log_largest: float) -> Array:
        """Return for each place the logarithm of the offset that direct iteration can take over.

        Beyond the size `log_largest`, an orbit goes on with a float's digits alone.
        """
        end = self.ends[track]
        sizes, gains = track.gathered("size", end), track.gathered("gain", end)
        latest = LATEST_HANDOVER + np.maximum(sizes, self.territory.scale)
        earliest = np.where(sizes > log_largest, sizes - 1, sizes + HANDOVER).clip(_LEAST_HANDED)
        found, needed = [], NOTHING
        if (track, end) in self.chart_links:
            needed, gains[-1] = float(latest[-1]), 0
        for low, high, gain in zip(
            *(a[::-1].tolist() for a in (earliest, latest, gains)), strict=True
        ):
            needed = max(low, min(high, needed - gain))
            found.append(needed)
        return np.array(found[::-1])


def _image(exact: ExactMap, state: State) -> State:
    with exact.exactly():
        return exact.step(*state)[:-1]


def _has_ended(exact: ExactMap, state: State) -> bool:
    with exact.exactly():
        return bool(exact.problem.has_ended(*(part[:, None] for part in rounded(state)))[0])


def _gap(exact: ExactMap, state: State, other: State) -> Scaled:
    form = exact.form
    pairs = zip(form.iteration.variables, state, other, strict=True)
    with exact.exactly():
        mantissas, exponents = rounded([a - b for name, a, b in pairs if name in form.moving])
    return parts_of(form, form.moving, zip(mantissas[:, None], exponents[:, None], strict=True))


def _log_gap(exact: ExactMap, state: State, other: State) -> float:
    """Compare all variables, the counters too."""
    with exact.exactly():
        return float(rounded([a - b for a, b in zip(state, other, strict=True)])[1].max())
