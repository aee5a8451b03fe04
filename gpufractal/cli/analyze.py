"""`gpufractal analyze`"""

from __future__ import annotations

import json
from typing import Any

import click

from gpufractal.cli import completion
from gpufractal.cli.options import changed_by, device_option, json_option, scene_options
from gpufractal.cli.progress import progress_bar


@click.command(short_help="Measure dimensions, roots, exponents and minibrots.")
@click.argument("source", shell_complete=completion.sources)
@json_option
@click.option(
    "--boxes/--no-boxes", default=True, help="Count boxes and basins, which needs a device. [on]"
)
@click.option(
    "--plot",
    metavar="FILE.png",
    shell_complete=completion.files,
    help="Draw the log-log graph and the counted boxes.",
)
@click.option(
    "--target",
    metavar="PICTURE",
    shell_complete=completion.files,
    help="A black-and-white picture of the view, for the collage bound of an IFS.",
)
@click.option(
    "--ink",
    type=click.Choice(["auto", "dark", "light"]),
    help="Which pixels are the set: of the target, or else of SOURCE, read as a mere picture.",
)
@scene_options
@device_option
def analyze(source: str, as_json: bool, **options: Any) -> None:
    """Measure a scene or a black-and-white picture: dimensions, roots, exponents."""
    from gpufractal.analysis import report
    from gpufractal.analysis.table import as_table

    own = {name: options.pop(name) for name in ("boxes", "plot", "target", "ink", "device")}
    is_mere_picture = own["ink"] and own["target"] is None
    scene = None if is_mere_picture else report.scene_of(source, bool(options["skip_unknown"]))
    if scene is None and any(value not in (None, ()) for value in options.values()):
        raise click.UsageError("SOURCE is read as a picture, so a scene's options do not apply.")
    subject = source if scene is None else changed_by(options, scene)
    with progress_bar("Minibrot") as progress:
        facts = report.analyze(subject, progress=progress, **own)
    click.echo(json.dumps(facts) if as_json else as_table(facts))
