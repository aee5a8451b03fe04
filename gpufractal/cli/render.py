"""`gpufractal render`"""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gpufractal.cli import completion
from gpufractal.cli.console import exact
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
def render(scene: Scene, output: str | None, device: int | None, **options: Any) -> None:
    """Draw a preset, a scene file, a saved picture or another program's file."""
    from gpufractal.rendering.posters.saving import save_picture
    from gpufractal.rendering.renderer import Renderer, session_of

    with Renderer(device) as renderer, progress_bar("Rendering") as progress:
        if output is not None:
            renderer.save(scene, output, progress=progress, **options)
            return
        session = session_of(renderer)
        _, path = save_picture(
            session, scene, _default_name(), progress=progress, device=device, new=True, **options
        )
    click.echo(exact(str(path)))


def _default_name() -> Path:
    from gpufractal.formats.paths import with_entry

    source, entry = with_entry(click.get_current_context().params["source"])
    name = re.sub(r"[^\w.+-]+", "-", entry).strip(".-")[:80] if entry else ""
    return Path(f"{name or source.stem}.png")
