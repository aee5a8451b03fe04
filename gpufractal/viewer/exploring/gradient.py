"""A palette as a gradient to edit by hand."""

from __future__ import annotations

import heapq
from bisect import bisect_right
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from gpufractal.color.files import needed_colors
from gpufractal.color.palettes import TABLE_SIZE, palette_table
from gpufractal.color.spaces import (
    Colors,
    hex_color,
    linear_to_oklab,
    linear_to_srgb,
    oklab_to_linear,
    srgb_to_linear,
)
from gpufractal.errors import InputError
from gpufractal.schema.colors import MAX_STOPS, Stops, alpha_of, shares_of

_ALL_HANDLES = 20  # stops; a palette with more gets fewer handles
_MOST_CHOSEN = 11
_HANDLE_GAP = 0.04
_UNREMARKABLE = 0.015  # a distance in OKLab that is worth no handle


@dataclass(frozen=True)
class Gradient:
    """`handles` index the stops that can be grasped, the first and the last among them.

    The stops between two handles follow those, so a palette of many colors keeps its detail.
    Methods take the number of a handle.
    """

    stops: Stops
    handles: tuple[int, ...]

    @classmethod
    def of(cls, palette: str | Stops) -> Gradient:
        stops = _sampled(palette) if isinstance(palette, str) else palette
        few = len(stops) <= (2 if isinstance(palette, str) else _ALL_HANDLES)
        return cls(stops, tuple(range(len(stops))) if few else _salient(stops))

    def stop(self, handle: int) -> tuple[float, str]:
        return self.stops[self.handles[handle]]

    @property
    def seamless(self) -> bool:
        """Whether its two ends are one stop, as it were."""
        (start, first), (end, last) = self.stops[0], self.stops[-1]
        return len(self.handles) > 2 and (start, end) == (0, 1) and first == last

    def moved(self, handle: int, position: float) -> tuple[Gradient, int]:
        """Return the handle's new number too, since it may pass others."""
        position = round(min(max(position, 0.0), 1.0), 4)
        if len(self.handles) == len(self.stops):
            others = [stop for n, stop in enumerate(self.stops) if n != handle]
            places = [place for place, _ in others]
            before = sum(
                p < position or (p == position and n < handle) for n, p in enumerate(places)
            )
            others.insert(before, (position, self.stops[handle][1]))
            return Gradient(tuple(others), self.handles), before
        first, own, last = self._reach(handle)
        low = self.stops[first][0] if first < own else 0.0
        high = self.stops[last][0] if own < last else 1.0
        margin = min(0.004, (high - low) / 2)  # squeezed to nothing, the detail would be lost
        position = min(max(position, low + margin * (first < own)), high - margin * (own < last))
        shift, stops = position - self.stops[own][0], list(self.stops)
        for index, weight in self._weights(handle).items():
            place = round(stops[index][0] + weight * shift, 6)
            stops[index] = (min(max(place, low), high), stops[index][1])
        return Gradient(tuple(stops), self.handles), handle

    def recolored(self, handle: int, color: str) -> Gradient:
        ends = (0, len(self.handles) - 1)
        values, stops = _values(self.stops), list(self.stops)
        change = _values(((0.0, color),))[0] - values[self.handles[handle]]
        for each in ends if handle in ends and self.seamless else (handle,):
            for index, weight in self._weights(each).items():
                stops[index] = (stops[index][0], _color(values[index] + weight * change))
            stops[self.handles[each]] = (self.stop(each)[0], color)
        return Gradient(tuple(stops), self.handles)

    def added(self, position: float) -> tuple[Gradient, int]:
        """Put a handle there, in the color that is there; return its number too."""
        self._check_room()
        position = round(min(max(position, 0.0), 1.0), 4)
        places = [place for place, _ in self.stops]
        value = np.array([np.interp(position, places, part) for part in _values(self.stops).T])
        index = bisect_right(places, position)
        stops = (*self.stops[:index], (position, _color(value)), *self.stops[index:])
        handles = sorted([index, *(own + (own >= index) for own in self.handles)])
        return Gradient(stops, tuple(handles)), handles.index(index)

    def without(self, handle: int) -> Gradient:
        """Blend straight between the handle's neighbors. The only handle stays."""
        if len(self.handles) == 1:
            return self
        first, own, last = self._reach(handle)
        gone = range(first + (first < own), last + (own == last))
        stops = self.stops[: gone.start] + self.stops[gone.stop :]
        return Gradient(
            stops, tuple(n - len(gone) * (n > own) for n in self.handles if n not in gone)
        )

    def reversed(self) -> Gradient:
        stops = tuple((round(1 - place, 8), color) for place, color in self.stops[::-1])
        return Gradient(stops, tuple(len(stops) - 1 - own for own in self.handles[::-1]))

    def closed(self) -> Gradient:
        """Make room at the end for a way back to the first color."""
        self._check_room()
        start, share = self.stops[0][0], 1 - 1 / min(max(len(self.handles), 2), 6)
        stops = tuple((round((place - start) * share, 9), color) for place, color in self.stops)
        return Gradient((*stops, (1.0, stops[0][1])), (*self.handles, len(stops)))

    def opened(self) -> Gradient:
        rest = self.without(len(self.handles) - 1)
        end = rest.stops[-1][0] or 1.0
        return Gradient(tuple((round(p / end, 6), color) for p, color in rest.stops), rest.handles)

    def _check_room(self) -> None:
        if len(self.stops) >= MAX_STOPS:
            raise InputError(f"a palette has at most {MAX_STOPS:,} stops; delete one first")

    def _reach(self, handle: int) -> tuple[int, int, int]:
        """Return the stops of a handle and of its neighbors; an end is its own neighbor."""
        handles = self.handles
        before, after = max(handle - 1, 0), min(handle + 1, len(handles) - 1)
        return handles[before], handles[handle], handles[after]

    def _weights(self, handle: int) -> dict[int, float]:
        """Return how much of a handle's change each stop takes: less toward its neighbors."""
        first, own, last = self._reach(handle)
        weights = {own: 1.0}
        for end, between in ((first, range(first + 1, own)), (last, range(own + 1, last))):
            width = self.stops[own][0] - self.stops[end][0]
            for index in between:
                weights[index] = (self.stops[index][0] - self.stops[end][0]) / width if width else 0
        return weights


