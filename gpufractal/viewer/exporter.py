"""The process that writes pictures for the window, one after another."""

from __future__ import annotations

import os
import signal
import sys
import warnings
from contextlib import suppress
from pathlib import Path

from gpufractal.errors import FractalError, FractalWarning
from gpufractal.formats.paths import unused_path
from gpufractal.rendering.renderer import Renderer
from gpufractal.viewer.messages import Export, Exported, receive, send
from gpufractal.viewer.processes import pipes


def _rename_beside(draft: Path, wanted: Path) -> Path:
    while True:
        path = unused_path(str(wanted))
        with suppress(FileExistsError):
            path.touch(exist_ok=False)
            return draft.replace(path)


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

        # A long export gives another program the time to take its name.
        draft = job.path.with_name(f".gpufractal-{os.getpid()}{job.path.suffix}")
        try:
            with Renderer(device) as renderer:
                renderer.save(job.scene, draft, progress=report)
            ending = Exported(job.path, written=_rename_beside(draft, job.path))
        except (FractalError, OSError) as error:
            ending = Exported(job.path, failure=str(error).replace(draft.name, job.path.name))
        finally:
            with suppress(OSError):
                draft.unlink()
        send(outgoing, ending)

    with suppress(BrokenPipeError):
        while (job := receive(incoming)) is not None:
            export(job)
