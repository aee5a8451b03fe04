"""Finding an OpenGL context that needs no window."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Iterator
from typing import Any

import glcontext  # type: ignore[import-untyped]
import moderngl

from gpufractal.errors import DeviceError, InputError
from gpufractal.gpu.unlocking import UnlockingLoader

_MAX_DEVICES = 64
_SOFTWARE = ("llvmpipe", "softpipe", "swiftshader", "software", "basic render", "gdi generic")
_REMEDY = {
    "linux": "Install your graphics card's driver, or Mesa to render on the processor: "
    "`apt install libegl1 libegl-mesa0 libgl1-mesa-dri` on Debian and Ubuntu, "
    "`dnf install mesa-libEGL mesa-dri-drivers` on Fedora.",
    "win32": "Install the graphics card maker's driver; without a card, Mesa's opengl32.dll.",
    "darwin": "Run it in a logged-in desktop session, where macOS provides OpenGL.",
}
_creating = threading.Lock()


def is_software(renderer: str) -> bool:
    return any(name in renderer.lower() for name in _SOFTWARE)


def open_context(device: int | None) -> tuple[moderngl.Context, int]:
    """Make a context current on this thread: on `device`, or else on the first real GPU."""
    failures: list[str] = []
    if device is not None:
        candidates = _candidates()
        for index, settings in enumerate(candidates):
            if index == device and (context := _create(settings, failures)):
                return context, index
        usable = ", ".join(f"{index} ({name})" for index, name in list_devices().items())
        if usable:
            raise InputError(f"there is no usable device {device}; choose from {usable}")
        raise _no_context(failures)
    fallback = None
    candidates = _candidates()
    for index, context in _usable(candidates, failures):
        if not is_software(context.info["GL_RENDERER"]) or index == len(candidates) - 1:
            return context, index
        fallback = index if fallback is None else fallback
        context.release()
    if fallback is not None and (context := _create(candidates[fallback], failures)):
        return context, fallback
    raise _no_context(failures)


def list_devices() -> dict[int, str]:
    """Name the usable devices by index. Call this on a thread that has no context."""
    names = {}
    for index, context in _usable(_candidates(), []):
        names[index] = str(context.info["GL_RENDERER"])
        context.release()
    return names


def _no_context(failures: list[str]) -> DeviceError:
    cause = f" ({failures[0]})" if failures else ""
    remedy = _REMEDY.get(sys.platform, _REMEDY["linux"])
    return DeviceError(f"no OpenGL 3.3 context could be made{cause}. {remedy}")


def _usable(
    candidates: list[dict[str, Any]], failures: list[str]
) -> Iterator[tuple[int, moderngl.Context]]:
    for index, settings in enumerate(candidates):
        if context := _create(settings, failures):
            yield index, context


def _candidates() -> list[dict[str, Any]]:
    if sys.platform in ("win32", "darwin"):
        return [{}]
    # The versioned name exists without the development packages.
    library = os.environ.get("GLCONTEXT_LINUX_LIBEGL", "libEGL.so.1")
    egl = {"backend": "egl", "libgl": library, "libegl": library}
    count = _egl_device_count(library)
    if count == 0 and os.environ.get("DISPLAY"):
        return [{"libgl": "libGL.so.1", "libx11": "libX11.so.6"}]
    return [{**egl, "device_index": index} for index in range(max(count, 1))]


def _egl_device_count(library: str) -> int:
    import ctypes

    try:
        egl = ctypes.CDLL(library)
        egl.eglGetProcAddress.restype = ctypes.c_void_p
        address = egl.eglGetProcAddress(b"eglQueryDevicesEXT")
    except (OSError, AttributeError):
        return 0
    count = ctypes.c_int(0)
    if address:
        query = ctypes.CFUNCTYPE(ctypes.c_uint, ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)
        query(address)(0, None, ctypes.byref(count))
    return min(count.value, _MAX_DEVICES)


class _EglLoader(UnlockingLoader):
    def release(self) -> None:
        # EGL frees no context that is current, even once its thread has ended. The other
        # backends leave theirs by themselves.
        self._native.__exit__(None, None, None)
        self._native.release()


def _loader(version: int, settings: dict[str, Any]) -> Any:
    name = settings.get("backend")
    create = glcontext.get_backend_by_name(name) if name else glcontext.default_backend()
    native = create(glversion=version, mode="standalone", **settings)
    return _EglLoader(native) if name == "egl" else UnlockingLoader(native)


def _create(settings: dict[str, Any], failures: list[str]) -> moderngl.Context | None:
    store = moderngl._store  # type: ignore[attr-defined]
    # Some drivers give exactly the version that is asked for, so ask for the useful ones first.
    for version in (430, 410, 330):
        with _creating:
            callers = store.default_context  # moderngl.get_context() must stay the caller's
            try:
                loader = _loader(version, settings)
                return moderngl.create_context(require=version, standalone=True, context=loader)
            except Exception as error:  # glcontext raises nothing more specific
                failure = str(error)
            finally:
                store.default_context = callers
    failures.append(failure)
    return None
