"""What tests of several layers share."""

import errno
import os
import tempfile
from pathlib import Path

import pytest

import gpufractal as gf


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="run the slow cases too")
    parser.addoption("--cases", type=int, help="run so many cases of each test at the most")


def pytest_configure(config):
    config.addinivalue_line(
        "markers", "every_context: also run on OpenGL 3.3 and 4.1, by test_contexts.py"
    )
    config.addinivalue_line("markers", "thorough: run only with --thorough")
    config.addinivalue_line("markers", "cases(most): without --thorough, run only so many cases")
    # Most of the suite's time goes to compiling shaders that then draw a few pixels. llvmpipe
    # is much quicker at that without LLVM's optimizer; the run on 4.1 in test_contexts.py has it.
    os.environ.setdefault("GALLIVM_PERF", "nopt")
    # Tests start many processes. Where the tree must stay free of bytecode, each would compile
    # the package anew, so they share a folder that goes with the run.
    if os.environ.pop("PYTHONDONTWRITEBYTECODE", None):
        folder = tempfile.TemporaryDirectory(prefix="bytecode-", ignore_cleanup_errors=True)
        config.add_cleanup(folder.cleanup)
        os.environ["PYTHONPYCACHEPREFIX"] = folder.name


@pytest.hookimpl(trylast=True)  # after -k and -m, so that any one case can be asked for
def pytest_collection_modifyitems(config, items):
    # These take minutes. Started late, they would leave the other workers idle at the end.
    items.sort(key=lambda item: item.path.name != "test_contexts.py")
    if not config.getoption("thorough"):
        kept = set(quick_cases(items, config.getoption("cases")))
        config.hook.pytest_deselected(items=[item for item in items if item not in kept])
        items[:] = [item for item in items if item in kept]


def quick_cases(items, most):
    """Where a test has too many cases, yield evenly spaced ones."""
    tests = {}
    for item in (item for item in items if not item.get_closest_marker("thorough")):
        tests.setdefault((item.path, item.originalname), []).append(item)
    for cases in tests.values():
        marker = cases[0].get_closest_marker("cases")
        count = min(most or len(cases), marker.args[0] if marker else len(cases), len(cases))
        yield from (cases[index * len(cases) // count] for index in range(count))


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
