"""`gpufractal animate`"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from gpufractal.cli import completion
from gpufractal.cli.motion import takes_animation
from gpufractal.cli.options import device_option, worker_options
from gpufractal.cli.progress import progress_bar

if TYPE_CHECKING:
    from gpufractal.scene.scene import Scene


@click.command()
@click.option(
    "-o",
    "--output",
    required=True,
    metavar="PATH",
    shell_complete=completion.files,
    help="A .gif, .webp, .mp4 or .webm file, or FOLDER/ for numbered PNGs.",
)
@click.option(
    "--codec",
    metavar="NAME",
    help="A video's encoder, such as libx265 or h264_nvenc. A wrong name lists the usable ones.",
)
@takes_animation
@click.option(
    "--frame-range",
    metavar="FIRST:LAST",
    help="Put only these frames in the folder; counted from 0, both included.",
)
@worker_options
@device_option
def animate(scene: Scene, output: str, **options: Any) -> None:
    """Make an animation. If it is interrupted, the same command continues it."""
    from gpufractal.animation.output.saving import save_animation

    save_animation(scene, output, stage=progress_bar, **options)
