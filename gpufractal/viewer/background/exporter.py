"""The process that writes pictures for the window, one after another."""

from __future__ import annotations

import os
import warnings
from contextlib import suppress

from gpufractal.errors import FractalError, FractalWarning
from gpufractal.formats.atomic import explained, move_to_unused, remove_scratch
from gpufractal.rendering.renderer import Renderer
from gpufractal.viewer.background.messages import Export, Exported, receive, send
from gpufractal.viewer.background.processes import pipes


def main() -> None:
    incoming, outgoing = pipes()
    warnings.simplefilter("ignore", FractalWarning)  # the window has shown them
    if hasattr(os, "nice"):
        os.nice(15)
    device = receive(incoming)["device"]

    def export(job: Export) -> None:
        def report(share: float) -> None:
            send(outgoing, Exported(job.path, min(share, 0.99)))

        # A long export gives another program the time to take its name.
        draft = job.scratch / job.path.name
        try:
            with explained(job.path), Renderer(device) as renderer:
                job.scratch.mkdir()
                renderer.save(job.scene, draft, progress=report)
                ending = Exported(job.path, written=move_to_unused(draft, job.path))
        except FractalError as error:
            # Nothing is kept for another try, so the error must not promise that.
            cause = error.__cause__ if isinstance(error.__cause__, FractalError) else error
            ending = Exported(job.path, failure=str(cause).replace(job.scratch.name + os.sep, ""))
        finally:
            remove_scratch(job.scratch)
        send(outgoing, ending)

    with suppress(BrokenPipeError):
        while (job := receive(incoming)) is not None:
            export(job)