def with_alpha(color: str, alpha: float) -> str:
    return f"{color[:7]}{level:02x}" if (level := round(255 * alpha)) < 255 else color[:7]


def reversed_name(name: str) -> str:
    return name[:-2] if name.lower().endswith("_r") else f"{name}_r"


def strip_of(palette: str | Stops) -> NDArray[np.uint8]:
    """Return one row of RGBA pixels."""
    table = palette_table(palette)
    alphas = np.ones(TABLE_SIZE) if table.alphas is None else table.alphas
    row = np.column_stack([linear_to_srgb(table.colors), alphas])
    return np.asarray(np.rint(255 * row.reshape(1, -1, 2, 4).mean(axis=2)), np.uint8)


def _sampled(name: str) -> Stops:
    table = palette_table(name)
    colors = linear_to_srgb(table.colors)
    if table.cyclic:  # stops repeat only if their ends meet
        colors[-1] = colors[0]
    kept = needed_colors(colors)
    return tuple((round(index / (TABLE_SIZE - 1), 6), hex_color(colors[index])) for index in kept)


@lru_cache(maxsize=4)
def _values(stops: Stops) -> Colors:
    """Return each stop's OKLab and alpha, in which they are blended."""
    oklab = linear_to_oklab(srgb_to_linear([shares_of(color) for _, color in stops]))
    return np.column_stack([oklab, [alpha_of(color) for _, color in stops]])


def _color(value: Colors) -> str:
    srgb = linear_to_srgb(oklab_to_linear(value[:3]).clip(0, 1))
    return with_alpha(hex_color(srgb), min(max(value[3], 0), 1))


def _salient(stops: Stops) -> tuple[int, ...]:
    """Choose the stops at which the colors turn most, as Douglas and Peucker simplify a line."""
    places, values = np.array([place for place, _ in stops]), _values(stops)
    chosen, turns = [0, len(stops) - 1], list[tuple[float, int, int, int]]()

    def examine(first: int, last: int) -> None:
        apart = (places >= places[first] + _HANDLE_GAP) & (places <= places[last] - _HANDLE_GAP)
        if (inner := np.flatnonzero(apart)).size:
            shares = (places[inner, None] - places[first]) / (places[last] - places[first])
            chord = values[first] + shares * (values[last] - values[first])
            distances = np.linalg.norm(values[inner] - chord, axis=1)
            heapq.heappush(turns, (-distances.max(), first, int(inner[distances.argmax()]), last))

    examine(*chosen)
    while turns and len(chosen) < _MOST_CHOSEN and -turns[0][0] > _UNREMARKABLE:
        _, *span = heapq.heappop(turns)
        chosen.append(span[1])
        for ends in pairwise(span):
            examine(*ends)
    return tuple(sorted(chosen))
