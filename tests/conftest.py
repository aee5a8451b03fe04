"""What tests of several layers share."""

import errno
import os
import tempfile
from pathlib import Path

import pytest

import gpufractal as gf


def pytest_configure(config):
    config.addinivalue_line(
        "markers", "every_context: also run on OpenGL 3.3 and 4.1, by test_contexts.py"
    )
    config.addinivalue_line("markers", "thorough: run only with GPUFRACTAL_ALL_FLAMES=1")
    # Most of the suite's time goes to compiling shaders that then draw a few pixels. llvmpipe
    # is much quicker at that without LLVM's optimizer; the run on 4.1 in test_contexts.py has it.
    os.environ.setdefault("GALLIVM_PERF", "nopt")
    # Tests start many processes. Where the tree must stay free of bytecode, each would compile
    # the package anew, so they share a folder that goes with the run.
    if os.environ.pop("PYTHONDONTWRITEBYTECODE", None):
        folder = tempfile.TemporaryDirectory(prefix="bytecode-", ignore_cleanup_errors=True)
        config.add_cleanup(folder.cleanup)
        os.environ["PYTHONPYCACHEPREFIX"] = folder.name


def pytest_collection_modifyitems(config, items):
    # These take minutes. Started late, they would leave the other workers idle at the end.
    items.sort(key=lambda item: item.path.name != "test_contexts.py")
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
