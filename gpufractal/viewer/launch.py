"""`gpufractal.view` and `gpufractal.widget`."""

from __future__ import annotations

import os
from importlib.util import find_spec
from typing import TYPE_CHECKING

from gpufractal.errors import DeviceError, FractalError, InputError, read_as
from gpufractal.formats.sources import Source, load
from gpufractal.scene.scene import Scene
from gpufractal.schema.values import Whole
from gpufractal.viewer.background.messages import receive, send
from gpufractal.viewer.background.processes import spawn

if TYPE_CHECKING:
    from gpufractal.viewer.notebook.widget import FractalWidget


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


def widget(
    source: Source = "mandelbrot", *, width: int | None = None, device: int | None = None
) -> FractalWidget:
    """Return a live view for a notebook, whose `scene` can be read, set and observed.

    It has the shape of `image.size`, and is `width` CSS pixels wide if the page has the room. Its
    `picture()` waits for the finished picture, and `close()` frees its process.
    """
    if find_spec("anywidget") is None:
        raise InputError(
            "a widget needs anywidget; install it with: pip install 'gpufractal[notebook]', "
            "and restart Jupyter"
        )
    from gpufractal.viewer.notebook.widget import FractalWidget

    width = None if width is None else read_as("width", Whole(16, 4096).parse, width)
    device = None if device is None else read_as("device", Whole(0, 1023).parse, device)
    return FractalWidget(load(source), width, device)
