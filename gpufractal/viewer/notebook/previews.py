"""The explorer's layers as one small JPEG. The window's `screen` does the same with OpenGL."""

from __future__ import annotations

import io
import math
from dataclasses import dataclass

import numpy as np
from PIL import Image

from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.exploring.navigation import Size, pivot_point
from gpufractal.viewer.exploring.stack import Array, ShownLayer, backdrop

_BEHIND = "#4d4d4d"  # a transparent picture, here and in page.css
_FILLER_SIZE = (96, 64)
_FEWEST_PIXELS, _MOST_PIXELS = 160 * 90, 960 * 540
_QUALITY = 75
_USUAL_BYTES = 0.25  # of a pixel


@dataclass(frozen=True)
class Collage:
    """What there is to show at one moment. It can be drawn while the explorer moves on."""

    size: Size
    layers: list[tuple[ShownLayer, Array]]
    background: str
    fills_view: bool
    transparent: bool
    look: object  # differs whenever the picture does

    @classmethod
    def of(cls, explorer: Explorer) -> Collage | None:
        view, shown = explorer.view, explorer.shown
        pivot = None if view is None else pivot_point(view)
        layers = explorer.stacks["main"].visible(explorer.frame, explorer.size, pivot)
        if shown is None or not layers:
            return None
        clear, ground = shown.image.transparent, shown.color.background
        ground = _BEHIND if clear else ground[:7] if ground[:1] == "#" else "#000000"
        look = [(each.number, each.rows, each.grain, place.tobytes()) for each, place in layers]
        return cls(explorer.size, layers, ground, shown.system.fills_view, clear, look)

    def jpeg(self, most_bytes: float) -> bytes:
        """Return the picture, as large as fits in about so many bytes."""
        whole = min(math.prod(self.size), _MOST_PIXELS)
        pixels = min(max(most_bytes / _USUAL_BYTES, _FEWEST_PIXELS), whole)
        picture = self.drawn(_holding(pixels, self.size))
        while len(data := _jpeg(picture)) > most_bytes and pixels > _FEWEST_PIXELS:
            pixels = max(0.8 * pixels * most_bytes / len(data), _FEWEST_PIXELS)
            picture = picture.resize(_holding(pixels, self.size), Image.Resampling.BOX)
        return data

    def drawn(self, size: Size) -> Image.Image:
        picture = Image.new("RGB", size, self.background)
        if self.fills_view:  # the background would be a hole
            filler = self._spread(*(backdrop(self.layers, self.size) or self.layers[0]))
            picture.paste(filler.resize(size, Image.Resampling.BILINEAR))
        for layer, place in self.layers:
            back = self._from_picture(place, size)
            # Bilinear sampling alone would skip pixels of a layer that is much finer.
            finer = max(1, int(np.hypot(*back[:, :2]).min()))
            own = self._flat(_arrived(layer)).reduce(finer)
            affine = size, Image.Transform.AFFINE, tuple((back / finer).flat)
            mask = Image.new("L", own.size, 255).transform(*affine)
            picture.paste(own.transform(*affine, Image.Resampling.BILINEAR), mask=mask)
        return picture

    def _spread(self, layer: ShownLayer, place: Array) -> Image.Image:
        """Return a coarse picture that is filled by drawing out a layer's edges."""
        pixels = _arrived(layer)
        y, x = np.mgrid[: _FILLER_SIZE[1], : _FILLER_SIZE[0]] + 0.5
        own = np.dstack([x, y, np.ones_like(x)]) @ self._from_picture(place, _FILLER_SIZE).T
        at = np.clip(own, 0, [pixels.shape[1] - 1, len(pixels) - 1]).astype(int)
        return self._flat(pixels[at[..., 1], at[..., 0]])

    def _from_picture(self, place: Array, size: Size) -> Array:
        """Return the affine map (2 x 3) from a picture of this size to a layer's own pixels."""
        back = np.linalg.inv(np.vstack([place, [0, 0, 1]]))[:2]
        return np.asarray(back * [*np.divide(self.size, size), 1])

    def _flat(self, pixels: Array) -> Image.Image:
        picture = Image.fromarray(pixels)
        if self.transparent:
            picture = Image.alpha_composite(Image.new("RGBA", picture.size, _BEHIND), picture)
        return picture.convert("RGB")


def _arrived(layer: ShownLayer) -> Array:
    assert isinstance(layer.pixels, np.ndarray)  # a worker in another process sends rows
    return layer.pixels[: layer.rows]


def _holding(pixels: float, shape: Size) -> Size:
    share = math.sqrt(pixels / math.prod(shape))
    return max(1, round(shape[0] * share)), max(1, round(shape[1] * share))


def _jpeg(picture: Image.Image) -> bytes:
    picture.save(stream := io.BytesIO(), "JPEG", quality=_QUALITY)
    return stream.getvalue()
