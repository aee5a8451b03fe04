"""Palettes as tables for the shaders: ours, cmap's (matplotlib's among them) and users' stops."""

import tomllib
import warnings
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpufractal.color.gradients import linear_gradient, spline_gradient
from gpufractal.color.harmonies import named_palette
from gpufractal.color.spaces import (
    Colors,
    linear_color,
    linear_to_oklab,
    linear_to_srgb,
    oklab_to_linear,
    srgb_to_linear,
)
from gpufractal.errors import InputError, quoted, suggestion
from gpufractal.schema.colors import Stops, alpha_of, has_alpha, parse_color

TABLE_SIZE = 1024

# Ends this close in sRGB show no seam when the palette repeats.
_SEAM = 2.5 / 255


@dataclass(frozen=True, eq=False)
class PaletteTable:
    """A palette sampled evenly from position 0 to 1, both included."""

    colors: NDArray[np.float32]
    """TABLE_SIZE x 3, in linear light; read-only."""
    cyclic: bool
    """Whether the two ends meet, so that it can repeat without being mirrored."""
    alphas: NDArray[np.float32] | None = None
    """TABLE_SIZE opacities, if its stops have any. They are not multiplied into the colors."""


def palette_names() -> list[str]:
    """The names of our own palettes."""
    return list(_our_palettes())


def all_palette_names() -> list[str]:
    """Ours, and then cmap's."""
    return [*palette_names(), *sorted(_cmap_catalog().short_keys())]


@lru_cache(maxsize=64)
def palette_table(palette: str | Stops) -> PaletteTable:
    """Return the table for stops, or for a name in any case. The suffix `_r` reverses."""
    if not isinstance(palette, str):
        return _blend_stops(palette)
    name = palette.lower().removesuffix("_r")
    table = _our_table(name) or _random_table(name) or _cmap_table(name) or _plain_table(name)
    if table is None:
        remedy = suggestion(name, all_palette_names()) or (
            f"; use a name from matplotlib or cmap, or one of {', '.join(palette_names())}"
        )
        if "." in name:
            remedy = "; a scene opens no file, so give it to --palette or gf.load_palette"
        raise InputError(f"unknown palette {quoted(palette)}{remedy}")
    return table if name == palette.lower() else _table(table.colors[::-1], table.cyclic)


def palette_bytes(palette: str | Stops, positions: NDArray[Any]) -> NDArray[np.float64]:
    """Return whole sRGB levels. Stops are met exactly, and not by way of the table."""
    table = palette_table(palette)
    positions = _folded(table, positions)
    if isinstance(palette, str):
        places, values = np.linspace(0, 1, TABLE_SIZE), linear_to_oklab(table.colors)
    else:
        places = np.array([position for position, _ in palette])
        values = linear_to_oklab([linear_color(color) for _, color in palette])
    oklab = np.stack([np.interp(positions, places, channel) for channel in values.T], axis=1)
    return np.asarray(np.round(255 * linear_to_srgb(np.clip(oklab_to_linear(oklab), 0, 1))))


def palette_alphas(palette: str | Stops, positions: NDArray[Any]) -> NDArray[np.float64]:
    """Return opacities from 0 to 1."""
    if isinstance(palette, str):
        return np.ones(len(positions))
    places, alphas = zip(*((place, alpha_of(color)) for place, color in palette), strict=True)
    return np.asarray(np.interp(_folded(palette_table(palette), positions), places, alphas))


def _folded(table: PaletteTable, positions: NDArray[Any]) -> NDArray[Any]:
    folded = positions % 1 if table.cyclic else 1 - np.abs(1 - positions % 2)
    return np.where((positions < 0) | (positions > 1), folded, positions)


def _table(linear: Colors | NDArray[np.float32], cyclic: bool) -> PaletteTable:
    colors = np.ascontiguousarray(np.clip(linear, 0, 1), np.float32)
    colors.flags.writeable = False
    return PaletteTable(colors, cyclic)


def _ends_meet(linear: Colors) -> bool:
    first, last = linear_to_srgb(linear[[0, -1]])
    return bool(np.abs(first - last).max() < _SEAM)


def _blend_stops(stops: Stops) -> PaletteTable:
    positions = np.array([position for position, _ in stops], np.float64)
    oklab = linear_to_oklab([linear_color(color) for _, color in stops])
    linear = oklab_to_linear(linear_gradient(positions, oklab, TABLE_SIZE))
    table = _table(linear, _ends_meet(linear))
    if not has_alpha(stops):
        return table
    given = np.array([[alpha_of(color)] for _, color in stops])
    alphas = linear_gradient(positions, given, TABLE_SIZE)[:, 0].astype(np.float32)
    cyclic = table.cyclic and bool(abs(alphas[0] - alphas[-1]) < _SEAM)
    return replace(table, cyclic=cyclic, alphas=alphas)


@cache
def _our_palettes() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("palettes.toml").read_text("utf-8"))


def _our_table(name: str) -> PaletteTable | None:
    entry = _our_palettes().get(name)
    if entry is None:
        return None
    cyclic = entry.get("cyclic", False)
    positions, lightness, chroma, degrees = np.array(entry["stops"], np.float64).T
    hue = np.radians(degrees)
    oklab = np.stack([lightness, chroma * np.cos(hue), chroma * np.sin(hue)], axis=1)
    curve = spline_gradient(positions, oklab, TABLE_SIZE, closed=cyclic)
    return _table(oklab_to_linear(curve), cyclic)


def _random_table(name: str) -> PaletteTable | None:
    return _blend_stops(stops) if (stops := named_palette(name)) else None


def _plain_table(name: str) -> PaletteTable | None:
    """A color's name stands for a palette of that color alone."""
    try:
        # A mistyped name such as "facade" must not be read as hexadecimal digits.
        color = parse_color(name) if name.strip("0123456789abcdef") else None
    except InputError:
        return None
    return _blend_stops(((0.0, color),)) if color else None


def _cmap_catalog() -> Any:
    from cmap import Colormap

    return Colormap.catalog()


def _cmap_table(name: str) -> PaletteTable | None:
    with warnings.catch_warnings(action="ignore"):
        from cmap import Colormap

        try:
            # Given a short name that several collections share, cmap would log a complaint.
            full_name = _cmap_catalog().resolve(name)
        except KeyError:
            return None
        colormap = Colormap(full_name)
        srgb = colormap.lut(TABLE_SIZE)[:, :3]
    # A map of separate colors gives only those: each gets an equal share of the table.
    linear = srgb_to_linear(srgb[np.arange(TABLE_SIZE) * len(srgb) // TABLE_SIZE])
    return _table(linear, colormap.category == "cyclic" or _ends_meet(linear))
