"""`gpufractal view`"""

from __future__ import annotations

from typing import Any

import click

from gpufractal.cli import completion
from gpufractal.cli.options import changed_by, device_option, loaded, scene_options
from gpufractal.errors import collected_warnings, warn


@click.command()
@click.argument("source", required=False, shell_complete=completion.sources)
@click.option("--resume", is_flag=True, help="Return to the last view, even after a crash.")
@scene_options
@device_option
def view(source: str | None, resume: bool, device: int | None, **options: Any) -> None:
    """Explore a scene in a window. H lists the keys."""
    from gpufractal.viewer.app import App
    from gpufractal.viewer.exploring.works import last_view

    if resume and source is not None:
        raise click.UsageError("Give a source or --resume, not both.")
    source = None if resume else source or "mandelbrot"
    skip_unknown = bool(options["skip_unknown"])
    with collected_warnings() as cautions:
        scene = changed_by(options, loaded(source or last_view()))
    for caution in cautions:  # the terminal keeps them after the window's notice has gone
        warn(caution)
    app = App(scene, source, device)
    app.explorer.skip_unknown = skip_unknown
    app.explorer.caution(cautions)
    app.run()
