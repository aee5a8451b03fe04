"""`gpufractal benchmark`"""

from __future__ import annotations

import json
import os
import platform
from typing import TYPE_CHECKING

import click

from gpufractal.cli.options import device_option, json_option
from gpufractal.errors import InputError, quoted

if TYPE_CHECKING:
    from gpufractal.rendering.renderer import Renderer


@click.command(short_help="Time the standard workloads on this device.")
@click.argument("names", nargs=-1, metavar="[WORKLOAD]...")
@device_option
@json_option
def benchmark(names: tuple[str, ...], device: int | None, as_json: bool) -> None:
    """Time the standard workloads on this device; all of them take a minute or two."""
    from gpufractal.benchmark.machine import processor
    from gpufractal.benchmark.motions import MOTIONS
    from gpufractal.benchmark.waits import WAITS
    from gpufractal.benchmark.workloads import RUNS, tables, workload
    from gpufractal.rendering.renderer import Renderer

    known = [*tables(), *WAITS, *MOTIONS]
    for name in names:
        if name not in known:
            raise InputError(f"there is no workload {quoted(name)}; use any of {', '.join(known)}")
    seconds: dict[str, float | None] = {}
    with Renderer(device) as renderer:
        info = renderer.info()
        machine = {key: info[key] for key in ("version", "renderer", "opengl", "point_driver")}
        machine |= {"system": platform.platform(terse=True), "processor": processor()}
        machine["cores"] = os.cpu_count()
        if not as_json:
            click.echo("\n".join(f"{key:<14}{value}" for key, value in machine.items()))
        moving = [name for name in names or known if name in MOTIONS]
        still = [name for name in names or known if name not in MOTIONS]
        if still and not as_json:
            click.echo(f"\nSeconds, the best of {RUNS} runs (docs/performance.md has figures):")
        for name in still:
            if name in WAITS:
                seconds[name] = taken = WAITS[name].seconds(device)
                what = WAITS[name].what
            else:
                (timed := workload(name)).array(renderer)
                seconds[name] = taken = timed.seconds(renderer)
                width, height = timed.scene.image.size
                what = f"{timed.scene.system.kind}, {width}x{height}, {timed.field}"
            if not as_json:
                shown = "no video" if taken is None else f"{taken:.4f}"
                click.echo(f"{name:<20}{shown:<10}{what}")
        frames = _frames(renderer, moving, as_json)
    if as_json:
        click.echo(json.dumps({**machine, "seconds": seconds, "frames": frames}, indent=2))


def _frames(renderer: Renderer, names: list[str], quiet: bool) -> dict[str, dict[str, float]]:
    from gpufractal.benchmark.motions import MOTIONS, SIZE

    if names and not quiet:
        click.echo(f"\nFinished {SIZE[0]}x{SIZE[1]} frames a second, and the host's part in each:")
    frames = {}
    for name in names:
        rate = MOTIONS[name].rate(renderer)
        frames[name] = {**rate._asdict(), "host_share": rate.host_share}
        if not quiet:
            host = f"{rate.host_seconds * 1000:.1f} ms, {rate.host_share:.0%}"
            click.echo(f"{name:<20}{rate.frames_per_second:<10.2f}{host}")
    return frames
