"""The options that every command with a source shares."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from gpufractal.scene.scene import Scene

_SHORT_FORMS = {
    "size": ("image.size", "WxH", "Width and height in pixels."),
    "center": ("view.center", "X,Y", "The middle of the picture, in any number of digits."),
    "span": ("view.span", "W[,H]", "The width of the view, or a rectangle for it to contain."),
    "formula": ("system.formula", "TEXT", 'Such as "z^3 + c", or "1 - 1.4x^2 + y, 0.3x".'),
    "iterations": ("system.iterations", "N", "The most steps for each pixel."),
    "points": ("image.points", "N", "Points in total, such as 1e8."),
    "depth": ("system.depth", "N", "Levels of a recursive construction."),
    "samples": ("image.samples", "N", "Samples for each pixel on an edge."),
    "seed": ("image.seed", "N", "Chooses the random numbers."),
    "palette": ("color.palette", "NAME", "A palette's name, or colors such as navy,gold,white."),
}

device_option = click.option(
    "--device", type=int, metavar="N", help="A device's index, as `gpufractal info` lists them."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


def takes_scene(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the argument SOURCE and its options, as one `scene`."""

    @wraps(command)
    def with_scene(source: str, assignments: tuple[str, ...], **options: Any) -> None:
        short = {key: options.pop(name) for name, (key, *_) in _SHORT_FORMS.items()}
        command(scene=_scene(source, assignments, short), **options)

    decorated: Callable[..., None] = with_scene
    for name, (key, metavar, text) in reversed(_SHORT_FORMS.items()):
        decorated = click.option(f"--{name}", metavar=metavar, help=f"{text} [{key}]")(decorated)
    decorated = click.option(
        "--set",
        "assignments",
        multiple=True,
        metavar="KEY=VALUE",
        help="Set any key that `show` prints, such as system.params.c=-0.8+0.156i. Repeatable.",
    )(decorated)
    return click.argument("source")(decorated)


def _scene(source: str, assignments: tuple[str, ...], short: dict[str, str | None]) -> Scene:
    from gpufractal.formats.sources import load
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
    return load(source, changes)
