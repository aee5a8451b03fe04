"""Memory, forks and exits, each in a process of its own."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's memory figures")
# Unlike getrusage, this peak is not inherited from the process that runs the tests.
PRELUDE = """
import os, re, gpufractal as gf
def peak():
    print(int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024 / 1e6)
def draw(name, size=(32, 24), changes={}):
    gf.render(gf.load(name, {"image.size": size, **changes}))
"""


@pytest.fixture
def script(pytestconfig):
    def run(text):
        command = [sys.executable, "-c", PRELUDE + text]
        result = subprocess.run(
            command, cwd=pytestconfig.rootpath, capture_output=True, text=True, timeout=300
        )
        assert (result.returncode, result.stderr) == (0, "")
        print(result.stdout.split())
        return result.stdout.splitlines()

    return run


@pytest.mark.parametrize(("name", "changes"), [("mandelbrot", {}), ("fern", {"image.points": 3e7})])
def test_4k_stays_under_600_mb(script, name, changes):
    assert float(script(f"draw({name!r}, (3840, 2160), {changes}); peak()")[0]) < 600


@pytest.mark.parametrize(
    "text",
    [
        """
for points in (1e8, 4e8):  # the table of strata has its full size from 7e7 on
    draw("fern", changes={"image.points": points}); peak()
""",
        """
for limit in (1e5, 1e6):
    draw("mandelbrot", (8, 6), {"system.iterations": limit, "engine.shortcuts": False}); peak()
""",
        """
for n in range(1000):
    formula = f"z^{2 + n % 3} + c + {n % 2}z"
    size = (8 + n % 23, 8 + n % 17)
    draw("julia", size, {"system.formula": formula, "view.span": 3, "view.center": (0, 0),
                         "system.iterations": 30, "image.samples": 1})
    if n in (200, 999): peak()
""",
        """
for n in range(12):
    with gf.Renderer() as renderer:
        renderer.render(gf.load("julia", {"image.size": (8, 6), "image.samples": 1}))
    if n in (4, 11): peak()
""",
    ],
    ids=["points", "iterations", "renders", "renderers"],
)
@pytest.mark.cases(2)
def test_memory_does_not_grow(script, text):
    before, after = map(float, script(text))
    assert after - before < 10


def test_a_fork_is_refused_with_the_remedy(script):
    (message,) = script("""
import signal, warnings
warnings.simplefilter("ignore", DeprecationWarning)
draw("julia")
if os.fork() == 0:
    signal.alarm(30)
    try:
        draw("julia")
    except gf.DeviceError as error:
        print(error)
else:
    assert os.wait()[1] == 0
""")
    assert "spawn" in message


def test_exit_with_unfinished_jobs(script):
    assert script("""
endless = gf.load("fern", {"image.size": (32, 24), "image.points": 1e13})
jobs = [gf.Renderer().start(scene) for scene in (endless, "mandelbrot")]
print([job.advance(0) or job.advance(0.02) for job in jobs])
""") == ["[False, False]"]
