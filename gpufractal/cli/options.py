"""The options that every command with a source shares."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce, wraps
from typing import TYPE_CHECKING, Any

import click

from gpufractal.cli import completion
from gpufractal.cli.keys import SHORT_FORMS
from gpufractal.cli.progress import progress_bar
from gpufractal.errors import InputError

if TYPE_CHECKING:
    from gpufractal.scene.scene import Scene

Command = Callable[..., None]
device_option = click.option(
    "--device", type=int, metavar="N", help="A device's index, as `gpufractal info` lists them."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def _search(context: click.Context, _: click.Parameter, folders: tuple[str, ...]) -> None:
    if folders and not context.resilient_parsing:
        from gpufractal.formats.foreign.search_path import searching

        context.with_resource(searching(folders))


search_option = click.option(
    "--search-path",
    multiple=True,
    metavar="FOLDER",
    expose_value=False,
    callback=_search,
    shell_complete=completion.files,
    help="Look here for the formulas, maps and other files that a .par file names. Repeatable.",
)


def together(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Join options into one decorator. The help lists them in this order."""
    return lambda command: reduce(lambda inner, add: add(inner), reversed(decorators), command)


worker_options = together(
    click.option(
        "--workers", type=int, metavar="N", help="Share the work among N local processes."
    ),
    click.option(
        "--scheduler", metavar="ADDRESS", help="Share the work on a running Dask cluster."
    ),
    click.option(
        "--restart", is_flag=True, help="Discard unfinished work instead of continuing it."
    ),
)
scene_options = together(
    click.option(
        "--set",
        "assignments",
        multiple=True,
        metavar="KEY=VALUE",
        help="Set any key that `show` prints, such as system.params.c=-0.8+0.156i. Repeatable.",
    ),
    *(
        click.option(
            f"--{name}",
            metavar=metavar,
            help=f"{text} [{key}]",
            shell_complete=completion.palettes if name == "palette" else None,
        )
        for name, (key, metavar, text) in SHORT_FORMS.items()
    ),
    click.option(
        "--program",
        metavar="FILE",
        type=click.Path(readable=False),
        help="A text file with a program, in place of the formula. [system.program]",
    ),
    click.option(
        "--minibrot",
        is_flag=True,
        default=None,
        help="Move the view to its nearest minibrot, as N does in the window.",
    ),
    click.option(
        "--misiurewicz",
        is_flag=True,
        default=None,
        help="Center the view on its nearest Misiurewicz point, as Shift+N does in the window.",
    ),
    click.option(
        "--axes/--no-axes", default=None, help="Draw axes with labeled ticks. [figure.axes]"
    ),
    click.option(
        "--legend/--no-legend",
        "--colorbar/--no-colorbar",
        "legend",
        default=None,
        help="Draw a color bar, or swatches, for what the colors stand for. [figure.legend]",
    ),
    click.option(
        "--sheet",
        multiple=True,
        metavar="KEY=V1,V2,...",
        help="A labeled grid, with a cell for each value. Twice: across, then down. [figure.sheet]",
    ),
    click.option(
        "--skip-unknown",
        is_flag=True,
        default=None,
        help="Leave out a flame file's unknown variations.",
    ),
    search_option,
)


def takes_scene(command: Command) -> Command:
    """Give a command the argument SOURCE and its options, as one `scene`."""

    @wraps(command)
    def with_scene(source: str, **options: Any) -> None:
        scene = changed_by(options, loaded(source))
        _spare_inputs()
        command(scene=scene, **options)

    return click.argument("source", shell_complete=completion.sources)(scene_options(with_scene))


def _spare_inputs() -> None:
    from gpufractal.formats.overwriting import spare_file, spare_palette, spare_source

    given = click.get_current_context().params
    if output := given.get("output") or given.get("plot"):
        for source in (given["source"], given.get("to")):
            spare_source(source, output)
        spare_palette(given["palette"] or "", output)
        spare_file(given["program"] or "", output, "program")


def loaded(source: str | Scene) -> Scene:
    """Load a source of the running command, which has `scene_options`."""
    from gpufractal.formats.sources import load

    return load(source, skip_unknown=bool(click.get_current_context().params["skip_unknown"]))


def changed_by(options: dict[str, Any], scene: Scene) -> Scene:
    """Apply the values of `scene_options`, and remove them from `options`."""
    from gpufractal.cli.sheet import read_sheet

    del options["skip_unknown"]  # which `loaded` follows
    short = {key: options.pop(name) for name, (key, *_) in SHORT_FORMS.items()}
    changes = _changes(options.pop("assignments"), short)
    if (path := options.pop("program")) is not None:
        if "system.program" in changes:
            raise click.UsageError("system.program is given both by --set and by its own option.")
        changes["system.program"] = _program_in(path)
    scene = scene.replace(changes)
    for sought in ("minibrot", "misiurewicz"):
        scene = _at_nearest(sought, scene) if options.pop(sought) else scene
    for name in ("axes", "legend"):
        if (shown := options.pop(name)) is not None:
            scene = scene.replace({f"figure.{name}": shown})
    if sheet := options.pop("sheet"):
        scene = scene.replace({"figure.sheet": read_sheet(sheet, scene)})
    return scene


def _program_in(path: str) -> str:
    from gpufractal.formats.paths import shown
    from gpufractal.formats.text import read_text

    if not (text := read_text(path)).strip():
        raise InputError(f"--program: {shown(path)} is empty; docs/programs.md has examples")
    return text


def _at_nearest(sought: str, scene: Scene) -> Scene:
    from gpufractal.analysis.minibrots import at_minibrot, at_misiurewicz

    try:
        with progress_bar(sought.title()) as progress:
            return (at_minibrot if sought == "minibrot" else at_misiurewicz)(scene, progress)
    except InputError as error:
        raise InputError(f"--{sought}: {error}") from None


def _changes(assignments: tuple[str, ...], short: dict[str, str | None]) -> dict[str, object]:
    from gpufractal.cli.palettes import with_file_read
    from gpufractal.scene.overrides import parse_assignment, parse_value

    changes: dict[str, object] = {}
    for key, value in map(parse_assignment, assignments):
        changes.pop(key, None)  # the last one counts, and in its own place
        changes[key] = value
    for key, text in short.items():
        if text is not None:
            if key in changes:
                raise click.UsageError(f"{key} is given both by --set and by its own option.")
            changes[key] = parse_value(text) if text.lstrip().startswith("[") else text
    return {key: with_file_read(key, value) for key, value in changes.items()}
