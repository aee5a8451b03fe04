"""Images that live on the device, and the pool that lends their textures."""

from __future__ import annotations

from collections import deque
from typing import Any, NamedTuple

import moderngl
import numpy as np

from gpufractal.gpu.lru import LruCache

Size = tuple[int, int]
Area = tuple[int, int, int, int]  # left, top, width and height
_Attachments = tuple[moderngl.Texture, ...]
_FORMATS = {
    "float32": "f4",
    "int32": "i4",
    "uint32": "u4",
    "uint8": "f1",  # shaders see this and the next as shares from 0 to 1
    "uint16": "nu2",
}
_RGBA = {"uint8": 0x8058, "uint16": 0x805B}  # three channels need not be drawable
_IDLE_TEXTURES = 256
_KEPT_FRAMEBUFFERS = 128


class TexelFormat(NamedTuple):
    size: Size
    channels: int
    dtype: np.dtype[Any]

    @property
    def nbytes(self) -> int:
        return self.size[0] * self.size[1] * self.channels * self.dtype.itemsize


class DeviceImage:
    """Texels with the top row first. The texture may be larger than `size`.

    Any thread may drop an image; its texture then goes back to the pool.
    """

    def __init__(
        self, pool: TexturePool, form: TexelFormat, texture: moderngl.Texture, size: Size
    ) -> None:
        self._returned, self.form, self.texture, self.size = pool.returned, form, texture, size
        self.channels, self.dtype = form.channels, form.dtype
        self.nbytes = form.nbytes

    @property
    def area(self) -> Area:
        return 0, 0, *self.size

    def __del__(self) -> None:
        self._returned.append((self.form, self.texture))


class TexturePool:
    """Making a texture costs more than most passes, so idle ones wait here for the next frame."""

    def __init__(self, context: moderngl.Context, discarded: list[Any], idle_bytes: int) -> None:
        self._context, self._discarded, self._most_idle_bytes = context, discarded, idle_bytes
        self.returned: deque[tuple[TexelFormat, moderngl.Texture]] = deque()
        self._idle: dict[TexelFormat, list[moderngl.Texture]] = {}  # the form longest unused first
        self._idle_count = self._idle_bytes = 0
        self._framebuffers = LruCache[_Attachments, moderngl.Framebuffer](_KEPT_FRAMEBUFFERS)

    def lend(self, form: TexelFormat, size: Size) -> DeviceImage:
        if self.returned:
            self._collect()
        if form in self._idle:
            return DeviceImage(self, form, self._take(form), size)
        name = form.dtype.name
        internal = _RGBA[name] if form.channels == 3 and name in _RGBA else None
        texture = self._context.texture(
            form.size, form.channels, dtype=_FORMATS[name], internal_format=internal
        )
        texture.filter = (moderngl.NEAREST, moderngl.NEAREST)
        return DeviceImage(self, form, texture, size)

    def framebuffer(self, textures: _Attachments) -> moderngl.Framebuffer:
        if (framebuffer := self._framebuffers.get(textures)) is None:
            framebuffer = self._context.framebuffer(textures)
            if oldest := self._framebuffers.put(textures, framebuffer):
                self._discarded.append(oldest)
        return framebuffer

    def trim(self) -> None:
        self._collect()
        while self._idle_bytes > self._most_idle_bytes or self._idle_count > _IDLE_TEXTURES:
            self._forget(self._take(next(iter(self._idle))))

    def release(self) -> None:
        """Discard all but the lent textures: a job's lasts as long as the job."""
        self._collect()
        while self._idle:
            self._discarded.append(self._take(next(iter(self._idle))))
        self._discarded += self._framebuffers.entries.values()
        self._framebuffers.entries.clear()

    def _collect(self) -> None:
        while self.returned:
            form, texture = self.returned.popleft()
            if isinstance(texture.mglo, moderngl.InvalidObject):  # a caller has released it
                self._forget(texture)
            else:
                self._idle[form] = [*self._idle.pop(form, ()), texture]
                self._idle_count += 1
                self._idle_bytes += form.nbytes

    def _take(self, form: TexelFormat) -> moderngl.Texture:
        texture = self._idle[form].pop()
        if not self._idle[form]:
            del self._idle[form]
        self._idle_count -= 1
        self._idle_bytes -= form.nbytes
        return texture

    def _forget(self, texture: moderngl.Texture) -> None:
        for textures in [each for each in self._framebuffers.entries if texture in each]:
            self._discarded.append(self._framebuffers.entries.pop(textures))
        self._discarded.append(texture)
