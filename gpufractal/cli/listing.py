"""`gpufractal list`"""

import json
from pathlib import Path

import click

from gpufractal.cli.options import json_option


@click.command("list")
@click.argument("file", required=False)
@click.option("--palettes", is_flag=True, help="Name our own palettes instead.")
@json_option
def list_command(file: str | None, palettes: bool, as_json: bool) -> None:
    """Name the presets, or the entries of a file."""
    if palettes:
        from gpufractal.color.palettes import palette_names

        entries = [{"name": name} for name in palette_names()]
    elif file is None:
        from gpufractal.formats.presets import preset_entries

        entries = preset_entries()
    else:
        from gpufractal.formats.sources import load

        entries = [{"name": Path(file).stem, "kind": load(file).system.kind, "description": ""}]
    if as_json:
        click.echo(json.dumps(entries, indent=2))
        return
    widths = {key: max(len(entry[key]) for entry in entries) for key in entries[0]}
    for entry in entries:
        click.echo("  ".join(entry[key].ljust(width) for key, width in widths.items()).rstrip())
