"""Palette files as stops, so that a scene never needs the file."""

import os
from itertools import pairwise

import numpy as np

from gpufractal.color.spaces import (
    Colors,
    hex_color,
    linear_to_oklab,
    linear_to_srgb,
    oklab_to_linear,
    srgb_to_linear,
)
from gpufractal.formats.foreign.entries import index_of, warn_of_losses
from gpufractal.formats.palettes.files import ENDINGS, ramps_in
from gpufractal.formats.paths import AnyPath, with_entry, within
from gpufractal.schema.colors import Stops

_KEPT_WHOLE = 256  # colors; a longer run is thinned
_TOLERANCE = 1 / 255


def stops_in_file(path: AnyPath) -> Stops:
    """Return the stops of a palette file, or of its entry `FILE:ENTRY`."""
    file, wanted = with_entry(path)
    ramps = ramps_in(file)
    names = [ramp.name for ramp in ramps]
    with within(file):
        colors, dropped, doubts = ramps[index_of(names, wanted) if wanted else 0].read()
    warn_of_losses(file, dropped, doubts, () if wanted else names)
    return _stops(colors)


def names_a_file(text: AnyPath) -> bool:
    """A bare word is a palette's name, whatever files there are."""
    path, _ = with_entry(text)
    name = os.fspath(text).lower()
    if os.path.lexists(path) and path.suffix:
        return True
    return any(mark in name for mark in "/\\") or name.partition(":")[0].endswith(ENDINGS)


def _stops(colors: Colors) -> Stops:
    last = len(colors) - 1
    kept = range(len(colors)) if len(colors) <= _KEPT_WHOLE else needed_colors(colors)
    return tuple((round(index / max(last, 1), 8), hex_color(colors[index])) for index in kept)


def needed_colors(colors: Colors) -> list[int]:
    """Choose colors between which blending in OKLab gives all the others."""
    oklab = linear_to_oklab(srgb_to_linear(np.round(colors * 255) / 255))
    kept, spans = {0, len(colors) - 1}, [(0, len(colors) - 1)]
    while spans:
        first, last = spans.pop()
        blend = np.linspace(oklab[first], oklab[last], last - first + 1)
        errors = np.abs(
            linear_to_srgb(oklab_to_linear(blend).clip(0, 1)) - colors[first : last + 1]
        )
        if errors.max() > _TOLERANCE:
            worst = first + int(errors.max(axis=1).argmax())
            kept.add(worst)
            spans += pairwise((first, worst, last))
    return sorted(kept)
