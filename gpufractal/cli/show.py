"""`gpufractal show`"""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from gpufractal.cli.options import takes_scene

if TYPE_CHECKING:
    from gpufractal.scene.scene import Scene


@click.command()
@takes_scene
def show(scene: Scene) -> None:
    """Print the complete scene as TOML, ready to edit."""
    click.echo(scene.to_toml().encode(), nl=False)  # TOML is UTF-8, whatever the console's is
