"""The process that writes pictures and videos for the window, one after another."""

from __future__ import annotations

import os
from contextlib import suppress

from gpufractal.animation.output.saving import animate
from gpufractal.errors import FractalError, collected_warnings
from gpufractal.formats.atomic import explained, move_to_unused, remove_scratch
from gpufractal.rendering.renderer import Renderer
from gpufractal.viewer.background.messages import Export, Exported, receive, send
from gpufractal.viewer.background.processes import pipes


def main() -> None:
    incoming, outgoing = pipes()
    if hasattr(os, "nice"):
        os.nice(15)
    device = receive(incoming)["device"]

    def export(job: Export) -> None:
        def report(share: float) -> None:
            send(outgoing, Exported(job.path, min(share, 0.99)))

        def unhidden(message: str) -> str:
            return message.replace(job.scratch.name + os.sep, "")

        # A long export gives another program the time to take its name.
        draft = job.scratch / job.path.name
        try:
            with explained(job.path), collected_warnings() as cautions:
                job.scratch.mkdir()
                if job.moving:
                    animate(job.scene, draft, device=device, progress=report)
                else:
                    with Renderer(device) as renderer:
                        renderer.save(job.scene, draft, progress=report)
                written = move_to_unused(draft, job.path)
            ending = Exported(job.path, written=written, cautions=tuple(map(unhidden, cautions)))
        except FractalError as error:
            # Nothing is kept for another try, so the error must not promise that.
            cause = error.__cause__ if isinstance(error.__cause__, FractalError) else error
            ending = Exported(job.path, failure=unhidden(str(cause)))
        finally:
            remove_scratch(job.scratch)
        send(outgoing, ending)

    with suppress(BrokenPipeError):
        while (job := receive(incoming)) is not None:
            export(job)
