"""`gpufractal list`"""

import json

import click

from gpufractal.cli import completion
from gpufractal.cli.console import exact
from gpufractal.cli.options import json_option, search_option


@click.command("list")
@click.argument("file", required=False, shell_complete=completion.files)
@click.option("--palettes", is_flag=True, help="Name our own palettes instead.")
@search_option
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
        from gpufractal.formats.sources import list_entries

        entries = list_entries(file)
    if as_json:
        click.echo(json.dumps(entries, indent=2))
        return
    rows = [_cells(entry) for entry in entries]
    widths = [min(max(map(len, column)), 40) for column in zip(*rows, strict=True)]
    for row in rows:
        click.echo("  ".join(map(str.ljust, row, widths)).rstrip())


def _cells(entry: dict[str, str]) -> list[str]:
    """A stranger's file must not send control characters to the terminal."""
    cells = [entry["name"], "refused", entry["error"]] if "error" in entry else entry.values()
    name, *rest = ("".join(c if c.isprintable() else " " for c in cell) for cell in cells)
    return [exact(name), *rest]
