"""The process that writes pictures for the window, one after another."""

from __future__ import annotations

import os
import signal
import sys
import warnings
from contextlib import suppress

from gpufractal.errors import FractalError, FractalWarning
from gpufractal.rendering.renderer import Renderer
from gpufractal.viewer.messages import Export, Exported, receive, send
from gpufractal.viewer.processes import pipes


def main() -> None:
    incoming, outgoing = pipes()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # unwinding removes a half-written file
    warnings.simplefilter("ignore", FractalWarning)  # the window has shown them
    if hasattr(os, "nice"):
        os.nice(15)
    device = receive(incoming)["device"]

    def export(job: Export) -> None:
        def report(share: float) -> None:
            send(outgoing, Exported(job.path, min(share, 0.99)))

        try:
            with Renderer(device) as renderer:
                renderer.save(job.scene, job.path, progress=report)
        except FractalError as error:
            send(outgoing, Exported(job.path, failure=str(error)))
        else:
            send(outgoing, Exported(job.path))

    with suppress(BrokenPipeError):
        while (job := receive(incoming)) is not None:
            export(job)
