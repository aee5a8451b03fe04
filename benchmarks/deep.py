"""Time deep Mandelbrot locations, and compare sampled pixels with direct iteration.

    python benchmarks/deep.py [--pixels N] FILE.kfr ...

A time is one `gf.compute` of the counts at 640x360, reference orbit included. A pixel agrees if
its count is within a tenth of the standard deviation of the counts in view.
"""

import argparse
import time
import warnings
from fractions import Fraction
from pathlib import Path

import numpy as np
from gmpy2 import mpz

import gpufractal as gf

SIZE = (640, 360)


def scene_of(path: Path) -> gf.Scene:
    with warnings.catch_warnings(action="ignore"):  # about its colors
        scene = gf.load(path, {"image.size": SIZE})
    if scene.system.formula != "z^2 + c":
        raise SystemExit(f"{path} is not a location in the Mandelbrot set")
    return scene


def exact_count(scene: gf.Scene, row: int, column: int) -> int:
    """Iterate in fixed point, with 70 bits more than a pixel needs."""
    frame = scene.resolved().view.frame(SIZE)
    pixel = Fraction(frame.pixel)
    bits = pixel.denominator.bit_length() - pixel.numerator.bit_length() + 70
    offset = frame.shape @ (column + 0.5 - SIZE[0] / 2, SIZE[1] / 2 - 0.5 - row)
    p, q = (
        mpz(int((Fraction(center) + pixel * Fraction(part)) * 2**bits))
        for center, part in zip(frame.center, offset, strict=True)
    )
    x = y = mpz(0)
    bound = int(scene.system.bailout**2 * 2**64)
    for count in range(1, scene.system.iterations + 1):
        x, y = ((x + y) * (x - y) >> bits) + p, (x * y >> bits - 1) + q
        if (x >> bits - 32) ** 2 + (y >> bits - 32) ** 2 > bound:
            return count
    return -1


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--pixels", type=int, default=0, help="how many to iterate directly")
    arguments = parser.parse_args()
    warm = gf.load("mandelbrot", {"view.center": (0, 1), "view.span": "1e-20"})
    gf.compute(warm.replace({"image.size": (8, 8)}), ["iterations"])  # compiles the shader
    for path in arguments.files:
        scene, start = scene_of(path), time.perf_counter()
        counts = gf.compute(scene, ["iterations"])["iterations"]
        line = f"{path.name:<22}{time.perf_counter() - start:6.2f} s"
        if arguments.pixels:
            random = np.random.default_rng(1)
            rows, columns = (random.integers(0, n, arguments.pixels) for n in SIZE[::-1])
            exact = [exact_count(scene, *pixel) for pixel in zip(rows, columns, strict=True)]
            gaps = np.abs(counts[rows, columns] - exact)
            near = gaps <= counts[counts >= 0].std() / 10
            line += f"  {near.mean():4.0%} agree, {np.mean(gaps == 0):4.0%} exactly"
        print(line, flush=True)


if __name__ == "__main__":
    main()
