"""What `gpufractal info` reports."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

from gpufractal.gpu.context import is_software, list_devices
from gpufractal.gpu.session import Session
from gpufractal.scene.settings import Engine
from gpufractal.version import __version__


def device_report(session: Session) -> dict[str, object]:
    from gpufractal.engines.multifloat import multifloat_on
    from gpufractal.engines.points.choice import choose_driver, works
    from gpufractal.engines.points.drivers import DRIVERS

    device = session.device

    def describe() -> dict[str, object]:
        return {
            "version": __version__,
            "device": session.index,
            "renderer": device.name,
            "vendor": device.context.info["GL_VENDOR"],
            "opengl": device.context.info["GL_VERSION"],
            "software": device.software,
            "doubles": device.doubles,
            "double_class": device.double_class.value,
            "multifloat": multifloat_on(device) is not None,
            "compute": device.compute,
            "tuning": Engine().class_of(device.software),
            "point_driver": choose_driver(device, Engine()),
            "point_drivers": [name for name in DRIVERS if works(device, name)],
        }

    devices = all_devices()
    return {**session.run(describe), "devices": devices}


def all_devices() -> list[dict[str, Any]]:
    # Looking at devices makes their contexts current, so it takes a thread of its own.
    with ThreadPoolExecutor(1) as pool:
        names = pool.submit(list_devices).result()
    return [
        {"index": k, "renderer": name, "software": is_software(name)} for k, name in names.items()
    ]
