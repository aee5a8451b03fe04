"""The process that draws the panel's small pictures, one at a time."""

from __future__ import annotations

import os
import warnings
from contextlib import suppress

from gpufractal.errors import FractalError, FractalWarning
from gpufractal.formats.sources import load
from gpufractal.rendering.renderer import Renderer
from gpufractal.viewer.background.messages import Sketch, Sketched, receive, send
from gpufractal.viewer.background.processes import pipes

_SMALL = {"image.points": None, "image.bits": None, "figure": None}


def main() -> None:
    incoming, outgoing = pipes()
    warnings.simplefilter("ignore", FractalWarning)  # they appear once the scene is opened
    if hasattr(os, "nice"):
        os.nice(15)
    with suppress(BrokenPipeError), Renderer(receive(incoming)["device"]) as renderer:
        while (sketch := receive(incoming)) is not None:
            send(outgoing, drawn(sketch, renderer))


def drawn(sketch: Sketch, renderer: Renderer) -> Sketched:
    try:
        scene = load(sketch.source).replace({**_SMALL, "image.size": sketch.size})
        return Sketched(renderer.render(scene).pixels)
    except FractalError as error:
        return Sketched(failure=str(error))
