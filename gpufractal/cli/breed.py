"""`gpufractal mutate` and `gpufractal cross`"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gpufractal.cli import completion
from gpufractal.cli.console import exact
from gpufractal.cli.options import changed_by, device_option, loaded, scene_options, together
from gpufractal.cli.progress import progress_bar

if TYPE_CHECKING:
    from gpufractal.breeding.brood import Brood
    from gpufractal.scene.scene import Scene

_brood_options = together(
    click.option(
        "-o",
        "--output",
        metavar="FILE",
        shell_complete=completion.files,
        help="A picture or a .toml scene of the sheet, or a .flame pack. FILE:3 is then the third "
        "child, as a source for any command. By default, a PNG.",
    ),
    click.option(
        "-n", "--count", default=9, metavar="N", help="Children: 9, or 1 for one without a sheet."
    ),
)


@click.command(short_help="Draw a sheet of mutants of a flame.")
@click.argument("source", shell_complete=completion.sources)
@_brood_options
@click.option("--strength", default=0.5, metavar="0..1", help="How far they stray; 0.5 by default.")
@click.option(
    "--kinds",
    metavar="A,B,...",
    help="What may change: maps, one-map, post, variations, parameters, weights, xaos, add, "
    "remove, symmetry, final, colors, palette. By default, all.",
)
@click.option("--variations", metavar="A,B,...", help="The only variations to bring in.")
@scene_options
@device_option
def mutate(source: str, output: str | None, device: int | None, **options: Any) -> None:
    """Draw a numbered sheet of mutants of a flame. Another --seed gives others.

    \b
    gpufractal mutate flame-koi -o young.png
    gpufractal mutate young.png:3 --strength 0.2 -o younger.png
    gpufractal render younger.png:7 --size 3840x2160 -o best.png
    """
    from gpufractal.breeding.brood import mutate

    _breed(mutate, [source], output, "mutants.png", device, options)


@click.command(short_help="Draw a sheet of children of two flames.")
@click.argument("source", shell_complete=completion.sources)
@click.argument("second", shell_complete=completion.sources)
@_brood_options
@click.option(
    "--strength", default=0.5, metavar="0..1", help="The share of SECOND; 0.5 by default."
)
@click.option(
    "--kinds",
    metavar="A,B,...",
    help="How to cross: alternate, interpolate, union. By default, all.",
)
@scene_options
@device_option
def cross(source: str, second: str, output: str | None, device: int | None, **options: Any) -> None:
    """Draw a numbered sheet of children of two flames. Options for the scene change SOURCE.

    \b
    gpufractal cross flame-koi flame-frost -o young.png
    gpufractal cross young.png:2 young.png:5 --seed 1 -o younger.png
    """
    from gpufractal.breeding.brood import cross

    _breed(cross, [source, second], output, "hybrids.png", device, options)


def _breed(
    breed: Callable[..., Brood],
    sources: list[str],
    output: str | None,
    usual_name: str,
    device: int | None,
    options: dict[str, Any],
) -> None:
    from gpufractal.formats.atomic import check_destination
    from gpufractal.formats.overwriting import spare_palette, spare_source
    from gpufractal.formats.paths import unused_paths

    path = next(unused_paths(Path(usual_name))) if output is None else Path(output)
    check_destination(path)
    spare_palette(options["palette"] or "", path)
    for source in sources:
        spare_source(source, path)
    first, *others = (_as_saved(loaded(source)) for source in sources)
    first = changed_by(options, first)
    with progress_bar("Breeding") as progress:
        brood = breed(first, *others, progress=progress, **options)
    _save(brood[0] if options["count"] == 1 else brood.sheet, path, device)
    if output is None:
        click.echo(exact(str(path)))


def _as_saved(scene: Scene) -> Scene:
    """--seed is for the children, and must not replace a random flame that was chosen and saved."""
    from gpufractal.rendering.resolve import seeded_values

    return scene.replace(seeded_values(scene)) if scene.record or scene.image.seed else scene


def _save(scene: Scene, path: Path, device: int | None) -> None:
    from gpufractal.formats.atomic import atomic_write
    from gpufractal.rendering.renderer import Renderer

    if path.suffix.lower() == ".toml":
        with atomic_write(path) as stream:
            stream.write(scene.to_toml().encode())
        return
    with Renderer(device) as renderer, progress_bar("Rendering") as progress:
        renderer.save(scene, path, progress=progress)
