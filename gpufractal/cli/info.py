"""`gpufractal info`"""

import json
from typing import Any

import click

from gpufractal.cli.options import device_option, json_option

_PRECISIONS = {
    "quick": "float and double",
    "slow": "float and double; doubles are slow here, so zooms use perturbation where they can",
    "emulated": '{floats}; doubles are emulated, and used only if engine.precision is "double"',
    "absent": "{floats}",
}


@click.command(short_help="Name the device and its driver.")
@device_option
@json_option
def info(device: int | None, as_json: bool) -> None:
    """Name the device, its driver and the paths that it gets, and list the other devices."""
    from gpufractal.rendering.renderer import Renderer

    with Renderer(device) as renderer:
        report: dict[str, Any] = renderer.info()
    if as_json:
        click.echo(json.dumps(report, indent=2))
        return
    software = "a software renderer: shaders run on the processor"
    floats = "float and multi-float" if report["multifloat"] else "float only"
    rows = {
        "gpufractal": report["version"],
        "Device": f"{report['device']}: {report['renderer']}",
        "Class": software if report["software"] else "a GPU",
        "OpenGL": f"{report['opengl']} ({report['vendor']})",
        "Precision": _PRECISIONS[report["double_class"]].format(floats=floats),
        "Points": f"{report['point_driver']} (working: {', '.join(report['point_drivers'])})",
    }
    others = [item for item in report["devices"] if item["index"] != report["device"]]
    names = [f"{o['index']}: {o['renderer']}{' (software)' * o['software']}" for o in others]
    rows["Others"] = "\n            ".join(names) or "none"
    for label, value in rows.items():
        click.echo(f"{label:<12}{value}")
