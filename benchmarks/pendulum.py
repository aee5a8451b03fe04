"""Time the forced pendulum's basins beside a parallel Numba program. It needs numba.

    python benchmarks/pendulum.py

Both take the same Runge-Kutta steps: first all of them, and then only until an orbit has been at
an attractor twice in a row. A pixel is steady if Numba gives its eight neighbors the same basin.
"""

import math
from typing import Any

import numba
import numpy as np

import gpufractal as gf
from gpufractal.benchmark.workloads import best_times, workload

DAMPING, FORCE, SUBSTEPS = 0.2, 1.66, 32
CAPTURE = 3e-3
PERIODS = {False: 100, True: 400}  # without the shortcut, and with it


@numba.njit(fastmath=True, inline="always")  # type: ignore[untyped-decorator]
def period_later(x: float, v: float) -> tuple[float, float]:
    h = 2 * math.pi / SUBSTEPS
    for n in range(SUBSTEPS):
        middle = FORCE * math.cos((n + 0.5) * h)
        a1 = FORCE * math.cos(n * h) - DAMPING * v - math.sin(x)
        v2 = v + h / 2 * a1
        a2 = middle - DAMPING * v2 - math.sin(x + h / 2 * v)
        v3 = v + h / 2 * a2
        a3 = middle - DAMPING * v3 - math.sin(x + h / 2 * v2)
        v4 = v + h * a3
        a4 = FORCE * math.cos((n + 1) * h) - DAMPING * v4 - math.sin(x + h * v3)
        x, v = x + h / 6 * (v + 2 * (v2 + v3) + v4), v + h / 6 * (a1 + 2 * (a2 + a3) + a4)
    return x - 2 * math.pi * math.floor(x / (2 * math.pi) + 0.5), v


@numba.njit(parallel=True, fastmath=True)  # type: ignore[untyped-decorator]
def basins(out: Any, extent: Any, posts: Any, periods: int, stops: bool, threads: int) -> None:
    left, top, pixel = extent[0], extent[3], (extent[1] - extent[0]) / out.shape[1]
    for thread in numba.prange(threads):
        for row in range(thread, out.shape[0], threads):
            for column in range(out.shape[1]):
                x, v, last = left + (column + 0.5) * pixel, top - (row + 0.5) * pixel, -1
                for _ in range(periods):
                    (x, v), near = period_later(x, v), -1
                    for k in range(len(posts)):
                        if (x - posts[k, 0]) ** 2 + (v - posts[k, 1]) ** 2 < CAPTURE**2:
                            near = k // 2
                    if stops and near == last >= 0:
                        break
                    last = near
                out[row, column] = last


def with_numba(scene: gf.Scene, attractors: Any, stops: bool) -> Any:
    out, frame = np.empty(scene.image.size[::-1], np.int32), scene.view.frame(scene.image.size)
    posts = np.array([each for point in attractors for each in (point, period_later(*point))])
    basins(out, np.array(frame.extent), posts, PERIODS[stops], stops, numba.get_num_threads())
    return out


def timed(scene: gf.Scene, stops: bool) -> tuple[Any, Any, Any, Any]:
    """Return our times and Numba's, and then the basins of each. The first runs compile."""
    with gf.Renderer() as renderer:
        ours, (fields, *_) = best_times(lambda _: renderer.compute(scene, ["basin", "attractors"]))
    theirs, (truth, *_) = best_times(lambda _: with_numba(scene, fields["attractors"], stops))
    return ours, theirs, fields["basin"], truth


def main() -> None:
    for stops, periods in PERIODS.items():
        keys = {"engine.shortcuts": stops, "system.iterations": periods}
        scene = workload("pendulum", keys | ({} if stops else {"image.size": (256, 192)})).scene
        ours, theirs, found, truth = timed(scene, stops)
        windows = np.lib.stride_tricks.sliding_window_view(truth, (3, 3))
        steady = np.ptp(windows, axis=(2, 3)) == 0
        same = (found == truth)[1:-1, 1:-1]
        print("stopping at the attractors" if stops else f"{periods} periods for every pixel")
        print("  gpufractal {:6.2f} s, {:6.2f} s of CPU".format(*ours))
        print("  numba      {:6.2f} s, {:6.2f} s of CPU".format(*theirs))
        print(
            "  {:.1f} times as fast, and {:.1f} by CPU time; the target is 3".format(*theirs / ours)
        )
        print(f"  alike: {same[steady].mean():.2%} of the steady pixels, {same.mean():.2%} of all")


if __name__ == "__main__":
    main()
