"""The list of checks, and running one so that its failure stops no other."""

from __future__ import annotations

import platform
import time
from collections.abc import Callable
from importlib.metadata import version
from typing import Literal, NamedTuple

from gpufractal.engines.multifloat import multifloat_on
from gpufractal.engines.points.choice import works
from gpufractal.engines.points.drivers import DRIVERS
from gpufractal.errors import FractalError
from gpufractal.gpu.device import Device
from gpufractal.rendering.renderer import Renderer, session_of
from gpufractal.selftest import pixels, points, shapes
from gpufractal.selftest.sample import Keys, Miss, Way
from gpufractal.version import __version__

Obstacle = Callable[[Device], str | None]
Status = Literal["passed", "failed", "skipped"]


class Check(NamedTuple):
    name: str
    measure: Callable[[Way], Miss]
    engine: Keys
    obstacle: Obstacle = lambda device: None  # why the device never takes this path


class CheckResult(NamedTuple):
    name: str
    status: Status
    detail: str
    seconds: float


def _without_doubles(device: Device) -> str | None:
    return None if device.doubles else "doubles are not used on this device"


def _without_multifloat(device: Device) -> str | None:
    return None if multifloat_on(device) else "it fails its trial here, so it is passed over"


def _without_compute(device: Device) -> str | None:
    return None if device.compute else "the device has no compute shaders"


def _without_driver(name: str) -> Obstacle:
    def obstacle(device: Device) -> str | None:
        if not DRIVERS[name].available(device):
            return _without_compute(device)
        return None if works(device, name) else "it fails its trial here, so it is passed over"

    return obstacle


def all_checks() -> list[Check]:
    checks = []
    for tuning in ("cpu", "gpu"):
        tuned, end = {"tuning": tuning}, f", {tuning} tuning"
        checks += [
            Check("float" + end, pixels.floats, tuned),
            Check("double" + end, pixels.doubles, tuned, _without_doubles),
            Check("perturbation" + end, pixels.perturbation, tuned),
            Check("resumed orbits" + end, pixels.resumed, tuned),
            Check("Newton" + end, pixels.newton, tuned),
            Check("antialiasing" + end, pixels.antialiasing, tuned),
            Check("strata" + end, points.strata, tuned),
            Check("swarm" + end, points.swarm, tuned),
            Check("flame's tone" + end, points.flame_tone, tuned),
            Check("flame's estimation" + end, points.flame_estimation, tuned),
        ]
    checks += [
        Check("complex functions", pixels.functions, {}),
        Check("multi-float", pixels.multifloats, {}, _without_multifloat),
        Check("three floats", pixels.three_floats, {}, _without_multifloat),
        Check("multi-float's functions", pixels.multifloat_functions, {}, _without_multifloat),
        Check("attractors' basins", pixels.attractors, {}),
        Check("ink", pixels.ink, {}),
        Check("16 bits", pixels.sixteen_bits, {}),
        Check("cloud's picture", points.cloud_picture, {}),
        Check("long orbit", points.long_orbit, {}),
        Check("flame's variation", points.flame_variation, {}),
    ]
    for driver in DRIVERS:
        keys, obstacle = {"driver": driver}, _without_driver(driver)
        checks += [
            Check(f"points, {driver} driver", points.chaos_game, keys, obstacle),
            Check(f"flame, {driver} driver", points.flame_colors, keys, obstacle),
        ]
    for measure in (shapes.lines, shapes.many_lines, shapes.polygons, shapes.parity):
        name = measure.__name__.replace("_", " ")
        checks += [
            Check(f"{name}, with compute", measure, {"driver": "compute"}, _without_compute),
            Check(f"{name}, without compute", measure, {"driver": "readback"}),
        ]
    return checks


def outcome_of(check: Check, renderer: Renderer) -> CheckResult:
    session, began = session_of(renderer), time.perf_counter()
    status: Status
    try:
        if obstacle := session.run(lambda: check.obstacle(session.device)):
            status, detail = "skipped", obstacle
        else:
            miss = check.measure(Way(renderer, check.engine))
            status = "passed" if miss.error <= miss.allowed else "failed"  # and so NaN fails
            detail = f"{miss.what}: {miss.error:.2g} (limit {miss.allowed:g})"
    except Exception as error:  # wrong numbers from a device can break anything on the host
        status, detail = "failed", str(error) if isinstance(error, FractalError) else repr(error)
    return CheckResult(check.name, status, detail, round(time.perf_counter() - began, 2))


def machine_of(renderer: Renderer) -> dict[str, object]:
    """Unlike `Renderer.info`, this draws nothing, so it also describes a device that fails."""
    session = session_of(renderer)
    info = session.run(lambda: session.device.context.info)
    packages = [f"{name} {version(name)}" for name in ("numpy", "moderngl", "glcontext")]
    return {
        "version": __version__,
        "device": session.index,
        "renderer": session.device.name,
        "vendor": info["GL_VENDOR"],
        "opengl": info["GL_VERSION"],
        "doubles": session.device.double_class.value,
        "system": f"{platform.platform(terse=True)}, {platform.machine()}",
        "packages": ", ".join([f"Python {platform.python_version()}", *packages]),
    }
