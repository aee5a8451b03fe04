"""Letting other threads run while the driver compiles or draws.

moderngl holds Python's lock through every call, so a slow one would shut out Ctrl-C, a window and
all other renderers. It is given the slow calls by way of ctypes, which lets go of the lock.
"""

from __future__ import annotations

import ctypes
from typing import Any

from gpufractal.gpu.raw import PROTOTYPE

_INT, _ADDRESS = ctypes.c_int, ctypes.c_void_p
_SLOW_CALLS: dict[str, tuple[Any, ...]] = {
    "glCompileShader": (_INT,),
    "glLinkProgram": (_INT,),
    "glDrawArraysInstanced": (_INT,) * 4,  # a software driver makes its machine code here
    "glDispatchCompute": (_INT,) * 3,
    "glFinish": (),
    "glReadPixels": (*(_INT,) * 6, _ADDRESS),
}


class UnlockingLoader:
    """Stands between moderngl and a context of `glcontext`."""

    def __init__(self, native: Any) -> None:
        self._native = native
        self._detours: list[Any] = []  # their addresses hold only while they live

    def load_opengl_function(self, name: str) -> int:
        address: int = self._native.load_opengl_function(name)
        if not address or name not in _SLOW_CALLS:
            return address
        prototype = PROTOTYPE(None, *_SLOW_CALLS[name])
        self._detours.append(prototype(prototype(address)))
        return ctypes.cast(self._detours[-1], _ADDRESS).value or address

    def __getattr__(self, name: str) -> Any:
        return getattr(self._native, name)
