"""Descriptions of shaders, and the programs that they compile to."""

from __future__ import annotations

import struct
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import moderngl
import numpy as np

from gpufractal.gpu.source import Source, assemble

_UNIFORM_TYPES = "fdiI"
_IMMUTABLE = (int, bool, float, tuple)


class Shader(NamedTuple):
    """What a program is built from. Equal descriptions share one compiled program."""

    file: str  # its ending names the stage
    defines: tuple[tuple[str, int], ...] = ()
    pieces: tuple[tuple[str, str], ...] = ()
    vertex: str = "lib/cover.vert"  # what comes before a fragment shader

    @classmethod
    def of(
        cls,
        file: str,
        defines: Mapping[str, int] | None = None,
        pieces: Mapping[str, str] | None = None,
        **stages: Any,
    ) -> Shader:
        return cls(file, tuple((defines or {}).items()), tuple((pieces or {}).items()), **stages)

    def sources(self) -> dict[str, Source]:
        defines = dict(self.defines)
        newer = defines.get("DOUBLE") or defines.get("PRECISE")
        version = 430 if self.file.endswith(".comp") else 400 if newer else 330
        files = [self.file, self.vertex] if self.file.endswith(".frag") else [self.file]
        return {f[-4:]: assemble(f, version, defines, dict(self.pieces)) for f in files}


class Program:
    def __init__(self, native: Any, cover: moderngl.VertexArray | None) -> None:
        self.native, self.cover = native, cover  # the second draws vertices that have no data
        self.preset: object = None  # the read-only uniforms that were set last, if any
        members = {name: native[name] for name in native}
        self.slots: dict[str, tuple[Callable[[bytes], None], str, int]] = {
            name: (member.write, code, member.array_length * members[name].element_size)
            for name, member in members.items()
            if isinstance(member, moderngl.Uniform)
            and (code := members[name].fmt[-1]) in _UNIFORM_TYPES
        }
        self._given: dict[str, object] = {}
        self._written: dict[str, bytes] = {}

    def set(self, uniforms: Mapping[str, Any]) -> None:
        """Set those uniforms that the compiler kept; it may also have shortened an array."""
        for name in uniforms.keys() & self.slots.keys():
            value, last = uniforms[name], self._given.get(name)
            kind = type(value)
            # Zero has two signs, and arrays can change in place.
            if (value is last and kind in _IMMUTABLE) or (
                kind is type(last) is float and value == last != 0
            ):
                continue
            self._given[name] = value
            write, code, size = self.slots[name]
            data = _packed(value, code)
            if self._written.get(name) != data:
                self._written[name] = data
                write(data[:size].ljust(size, b"\0"))


def _packed(value: Any, code: str) -> bytes:
    """`code` names a type, alike for `struct` and NumPy. The first is quicker, but takes less."""
    try:
        if not isinstance(value, np.ndarray):
            if isinstance(value, tuple):
                return struct.pack(code * len(value), *value)
            return struct.pack(code, value)
        if value.dtype.char == code:
            return value.tobytes()
    except (struct.error, TypeError, OverflowError):
        pass
    with np.errstate(over="ignore"):
        return np.asarray(value).astype(code).tobytes()
