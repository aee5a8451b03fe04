"""The process that draws the panel's small pictures, one at a time."""

from __future__ import annotations

import os
import time
import warnings
from contextlib import suppress
from typing import Any

from numpy.typing import NDArray

from gpufractal.color.files import stops_in_file
from gpufractal.errors import FractalError, FractalWarning
from gpufractal.formats.palettes.files import PaletteAsSourceError
from gpufractal.formats.sources import load
from gpufractal.rendering.renderer import Renderer
from gpufractal.viewer.background.messages import Sketch, Sketched, receive, send
from gpufractal.viewer.background.processes import pipes
from gpufractal.viewer.background.thumbnail_cache import cache_path, remember
from gpufractal.viewer.drawing.variants import coarse
from gpufractal.viewer.exploring.gradient import strip_of

_SMALL = {"image.bits": None, "figure": None}
_EFFORT = 8  # times that of a moving preview


def main() -> None:
    incoming, outgoing = pipes()
    warnings.simplefilter("ignore", FractalWarning)  # they appear once the scene is opened
    if hasattr(os, "nice"):
        os.nice(5)
    with suppress(BrokenPipeError), Renderer(receive(incoming)["device"]) as renderer:
        while (sketch := receive(incoming)) is not None:
            send(outgoing, drawn(sketch, renderer))


class _LateError(Exception):
    pass


def drawn(sketch: Sketch, renderer: Renderer) -> Sketched:
    path = cache_path(sketch)  # now, for the file may change meanwhile
    try:
        pixels = _pixels(sketch, renderer)
    except _LateError:
        return Sketched(failure="it takes too long for a preview", late=True)
    except FractalError as error:
        return Sketched(failure=str(error))
    if path is not None:
        remember(path, pixels)
    return Sketched(pixels)


def _pixels(sketch: Sketch, renderer: Renderer) -> NDArray[Any]:
    try:
        scene = load(sketch.source, skip_unknown=sketch.skip_unknown)
    except PaletteAsSourceError:
        return strip_of(stops_in_file(str(sketch.source)))
    deadline = time.monotonic() + sketch.patience

    def watch(share: float) -> None:
        if share < 1 and time.monotonic() > deadline:
            raise _LateError

    small = scene.replace({**_SMALL, "image.size": sketch.size})
    return renderer.render(coarse(small, 1, _EFFORT), progress=watch).pixels
