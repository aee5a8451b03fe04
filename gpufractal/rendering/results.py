"""What rendering and computing return."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import DTypeLike, NDArray

from gpufractal.errors import InputError, quoted, warn
from gpufractal.formats.atomic import atomic_write
from gpufractal.formats.npz import write_npz
from gpufractal.formats.pictures import check_picture, picture_format, write_picture
from gpufractal.scene.scene import Scene
from gpufractal.scene.view import Frame


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the name of a file, not {quoted(path)}")
    return Path(path)


def checked_format(name: str | Path, scene: Scene) -> str:
    """Return the format that a name or a path stands for, if it can hold the scene's picture."""
    format, image = picture_format(name), scene.image
    check_picture(format, image.size, 3 + image.transparent, image.bits)
    return format


@dataclass(frozen=True, eq=False)
class Picture:
    """Pixels in sRGB, and the scene that gives them again.

    `pixels` is height x width x 3, or x 4 if transparent; uint8, or uint16 with `image.bits = 16`.
    `np.asarray(picture)` gives it too, and so `plt.imshow(picture)` shows one of 8 bits.
    """

    pixels: NDArray[Any] = field(repr=False)
    scene: Scene

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a PNG, JPEG, WebP or TIFF file that carries the scene."""
        format = checked_format(as_path(path), self.scene)
        with atomic_write(path) as stream:
            self._write(stream, format)

    def encode(self, format: str = "png") -> bytes:
        """Return what `save` would write, for "png", "jpeg", "webp" or "tiff"."""
        format, stream = checked_format(format, self.scene), io.BytesIO()
        self._write(stream, format)
        return stream.getvalue()

    def _write(self, stream: BinaryIO, format: str) -> None:
        image = self.scene.image
        write_picture(stream, format, image.size, [self.pixels], self.scene.to_toml(), image.dpi)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.pixels, dtype, copy=copy)

    def _repr_png_(self) -> bytes:
        return self.encode("png")


class Fields(Mapping[str, NDArray[Any]]):
    """Raw arrays by name, with their `scene` and their `extent` for matplotlib's `imshow`."""

    def __init__(self, arrays: Mapping[str, NDArray[Any]], scene: Scene) -> None:
        self._arrays = dict(arrays)
        self.scene = scene

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """Left, right, bottom and top; for a turned view, as they would be without the turn."""
        if self._frame.is_finer_than_floats:
            warn("the view is finer than the floats of `extent` resolve; use `exact_extent`")
        return self._frame.extent

    @property
    def exact_extent(self) -> tuple[Decimal, ...]:
        """The same as decimals, which hold at any depth."""
        return self._frame.exact_extent

    @property
    def _frame(self) -> Frame:
        return self.scene.resolved().view.frame(self.scene.image.size)

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self._arrays[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)

    def __repr__(self) -> str:
        arrays = (f"{name}: {data.dtype}{list(data.shape)}" for name, data in self.items())
        return f"Fields({', '.join(arrays)})"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write an .npz file with the arrays, `extent` and `scene`.

        A view that is too fine for floats also gets `exact_extent`, as text.
        """
        if as_path(path).suffix.lower() != ".npz":
            raise InputError(f"fields are saved as .npz, not as {quoted(os.fspath(path))}")
        arrays = {**self, "extent": np.array(self._frame.extent)}
        if self._frame.is_finer_than_floats:
            arrays["exact_extent"] = np.array([str(edge) for edge in self.exact_extent])
        with atomic_write(path) as stream:
            write_npz(stream, arrays, self.scene.to_toml())
