"""What shows only in a real process: signals, terminals, pipes, limits and imports."""

import os
import select
import shutil
import signal
import subprocess
import sys
import time

import pytest

import gpufractal as gf

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's devices and limits")
ENDLESS = "render fern --size 64x64 --points 1e13 -o a.png"


@pytest.fixture
def older_file(tmp_path):
    (tmp_path / "a.png").write_text("older")
    yield
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a.png": b"older"}


def failure(process, status):
    message = process.communicate(timeout=60)[1].strip()
    assert process.returncode == status, message
    assert message.startswith("error: ") and "\n" not in message
    return message


def hear_interrupts():
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # background jobs inherit "ignore"


def test_a_terminal_shows_progress_and_ctrl_c_stops_it(launch, older_file):
    ours, theirs = os.openpty()
    process = launch(ENDLESS, {"TERM": "xterm"}, stderr=theirs, preexec_fn=hear_interrupts)
    try:
        seen = b""
        while b"%" not in seen:
            assert select.select([ours], [], [], 30)[0], seen
            seen += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=1) == 130
    finally:
        os.close(ours)
        os.close(theirs)


def test_ctrl_c_while_writing_shows_no_progress_in_a_pipe(launch, older_file, tmp_path):
    process = launch("render julia --size 4000x400000 -o a.png", preexec_fn=hear_interrupts)
    while len(list(tmp_path.iterdir())) == 1:
        assert process.poll() is None
        time.sleep(0.05)
    time.sleep(1.5)  # long enough for a bar to be due
    process.send_signal(signal.SIGINT)
    assert failure(process, 130) == "error: interrupted"
    shutil.rmtree(tmp_path / "a.png.unfinished")  # the finished rows are kept


SLOW_TO_COMPILE = "z^2+c+" + "+".join(f"sin({k}z+c)/{k + 900}" for k in range(2, 200))
# Says when a function has been entered, and otherwise is the command.
ANNOUNCING = """
import os, pkgutil, sys
from gpufractal.cli import main
owner, name = sys.argv.pop(1).rsplit(".", 1)
owner = pkgutil.resolve_name(owner)
original = getattr(owner, name)
def announced(*arguments, **options):
    os.write(1, b"!")
    return original(*arguments, **options)
setattr(owner, name, announced)
main()
"""
FIXED = "--set system.starts=[0] --center 0,0 --span 4 --iterations 50 --size 64x48"
LONG_JOBS = {
    "compiling": (
        "gpufractal.gpu.device.Device.program",
        f"render mandelbrot --formula {SLOW_TO_COMPILE} {FIXED} -o a.png",
    ),
    "reference": (
        "gpufractal.rendering.run.Run.advance",
        "render mandelbrot --center -1.9,0 --span 1e-50000 --iterations 1e7 -o a.png",
    ),
    "minibrot": (
        "gpufractal.analysis.report.add_minibrot",
        "analyze mandelbrot --center -1.9,0 --span 1e-50000 --iterations 1e7",
    ),
    "workers": (
        "distributed.Future.result",
        "render flame-koi --size 64x64 --points 1e13 --workers 1 -o a.png",
    ),
    "starting-workers": ("gpufractal.rendering.cluster._started", f"{ENDLESS} --workers 1"),
}


@pytest.mark.parametrize("job", LONG_JOBS)
def test_ctrl_c_is_answered_within_a_second(launch, older_file, job):
    if "workers" in job:
        pytest.importorskip("distributed")
    process = launch(
        " ".join(LONG_JOBS[job]),
        {"MESA_SHADER_CACHE_DISABLE": "true"} if job == "compiling" else {},
        python=("-c", ANNOUNCING),
        stdout=subprocess.PIPE,
        preexec_fn=hear_interrupts,
        process_group=0,
    )
    assert process.stdout.read(1) == "!"
    if job == "workers":  # the first result is the plan
        assert process.stdout.read(1) == "!"
    time.sleep(0.4)
    os.killpg(process.pid, signal.SIGINT)
    process.wait(timeout=1 + ("workers" in job))  # those must be given a turn, to end
    assert failure(process, 130) == "error: interrupted"


def test_a_full_disk(launch, older_file):
    def limit():
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

    env = {"MESA_SHADER_CACHE_DISABLE": "true", "PYTHONDONTWRITEBYTECODE": "1"}
    process = launch("render julia --size 200x200 -o a.png", env, preexec_fn=limit)
    assert "a.png" in failure(process, 1)


def test_no_opengl_library(launch, older_file):
    env = {"GLCONTEXT_LINUX_LIBEGL": "absent.so", "DISPLAY": ""}
    assert "apt install" in failure(launch("render julia -o a.png", env), 1)


@pytest.mark.parametrize("line", ["show fern", ""])
def test_a_closed_pipe_is_quiet(launch, line):
    reader, writer = os.pipe()
    os.close(reader)
    process = launch(line, stdout=writer)
    os.close(writer)
    assert process.communicate(timeout=60)[1] == ""
    assert process.returncode == 1


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("list", ["Sierpinski", "Hénon"]),
        ("render ń∞é.toml --size 8x8", [r"\u0144\u221eé.png"]),
    ],
)
def test_a_pipe_with_the_code_page_of_windows(launch, tmp_path, line, expected):
    (tmp_path / "ń∞é.toml").write_bytes(gf.load("julia").to_toml().encode())
    env = {"PYTHONIOENCODING": "cp1252"}
    process = launch(line, env, stdout=subprocess.PIPE, encoding="cp1252")
    out, err = process.communicate(timeout=60)
    assert (process.returncode, err) == (0, "")
    assert [text for text in expected if text not in out] == []


def test_standard_output_on_a_full_disk(launch):
    full = os.open("/dev/full", os.O_WRONLY)
    process = launch("show fern", stdout=full)
    os.close(full)
    assert "No space" in failure(process, 1)


def test_only_drawing_loads_opengl(launch):
    script = """
import sys, gpufractal, gpufractal.cli
for line in ("--help", "render --help", "list", "show fern"):
    assert gpufractal.cli.run(line.split()) == 0
assert not {"moderngl", "glcontext"} & set(sys.modules)
"""
    process = launch("", python=("-c", script))
    assert process.communicate(timeout=60)[1] == ""
    assert process.returncode == 0
