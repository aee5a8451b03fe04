"""A picture arrives as bands: arrays of rows x width x channels, top first."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from PIL.Image import Image

Band = NDArray[np.unsignedinteger[Any]]
Size = tuple[int, int]


class PictureHeader(NamedTuple):
    """All that a picture's file holds beside its pixels."""

    size: Size
    channels: int
    bits: int
    scene_text: str
    dpi: float | None

    @property
    def row_bytes(self) -> int:
        return self.size[0] * self.channels * self.bits // 8


def checked_bands(size: Size, bands: Iterable[Band]) -> Iterator[Band]:
    """Pass the bands on, making sure that they are alike and fill the picture exactly."""
    width, height = size
    layouts = set()
    rows = 0
    for band in bands:
        if band.shape[1:] not in ((width, 3), (width, 4)) or band.dtype.str[1:] not in ("u1", "u2"):
            raise ValueError(
                f"a band must be uint8 or uint16, rows x {width} x 3 or 4, "
                f"not {band.dtype}, {band.shape}"
            )
        layouts.add((band.shape[2], band.itemsize))
        if len(layouts) > 1:
            raise ValueError("the bands differ in channels or bits")
        rows += len(band)
        if rows > height:
            raise ValueError(f"the bands hold more than {height} rows")
        if len(band):
            yield band
    if rows < height or not rows:
        raise ValueError(f"the bands hold {rows} rows of {height}")


def whole_image(header: PictureHeader, bands: Iterable[Band]) -> "Image":
    """Gather 8-bit bands for Pillow's encoders, which cannot stream."""
    from PIL import Image

    image = Image.new("RGBA" if header.channels == 4 else "RGB", header.size)
    top = 0
    for band in bands:
        image.paste(Image.fromarray(band), (0, top))
        top += len(band)
    return image
