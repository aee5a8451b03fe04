"""`gpufractal benchmark`"""

import json
import os
import platform

import click

from gpufractal.cli.options import device_option, json_option
from gpufractal.errors import InputError, quoted


@click.command(short_help="Time the standard workloads on this device.")
@click.argument("names", nargs=-1, metavar="[WORKLOAD]...")
@device_option
@json_option
def benchmark(names: tuple[str, ...], device: int | None, as_json: bool) -> None:
    """Time the standard workloads on this device; all of them take about a minute."""
    from gpufractal.benchmark.waits import WAITS
    from gpufractal.benchmark.workloads import RUNS, tables, workload
    from gpufractal.rendering.renderer import Renderer

    known = [*tables(), *WAITS]
    for name in names:
        if name not in known:
            raise InputError(f"there is no workload {quoted(name)}; use any of {', '.join(known)}")
    seconds: dict[str, float | None] = {}
    with Renderer(device) as renderer:
        info = renderer.info()
        machine = {key: info[key] for key in ("version", "renderer", "opengl", "point_driver")}
        machine |= {"system": platform.platform(terse=True), "cores": os.cpu_count()}
        if not as_json:
            click.echo("\n".join(f"{key:<14}{value}" for key, value in machine.items()))
            click.echo(f"\nSeconds, the best of {RUNS} runs (docs/performance.md has figures):")
        for name in names or known:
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
                click.echo(f"{name:<14}{shown:<10}{what}")
    if as_json:
        click.echo(json.dumps({**machine, "seconds": seconds}, indent=2))
