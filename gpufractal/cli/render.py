"""`gpufractal render`"""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import click

from gpufractal.cli import completion
from gpufractal.cli.options import device_option, takes_scene, worker_options
from gpufractal.cli.progress import progress_bar

if TYPE_CHECKING:
    from gpufractal.scene.scene import Scene


@click.command(short_help="Draw a picture, a sheet or a poster.")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    shell_complete=completion.files,
    help="A .png, .jpg, .webp, .tif or .svg picture, .npz for raw fields, .kfr for the "
    "location, or .flame or .flam3 for a flame. By default, a PNG.",
)
@takes_scene
@device_option
@worker_options
def render(
    scene: Scene,
    output: str | None,
    device: int | None,
    workers: int | None,
    scheduler: str | None,
    restart: bool,
) -> None:
    """Draw a preset, a scene file, a saved picture or another program's file."""
    from gpufractal.formats.paths import unused_path, with_entry
    from gpufractal.rendering.renderer import Renderer

    source, entry = with_entry(click.get_current_context().params["source"])
    name = re.sub(r"[^\w.+-]+", "-", entry).strip(".-")[:80] if entry else ""
    path = unused_path(f"{name or source.stem}.png") if output is None else output
    with Renderer(device) as renderer, progress_bar("Rendering") as progress:
        renderer.save(
            scene, path, progress=progress, workers=workers, scheduler=scheduler, restart=restart
        )
    if output is None:
        click.echo(path)
