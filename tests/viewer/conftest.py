import pytest

import gpufractal as gf
from gpufractal.viewer.exploring.explorer import Explorer
from tests.viewer.desktop import Desktop, until, x_server
from tests.viewer.driving import driven_window


@pytest.fixture(autouse=True)
def private_folders(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def display():
    """A fresh X server, so that no test inherits a pointer, a held key or a clipboard."""
    with x_server() as name:
        yield name


@pytest.fixture
def desktop(display, tmp_path):
    desktop = Desktop(display, tmp_path)
    yield desktop
    desktop.close()


@pytest.fixture(scope="session")
def window(tmp_path_factory):
    """One window for all tests of the panel; each begins with `open`."""
    pytest.importorskip("slimgui")
    with driven_window(tmp_path_factory.mktemp("panel")) as driver:
        yield driver


class Explorers:
    """Opens explorers with real workers, but with no window."""

    def __init__(self):
        self.opened = []

    def __call__(self, source, changes=None):
        self.opened.append(Explorer(gf.load(source, changes), source, size=(96, 64)))
        return self.settle()

    def settle(self, condition=lambda: True):
        explorer = self.opened[-1]

        def settled():
            explorer.update()
            return explorer.finished and condition()

        until(settled, "the explorer to settle")
        return explorer


@pytest.fixture
def explore():
    explorers = Explorers()
    yield explorers
    for explorer in explorers.opened:
        explorer.exports.close()
        explorer.close()
