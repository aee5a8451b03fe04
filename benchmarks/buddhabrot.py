"""Time the Buddhabrot beside a parallel Numba program of the same steps. It needs numba.

    python benchmarks/buddhabrot.py [--iterations N] [--points N]

Numba draws c until it has put as many points in view. Both skip the main cardioid and the disc of
period 2. Noise is the distance between the square roots of two seeds' densities.
"""

import argparse
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

import gpufractal as gf
from gpufractal.benchmark.workloads import best_times, workload


@numba.njit(parallel=True, fastmath=True)  # type: ignore[untyped-decorator]
def count(
    out: Any, left: float, top: float, scale: float, limit: int, points: int, seed: int
) -> None:
    threads, height, width = out.shape
    for thread in numba.prange(threads):
        np.random.seed(seed * threads + thread)
        orbit, plotted = np.empty((limit, 2)), 0
        while plotted < points // threads:
            a, b = 4 * np.random.random() - 2, 4 * np.random.random() - 2
            q = (a - 0.25) ** 2 + b * b
            if a * a + b * b > 4 or q * (q + a - 0.25) < b * b / 4 or (a + 1) ** 2 + b * b < 1 / 16:
                continue
            x, y = a, b
            for last in range(limit - 1):
                x, y = x * x - y * y + a, 2 * x * y + b
                if x * x + y * y > 4:
                    for n in range(last):
                        column, row = (orbit[n, 0] - left) * scale, (top - orbit[n, 1]) * scale
                        if 0 <= column < width and 0 <= row < height:
                            out[thread, int(row), int(column)] += 1
                            plotted += 1
                    break
                orbit[last, 0], orbit[last, 1] = x, y


def with_numba(scene: gf.Scene, points: int, seed: int) -> Any:
    frame, limit = scene.view.frame(scene.image.size), scene.system.to_dict()["iterations"]
    out = np.zeros((numba.get_num_threads(), *frame.size[::-1]), np.uint32)
    count(out, frame.extent[0], frame.extent[3], 1 / float(frame.pixel), limit, points, seed)
    return out.sum(axis=0)


def measured(name: str, counts_of: Callable[[int], Any]) -> tuple[Any, Any]:
    """Print and return the best wall and processor seconds, and return one run's counts."""
    best, (counts, other, *_) = best_times(counts_of)
    noise = np.linalg.norm(np.sqrt(counts / counts.sum()) - np.sqrt(other / other.sum()))
    print(
        f"{name:<12}{best[0]:7.2f} s, {best[1]:6.2f} s of CPU, "
        f"{counts.sum():.3g} points, noise {noise:.4f}"
    )
    return best, counts


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--iterations", type=int, default=10_000)
    parser.add_argument("--points", type=float, default=1e8)
    given = parser.parse_args()
    keys = {"system.iterations": given.iterations, "image.points": int(given.points)}
    scene = workload("buddhabrot", keys).scene
    with gf.Renderer() as renderer:
        renderer.compute(scene.replace({"image.points": 10**5}))
        ours, counts = measured(
            "gpufractal",
            lambda seed: renderer.compute(scene.replace({"image.seed": seed}), ["counts"])[
                "counts"
            ],
        )
    with_numba(scene, 1000, 0)
    theirs, _ = measured("numba", lambda seed: with_numba(scene, int(counts.sum()), seed))
    print("{:.1f} times as fast, and {:.1f} by CPU time; the target is 3".format(*theirs / ours))


if __name__ == "__main__":
    main()
