"""How the live window keeps up with a hand on the wheel.

    python benchmarks/window.py               frame times, against a window that stands still
    python benchmarks/window.py --flight      how sharp and how fast a flight is, against the wheel
    python benchmarks/window.py --stalls      the longest frames while slow host work goes on
    python benchmarks/window.py --minutes 10  memory under mixed input

With `--tuning gpu`, a software renderer takes the path of hardware too.

Events go through the real application. Without a display, Xvfb is started.
"""

from __future__ import annotations

import argparse
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import glfw
import numpy as np

import gpufractal as gf
from gpufractal.viewer.app import App

SIZE = (1280, 720)
_FLIGHT_NOTCHES = 3.3  # in a second, which zoom as fast as a flight
_NOTCHES_PER_SECOND = 6
_TURN_ROUND = 2.0  # seconds of zooming in, and then as many out
_SLOWEST_FRAME = 100  # ms
_SEAHORSE = {"view.center": ["-0.743643887037151", "0.131825904205330"], "view.span": "1e-3"}
_INTERIOR = {"view.center": ["-1.7615", "0"], "view.span": "0.07"}
_FERN = {"view.center": ["0", "5"], "view.span": ["10.5", "10.5"], "image.points": 100_000_000}
WORKLOADS: dict[str, tuple[str, dict[str, object]]] = {
    "whole": ("mandelbrot", {}),
    "seahorse": ("mandelbrot", {**_SEAHORSE, "system.iterations": 2000}),
    "interior": ("mandelbrot", {**_INTERIOR, "system.iterations": 10_000}),
    "fern": ("fern", _FERN),
    "seahorse-1e6": ("mandelbrot", {**_SEAHORSE, "system.iterations": 1_000_000}),
    "interior-1e6": ("mandelbrot", {**_INTERIOR, "system.iterations": 1_000_000}),
}
_DEEP = {"view.center": ["-0.1", "0.3"], "view.span": "1e-300", "system.iterations": 1_000_000}
STALLS: dict[str, tuple[str, dict[str, object]]] = {
    "compiling": ("medallion-flame", {"system.quality": 1}),
    "reference": ("mandelbrot", _DEEP),
    "roots": ("newton-cubic", {"system.formula": "z^120 - 3 z^7 + z - 1"}),
    "attractors": ("henon-basin", {}),
    "l-system": ("dragon", {"system.depth": 22}),
}


@contextmanager
def display() -> Iterator[None]:
    if sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        yield
        return
    command = ["Xvfb", "-displayfd", "1", "-noreset", "-screen", "0", "1800x900x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout is not None
        os.environ["DISPLAY"] = f":{server.stdout.readline().strip()}"
        try:
            yield
        finally:
            server.terminate()


def opened(source: str, tuning: str) -> closing[App]:
    return closing(App(gf.load(source, {"engine.tuning": tuning, "image.size": SIZE})))


def settle(app: App) -> None:
    while app.controls.moving or not app.explorer.finished:
        app.tick()


def frame_times(app: App, seconds: float, zooming: bool) -> tuple[list[float], float, float]:
    """Return the milliseconds between frames, and the fresh and the finished pictures a second."""
    times, notches, stack = [], 0, app.explorer.stacks["main"]
    old, finished = {layer.number for layer in stack.layers}, dict[int, bool]()
    began = last = time.perf_counter()
    while last < began + seconds:
        app.window.events.append(("window_refresh", ()))
        while zooming and notches < (last - began) * _NOTCHES_PER_SECOND:
            outward = notches // (_TURN_ROUND * _NOTCHES_PER_SECOND) % 2
            app.window.events.append(("scroll", (0.0, -1.0 if outward else 1.0)))
            notches += 1
        app.window.wake()
        app.tick()
        now = time.perf_counter()
        times.append(1000 * (now - last))
        last = now
        for layer in stack.layers:
            if layer.complete and layer.number not in old:
                finished[layer.number] = layer.grain == 1 and layer.frame.size == SIZE
    return times, len(finished) / (last - began), sum(finished.values()) / (last - began)


def measure(name: str, seconds: float, tuning: str) -> bool:
    source, changes = WORKLOADS[name]
    # A still picture costs the same whatever it took to draw, so a quick one stands in.
    with opened(source, tuning) as app:
        settle(app)
        app.window.events.append(("cursor_pos", (SIZE[0] * 0.52, SIZE[1] * 0.45)))
        still, *_ = frame_times(app, 2.0, zooming=False)
        still_serial = app.explorer.status.serial
        app.explorer.edit(changes)
        while changes and (
            app.explorer.status.serial == still_serial or app.explorer.status.progress < 1
        ):
            app.tick()  # until the first preview, after which the shaders are compiled
        moving, fresh, finished = frame_times(app, seconds, zooming=True)
    median, slow = np.percentile(moving, [50, 99])
    still_median, still_slow = np.percentile(still, [50, 99])
    limit = 1.5 * still_median + 16
    met = bool(median <= limit and slow < _SLOWEST_FRAME)
    print(
        f"{name:14}{still_median:8.1f}{still_slow:8.1f}{median:10.1f}{limit:8.1f}"
        f"{slow:8.1f}{_SLOWEST_FRAME:8}{fresh:12.1f}{finished:10.1f}  {'met' if met else 'MISSED'}",
        flush=True,
    )
    return met


def flight(name: str, seconds: float, tuning: str) -> bool:
    """Turn the wheel, and then hold the button. Coarseness is in pixels to a sample."""
    source, changes = WORKLOADS[name]
    with opened(source, tuning) as app:
        explorer, controls, row = app.explorer, app.controls, f"{name:14}"
        settle(app)
        controls.move_to((SIZE[0] * 0.5, SIZE[1] * 0.5))
        for held in (False, True):
            explorer.go_to(gf.load(source, {"engine.tuning": tuning, **changes}))
            settle(app)
            if held:
                controls.press("left", ())
                controls.advance(0.3)  # most of the wait that tells a hold from a drag
            times, coarseness, last, start = [], [], time.perf_counter(), explorer.frame.pixel
            while sum(times) < 1000 * min(seconds, 4):
                if not held:
                    controls.scroll(_FLIGHT_NOTCHES * (times[-1] / 1000 if times else 0.01))
                app.tick()
                times.append(1000 * (time.perf_counter() - last))
                last += times[-1] / 1000
                _, place = explorer.stacks["main"].visible(explorer.frame, SIZE)[0]
                coarseness.append(np.hypot(*place[:, 0]))
            controls.release()
            median, slow = np.percentile(times, [50, 99])
            zoom = float(start / explorer.frame.pixel) ** (1000 / sum(times))
            row += f"{np.median(coarseness[len(times) // 3 :]):14.2f}{max(coarseness):8.2f}"
            row += f"{zoom:8.2f}{median:8.1f}{slow:8.1f}"
    print(row, flush=True)
    return bool(slow < _SLOWEST_FRAME)


def stalls(name: str, seconds: float, tuning: str) -> bool:
    source, changes = STALLS[name]
    with opened("mandelbrot", tuning) as app:
        settle(app)
        still, *_ = frame_times(app, 1.0, zooming=False)
        app.explorer.go_to(gf.load(source, {**changes, "engine.tuning": tuning}))
        busy, *_ = frame_times(app, seconds, zooming=False)
    met = max(busy) < _SLOWEST_FRAME
    figures = (np.median(still), np.median(busy), max(busy))
    print(f"{name:14}", *(f"{ms:9.1f}" for ms in figures), "  met" if met else "  MISSED", sep="")
    return met


def resident_megabytes(pid: int | None) -> float:
    if pid is None:
        return 0
    if sys.platform == "linux":
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE") / 2**20
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(pid)])) / 1024


