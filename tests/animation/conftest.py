import pytest

from gpufractal.animation.output import saving
from tests.animation.painted import Painted


@pytest.fixture
def film(monkeypatch):
    painted = Painted()
    monkeypatch.setattr(saving, "plan", painted.plan)
    # So that what an interruption keeps does not depend on the speed of the machine.
    monkeypatch.setattr(saving, "_SECONDS_TO_ENCODE", 60)
    return painted


@pytest.fixture
def no_planning(monkeypatch):
    monkeypatch.setattr(saving, "plan", lambda *_: pytest.fail("refused too late"))
