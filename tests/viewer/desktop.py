"""A real window on a private X server, worked as a user would."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import pytest
from PIL import ImageGrab

import gpufractal as gf

ROOT = Path(__file__).parents[2]
SIZE = (480, 240)
PATIENCE = 60  # seconds; only a failing test waits this long
_AFTER_41 = [
    *("compute_shader", "shader_storage_buffer_object", "shader_image_load_store"),
    *("shading_language_420pack", "explicit_uniform_location"),
]
OPENGL_41 = {
    "MESA_GL_VERSION_OVERRIDE": "4.1",
    "MESA_GLSL_VERSION_OVERRIDE": "410",
    "MESA_EXTENSION_OVERRIDE": " ".join(f"-GL_ARB_{name}" for name in _AFTER_41),
}
OPENGL_33 = {
    "MESA_GL_VERSION_OVERRIDE": "3.3",
    "MESA_GLSL_VERSION_OVERRIDE": "330",
    "MESA_EXTENSION_OVERRIDE": OPENGL_41["MESA_EXTENSION_OVERRIDE"]
    + " -GL_ARB_gpu_shader_fp64 -GL_ARB_gpu_shader5",
}


def until(condition, what):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.02)
    return result


@contextmanager
def x_server(size=(1200, 700)):
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Xvfb and xdotool")
    command = ["Xvfb", "-displayfd", "1", "-noreset", "-screen", "0", "{}x{}x24".format(*size)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            number = server.stdout.readline().strip()
            assert number, "Xvfb did not start"
            yield f":{number}"
        finally:
            server.terminate()


def living(group):
    """Return the processor time, in ticks, of each live process of a group."""
    found = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError, IndexError):
            fields = path.read_text().rpartition(")")[2].split()
            if int(fields[2]) == group and fields[0] != "Z":
                found[int(path.parent.name)] = int(fields[11]) + int(fields[12])
    return found


class Desktop:
    def __init__(self, display, folder):
        self.display, self.folder = display, folder
        self.environment = {k: v for k, v in os.environ.items() if k != "WAYLAND_DISPLAY"} | {
            "DISPLAY": display,
            "XDG_STATE_HOME": str(folder / "state"),
            "PYTHONPATH": str(ROOT),
        }
        self._started = []

    def start(self, *arguments):
        self.process = subprocess.Popen(
            [sys.executable, *arguments],
            cwd=self.folder,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            process_group=0,
            # A shell hands a background job an ignored Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        self._started.append(self.process)

    def view(self, *arguments, size=SIZE):
        self.start("-m", "gpufractal", "view", *arguments, "--size", "{}x{}".format(*size))
        self.attach()

    def attach(self):
        """Wait for the window's first picture, and point at it."""

        def window():
            assert self.process.poll() is None, self.process.communicate()[1]
            return self.xdotool("search", "--onlyvisible", "--name", " - ")

        self.window = until(window, "a window")
        self.xdotool("windowfocus", "--sync", self.window, "mousemove", 401, 101)
        self.xdotool("mousemove", 400, 100)
        self.rest()

    def xdotool(self, *arguments):
        command = ["xdotool", *map(str, arguments)]
        done = subprocess.run(
            command, env=self.environment, capture_output=True, text=True, timeout=PATIENCE
        )
        return done.stdout.strip()

    def rest(self):
        until(lambda: "(drawing)" not in self.xdotool("getwindowname", self.window), "rest")

    def scene(self, test=lambda scene: True):
        """Wait until the view that the window keeps for `--resume` passes a test."""
        path = self.folder / "state/gpufractal/last-view.toml"
        return until(
            lambda: path.exists() and test(scene := gf.load(path)) and scene, "the expected scene"
        )

    def rewrite(self, name, scene):
        """Replace a file that the window follows, and wake the window to look at it."""
        (self.folder / "next.toml").write_text(scene.to_toml())
        (self.folder / "next.toml").replace(self.folder / name)
        self.xdotool("key", "Shift_L")

    def headless(self, scene):
        (self.folder / "in.toml").write_text(scene.to_toml())
        code = "import gpufractal as gf, numpy; numpy.save('out', gf.render('in.toml').pixels)"
        environment = {k: v for k, v in self.environment.items() if k != "DISPLAY"}
        subprocess.run([sys.executable, "-c", code], cwd=self.folder, env=environment, check=True)
        return np.load(self.folder / "out.npy")

    def screenshot(self, size=SIZE):
        return np.asarray(ImageGrab.grab((0, 0, *size), xdisplay=self.display))

    def shows(self, pixels):
        size = pixels.shape[1::-1]
        until(lambda: np.array_equal(self.screenshot(size), pixels), "the headless picture")

    def ending(self, patience=PATIENCE):
        """Return the exit status, the output and the errors, once no process is left."""
        output, errors = self.process.communicate(timeout=patience)
        until(lambda: not living(self.process.pid), "every process to end")
        return self.process.returncode, output, errors

    def quit(self):
        self.xdotool("key", "q")
        status, output, errors = self.ending()
        assert status == 0, errors
        assert "Traceback" not in errors
        return output

    def close(self):
        for process in self._started:
            if living(process.pid):
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
            with process:
                pass
