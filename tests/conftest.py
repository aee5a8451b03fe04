"""What tests of several layers share."""

import errno
import os
from pathlib import Path

import pytest

import gpufractal as gf


def pytest_configure(config):
    config.addinivalue_line(
        "markers", "every_context: also run on OpenGL 3.3 and 4.1, by test_contexts.py"
    )
    config.addinivalue_line("markers", "thorough: run only with GPUFRACTAL_ALL_FLAMES=1")


def pytest_collection_modifyitems(config, items):
    if not os.environ.get("GPUFRACTAL_ALL_FLAMES"):
        left_out = [item for item in items if item.get_closest_marker("thorough")]
        config.hook.pytest_deselected(items=left_out)
        items[:] = [item for item in items if not item.get_closest_marker("thorough")]


@pytest.fixture(scope="session")
def device_info():
    """What the default device can do, as `gpufractal info` reports it."""
    with gf.Renderer() as renderer:
        return renderer.info()


@pytest.fixture
def held_open(monkeypatch):
    """Make a file that, like an open one on Windows, cannot be replaced."""

    def hold(path):
        def unless_held(source, target):
            if Path(target).resolve() == path.resolve():
                raise PermissionError(errno.EACCES, "Access is denied")
            return replace(source, target)

        path.write_bytes(b"old")
        replace = Path.replace
        monkeypatch.setattr(Path, "replace", unless_held)

    return hold