def act(app: App, chance: random.Random) -> None:
    """Do one of the things that a user does, and watch for a moment."""
    events, deed = app.window.events, chance.random()

    def point() -> None:
        events.append(("cursor_pos", (chance.uniform(400, 1200), chance.uniform(100, 600))))

    point()
    if deed < 0.4:
        events.append(("scroll", (0.0, chance.uniform(-3, 5))))
    elif deed < 0.7:
        button = chance.choice([glfw.MOUSE_BUTTON_LEFT, glfw.MOUSE_BUTTON_RIGHT])
        events.append(("mouse_button", (button, glfw.PRESS, 0)))
        point()
        events.append(("mouse_button", (button, glfw.RELEASE, 0)))
    elif deed < 0.8:
        app.explorer.edit({"color.offset": chance.random()})
    elif deed < 0.9:
        app.explorer.undo()
    else:
        source = chance.choice(["mandelbrot", "newton-cubic", "fern", "lorenz"])
        app.explorer.go_to(gf.load(source, {"engine.tuning": app.explorer.scene.engine.tuning}))
    until = time.perf_counter() + chance.choice([0.1, 0.3, 0.3, 3.0])
    app.window.wake()
    while time.perf_counter() < until:
        app.tick()


def soak(minutes: int, tuning: str) -> None:
    chance = random.Random(0)
    print("minute  window MB  worker MB")
    with opened("mandelbrot", tuning) as app:
        settle(app)
        began = time.perf_counter()
        for minute in range(minutes + 1):
            while time.perf_counter() < began + 60 * minute:
                act(app, chance)
            window, worker = map(resident_megabytes, (os.getpid(), app.explorer.worker_pid))
            print(f"{minute:6}{window:11.0f}{worker:11.0f}", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description="Measure the live window.")
    parser.add_argument("workloads", nargs="*", help=f"of {', '.join(WORKLOADS)}; all by default")
    parser.add_argument("--seconds", type=float, default=8, help="of zooming, for each workload")
    parser.add_argument("--minutes", type=int, help="soak for this long instead")
    parser.add_argument("--stalls", action="store_true", help="open slow scenes instead")
    parser.add_argument("--flight", action="store_true", help="compare a flight with the wheel")
    parser.add_argument("--tuning", choices=["auto", "gpu"], default="auto")
    options = parser.parse_args()
    if unknown := set(options.workloads) - WORKLOADS.keys():
        parser.error(f"there is no workload {', '.join(sorted(unknown))}")
    with display(), tempfile.TemporaryDirectory() as state:
        os.environ["XDG_STATE_HOME"] = state  # leaves the user's last view alone
        if options.minutes:
            soak(options.minutes, options.tuning)
            return 0
        if options.flight:
            print(f"{'':14}{'wheel':>14}{'':32}{'flight':>14}")
            print(f"{'':14}{'    coarseness   worst  zoom/s  median     p99' * 2}")
            names = options.workloads or WORKLOADS
            results = [flight(name, options.seconds, options.tuning) for name in names]
            return 0 if all(results) else 1
        if options.stalls:
            print(f"{'ms a frame':14}    still   median  longest")
            results = [stalls(name, options.seconds, options.tuning) for name in STALLS]
            return 0 if all(results) else 1
        print(f"{'ms a frame':14}{'still':>8}{'':8}{'zooming':>10}")
        print(f"{'':14}  median     p99    median   limit     p99   limit  pictures/s  finished")
        results = [
            measure(name, options.seconds, options.tuning)
            for name in options.workloads or WORKLOADS
        ]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
