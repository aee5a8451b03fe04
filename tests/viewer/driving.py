"""A real window that xdotool works, and that answers questions between its frames."""

import ast
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from PIL import ImageGrab

from tests.viewer.desktop import PATIENCE, ROOT, x_server

PICTURE = (560, 680)


class Driver:
    """Expressions are evaluated among the names of `driven.py`."""

    def __init__(self, process, environment, folder):
        self.process, self.environment, self.folder = process, environment, folder

    def ask(self, expression):
        print(expression, file=self.process.stdin, flush=True)
        answer = self.process.stdout.readline()
        assert answer, "the window has closed"
        return ast.literal_eval(answer)

    def until(self, expression):
        deadline = time.monotonic() + PATIENCE
        while not self.ask(f"bool({expression})"):
            assert time.monotonic() < deadline, (expression, self.ask("explorer.error"))
            time.sleep(0.03)

    def do(self, *words):
        subprocess.run(["xdotool", *map(str, words)], env=self.environment, check=True)
        time.sleep(0.05)
        self.until("panel._owed == 0")

    def open(self, preset, tab="System"):
        self.do("mousemove", 2, 2, "click", 1)
        self.ask(f"begin_with({preset!r}, {tab!r})")
        self.until("explorer.finished")

    def place_of(self, label, share=0.5):
        """Return a place along the widget that imgui was given this label for."""
        self.until(f"{label!r} in items")
        (left, top), (right, bottom) = self.ask(f"items[{label!r}]")
        return round(left + share * (right - left)), round((top + bottom) / 2)

    def click(self, label, button=1):
        self.do("mousemove", *self.place_of(label))
        self.do("click", button)

    def drag(self, start, *places):
        self.do("mousemove", *start)
        self.do("mousedown", 1)
        for place in places:
            self.do("mousemove", *place)
        self.do("mouseup", 1)

    def point_at(self, key, x=150):
        left, (_, bottom) = self.ask(f"panel.layout.dock.left, rows[{key!r}]")
        self.do("mousemove", left + x, round(bottom) - 15)

    def type_into(self, key, text):
        self.point_at(key)
        self.do("click", 1)
        self.do("key", "ctrl+a")
        self.do("type", text)

    def screenshot(self):
        self.ask("0")
        size = self.ask("app.window.size")
        return ImageGrab.grab((0, 0, *size), xdisplay=self.environment["DISPLAY"])


@contextmanager
def driven_window(folder, picture=PICTURE):
    with x_server((picture[0] + 400, picture[1] + 20)) as display:
        environment = os.environ | {
            "DISPLAY": display,
            "XDG_STATE_HOME": str(folder),
            "XDG_CACHE_HOME": str(folder),
            # Mesa's own cache stays where it was.
            "MESA_SHADER_CACHE_DIR": os.environ.get("MESA_SHADER_CACHE_DIR")
            or os.environ.get("XDG_CACHE_HOME")
            or str(Path.home() / ".cache"),
            "PYTHONPATH": str(ROOT),
        }
        environment.pop("WAYLAND_DISPLAY", None)
        command = [sys.executable, "-m", "tests.viewer.driven", *map(str, picture)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, env=environment, cwd=folder, **pipes) as process:
            driver = Driver(process, environment, folder)
            driver.until("explorer.finished")
            yield driver
