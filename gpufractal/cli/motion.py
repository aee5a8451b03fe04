"""The options that set a scene in motion."""

from __future__ import annotations

import math
from contextlib import AbstractContextManager, nullcontext
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from gpufractal.cli import completion
from gpufractal.cli.keys import sweep_key
from gpufractal.cli.options import Command, loaded, takes_scene, together
from gpufractal.cli.progress import progress_bar
from gpufractal.errors import InputError, quoted, read_as

if TYPE_CHECKING:
    from gpufractal.rendering.renderer import Renderer
    from gpufractal.scene.scene import Scene

_LENGTHS = ("frames", "duration", "fps")
_PLAYBACK = (*_LENGTHS, "blur", "loop", "exact")
_OWN_DISTANCE = "own"
_motion_options = together(
    click.option(
        "--to",
        metavar="SOURCE",
        shell_complete=completion.sources,
        help="Move to another scene of the same kind.",
    ),
    click.option("--sweep", multiple=True, metavar="KEY=FROM:TO", help="Move one key. Repeatable."),
    click.option("--zoom", is_flag=True, help="Zoom from the whole set down to the scene's view."),
    click.option("--dive", is_flag=True, help="Zoom toward detail on autopilot; --seed varies it."),
    click.option("--dive-to", metavar="SPAN", help="Dive down to this span."),
    click.option(
        "--dive-rate",
        type=click.FloatRange(1, 1e6, min_open=True),
        metavar="FACTOR",
        help="Dive with this magnification in each second. [2]",
    ),
    click.option(
        "--fixed-colors", is_flag=True, help="Keep a long zoom's colors from flowing with depth."
    ),
    click.option(
        "--circle",
        is_flag=False,
        flag_value=_OWN_DISTANCE,
        metavar="[RADIUS]",
        help="Take c round 0; with a radius, round its own value.",
    ),
    click.option("--turntable", is_flag=True, help="Go once round a system in space."),
    click.option("--spin", is_flag=True, help="Turn each transform of a flame once round."),
    click.option("--cycle", is_flag=True, help="Cycle the palette."),
    click.option("--grow", is_flag=True, help="Let the points or the iterations appear."),
    click.option(
        "--ease",
        default="spline",
        metavar="NAME",
        help="For --to, --sweep, --zoom and --dive: in, out or in-out.",
    ),
    click.option("--frames", metavar="N", help="The number of frames. [animation.frames]"),
    click.option("--duration", metavar="SECONDS", help="The length. [animation.duration]"),
    click.option("--fps", metavar="N", help="Frames in a second. [animation.fps]"),
    click.option("--blur", metavar="N", help="Motion blur, from N moments. [animation.blur]"),
    click.option(
        "--loop", is_flag=True, help="Close a cyclic path; play any other there and back."
    ),
    click.option("--exact", is_flag=True, help="Render each frame of a zoom, and resample none."),
)


def takes_animation(command: Command) -> Command:
    """Give a command the argument SOURCE, and the options of scenes and motions, as one `scene`."""

    @wraps(command)
    def with_motion(scene: Scene, **options: Any) -> None:
        playback = {name: options.pop(name) for name in _PLAYBACK}
        scene = _played(scene, {name: v for name, v in playback.items() if v not in (None, False)})
        command(scene=_moving(scene, options), **options)

    return takes_scene(_motion_options(with_motion))


def _played(scene: Scene, given: dict[str, Any]) -> Scene:
    """Any two of frames, duration and fps fix the third, whatever the scene says of it."""
    count = len(given.keys() & _LENGTHS)
    changes = dict.fromkeys(_LENGTHS if count == 2 else ()) | given
    scene = scene.replace({f"animation.{name}": value for name, value in changes.items()})
    if count == len(_LENGTHS):
        scene.animation.check_length()
    return scene


def _moving(scene: Scene, options: dict[str, Any]) -> Scene:
    from gpufractal.animation import moves
    from gpufractal.animation.long_zooms import dressed
    from gpufractal.cli.palettes import sweep_ends, with_file_read
    from gpufractal.scene.overrides import parse_value

    ease = options.pop("ease")
    flies = options["to"] is not None or options["zoom"]
    if (target := options.pop("to")) is not None:
        scene = moves.toward(scene, loaded(target), ease)
    if options.pop("zoom"):
        scene = moves.zoom(scene, ease)
    for text in options.pop("sweep"):
        name, _, values = text.partition("=")
        key = sweep_key(name.strip(), scene)
        if len(ends := sweep_ends(key, values)) != 2:
            raise InputError(f"--sweep: expected KEY=FROM:TO, as in a=1:1.4, not {quoted(text)}")
        first, last = ({key: with_file_read(key, parse_value(end))} for end in ends)
        scene = moves.between(scene, first, last, ease)
    if (radius := options.pop("circle")) is not None:
        scene = moves.circle(scene, None if radius == _OWN_DISTANCE else click.FLOAT(radius))
    for move in (moves.turntable, moves.spin, moves.cycle, moves.grow):  # named as their flags
        scene = move(scene) if options.pop(move.__name__) else scene
    span, rate = options.pop("dive_to"), options.pop("dive_rate")
    if options.pop("dive") or (span, rate) != (None, None):
        scene = read_as("--dive", lambda s: _diving(s, span, rate, ease, options["device"]), scene)
        flies = True
    flowing = not options.pop("fixed_colors")
    if flies:
        with _renderer(options.get("device")) as renderer:
            scene = dressed(scene, renderer, flowing)
    return scene


def _renderer(device: int | None) -> AbstractContextManager[Renderer]:
    from gpufractal.rendering.calls import shared_renderer
    from gpufractal.rendering.renderer import Renderer

    return nullcontext(shared_renderer()) if device is None else Renderer(device)


def _diving(
    scene: Scene, span: str | None, rate: float | None, ease: str, device: int | None
) -> Scene:
    from gpufractal.animation.diving import dive
    from gpufractal.schema.values import Exact

    if rate is not None and math.isnan(rate):
        raise InputError("the rate must be a number above 1")
    end: Any = None if span is None else read_as("the final span", Exact(positive=True).parse, span)
    with _renderer(device) as renderer, progress_bar("Autopilot") as progress:
        return dive(scene, renderer, end, rate, ease, progress)
