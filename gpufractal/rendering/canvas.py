"""Where an engine's tiles go: into one picture on the host or the device, or on as rows."""

from __future__ import annotations

from collections.abc import Callable

import moderngl
import numpy as np

from gpufractal.color.shading import pixel_type
from gpufractal.engines.task import Array
from gpufractal.errors import InputError
from gpufractal.gpu.device import Device
from gpufractal.gpu.images import DeviceImage
from gpufractal.gpu.tiles import PictureTile
from gpufractal.rendering.run import out_of_memory
from gpufractal.scene.scene import Scene

MAX_PIXELS_IN_MEMORY = 2**30


def check_fits_memory(scene: Scene) -> None:
    width, height = scene.image.size
    if width * height > MAX_PIXELS_IN_MEMORY:
        raise InputError(
            f"image.size: at most {MAX_PIXELS_IN_MEMORY:,} pixels can be held in memory; "
            "save a larger picture straight to a PNG file"
        )


class WholeCanvas:
    """Reads each tile as it is finished."""

    def __init__(self, device: Device, scene: Scene) -> None:
        check_fits_memory(scene)
        self._device = device
        width, height = scene.image.size
        try:
            self._pixels = np.zeros((height, width, 3 + scene.image.transparent), pixel_type(scene))
        except MemoryError:
            raise out_of_memory() from None
        self._draft: Callable[[], PictureTile] | None = None

    def draft(self, tile: Callable[[], PictureTile]) -> None:
        self._draft = tile

    def finish(self, tile: PictureTile) -> None:
        self._draft = None
        tile.read_into(self._device, self._pixels[tile.top : tile.bottom, tile.left : tile.right])

    @property
    def needs_device(self) -> bool:
        return self._draft is not None

    def pixels(self) -> Array:
        """Return the picture so far. If it `needs_device`, the context must be current."""
        if self._draft is not None:
            self.finish(self._draft())
        return self._pixels


class DeviceCanvas:
    """Gathers the tiles in one image, which is read only if somebody asks."""

    def __init__(self, device: Device, scene: Scene) -> None:
        check_fits_memory(scene)
        self._device, self._scene = device, scene
        self._image: DeviceImage | None = None
        self._draft: Callable[[], PictureTile] | None = None
        self._pixels: Array | None = None

    def draft(self, tile: Callable[[], PictureTile]) -> None:
        self._draft, self._pixels = tile, None

    def finish(self, tile: PictureTile) -> None:
        self._draft = self._pixels = None
        image = self._image or self._new_image(blank=tile.size != self._scene.image.size)
        self._device.copy(tile.image, tile.area, image, (tile.left, tile.top))

    @property
    def current(self) -> DeviceImage | None:
        """The image, unless it takes the device to bring it up to date."""
        return None if self._draft else self._image

    def image(self) -> DeviceImage:
        if self._draft is not None:
            self.finish(self._draft())
        return self._image or self._new_image(blank=True)

    def _new_image(self, blank: bool) -> DeviceImage:
        size, channels = self._scene.image.size, 3 + self._scene.image.transparent
        image = self._image = self._device.image(size, channels, pixel_type(self._scene))
        # An earlier job's caller may have changed these.
        image.texture.filter = (moderngl.NEAREST, moderngl.NEAREST)
        image.texture.repeat_x = image.texture.repeat_y = True
        image.texture.swizzle = "RGBA" if channels == 4 else "RGB1"
        return self._device.clear(image) if blank else image

    @property
    def needs_device(self) -> bool:
        return self._pixels is None

    def pixels(self) -> Array:
        """Return the picture so far. If it `needs_device`, the context must be current."""
        if self._pixels is None:
            self._pixels = self._device.read(self.image())
        return self._pixels

    def leave_device(self) -> None:
        if self.current:
            self.pixels()


class RowCanvas:
    """Reads tiles, and passes on whole RGBA rows with the index of the first.

    Drafts of whole rows go to `offer`, if there is one, and are read only if it calls them.
    """

    def __init__(
        self,
        device: Device,
        width: int,
        take: Callable[[int, Array], None],
        offer: Callable[[Callable[[], tuple[int, Array]]], None] | None = None,
    ) -> None:
        self._device, self._width, self._take, self._offer = device, width, take, offer
        self._rows: Array | None = None

    def draft(self, tile: Callable[[], PictureTile]) -> None:
        def rows() -> tuple[int, Array]:
            made = tile()
            return made.top, self._with(made).copy()

        if self._offer:
            self._offer(rows)

    def finish(self, tile: PictureTile) -> None:
        rows = self._with(tile)
        if tile.right == self._width:
            self._rows = None
            self._take(tile.top, rows)

    def _with(self, tile: PictureTile) -> Array:
        if self._rows is None or len(self._rows) != tile.size[1]:
            self._rows = np.zeros((tile.size[1], self._width, 4), tile.image.dtype)
        tile.read_into(self._device, self._rows[:, tile.left : tile.right])
        return self._rows


class BlindCanvas:
    """Notes only that tiles have begun to come."""

    begun = False

    def draft(self, tile: Callable[[], PictureTile]) -> None:
        """Nobody looks."""

    def finish(self, tile: PictureTile) -> None:
        self.begun = True
