"""Keeping images out of their pool while another context may still be reading them."""

from __future__ import annotations

import ctypes
from collections import deque
from collections.abc import Collection

import moderngl

from gpufractal.gpu.images import DeviceImage
from gpufractal.gpu.raw import PROTOTYPE

_COMMANDS_COMPLETE, _TIMEOUT_EXPIRED = 0x9117, 0x911B
_SYNC, _ENUM = ctypes.c_void_p, ctypes.c_uint


class Loans:
    """Belongs to the context that reads. Its commands are not ordered with those of the lender."""

    def __init__(self, context: moderngl.Context) -> None:
        load = context.mglo._context.load_opengl_function
        self._fence = PROTOTYPE(_SYNC, _ENUM, _ENUM)(load("glFenceSync"))
        self._wait = PROTOTYPE(_ENUM, _SYNC, _ENUM, ctypes.c_uint64)(load("glClientWaitSync"))
        self._delete = PROTOTYPE(None, _SYNC)(load("glDeleteSync"))
        self._held: deque[tuple[int, Collection[DeviceImage]]] = deque()

    def hold(self, images: Collection[DeviceImage]) -> None:
        """Keep these until all commands so far have run, and let go of earlier ones that may go."""
        while self._held and self._wait(self._held[0][0], 0, 0) != _TIMEOUT_EXPIRED:
            self._delete(self._held.popleft()[0])
        if images:
            self._held.append((self._fence(_COMMANDS_COMPLETE, 0), images))
