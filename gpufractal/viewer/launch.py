"""`gpufractal.view`."""

from __future__ import annotations

import os

from gpufractal.errors import DeviceError, FractalError
from gpufractal.formats.sources import Source, load
from gpufractal.scene.scene import Scene
from gpufractal.viewer.background.messages import receive, send
from gpufractal.viewer.background.processes import spawn


def view(source: Source = "mandelbrot", *, device: int | None = None) -> Scene:
    """Open a window on a scene, and return the scene as the user left it.

    The window has a process of its own, so this works from any thread and in a notebook, and
    leaves the caller's OpenGL context alone.
    """
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else None
    scene = load(source)
    with spawn("app") as process:
        assert process.stdin is not None
        assert process.stdout is not None
        try:
            send(process.stdin, (scene, name, device))
            result = receive(process.stdout)
        except BaseException:
            process.terminate()
            raise
    if isinstance(result, Scene):
        return result
    if isinstance(result, FractalError):
        raise result
    raise DeviceError("the window ended unexpectedly; `gpufractal view --resume` returns to it")
