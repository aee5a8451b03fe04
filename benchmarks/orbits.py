"""Time `gf.orbit` against plain Python loops that return the same arrays.

python benchmarks/orbits.py
"""

import math
import random
import time
from functools import partial

import numpy as np

import gpufractal as gf

COUNTS = (100, 1000, 10_000, 100_000)
FERN = [
    (0, 0, 0, 0.16, 0, 0),
    (0.85, 0.04, -0.04, 0.85, 0, 1.6),
    (0.2, -0.26, 0.23, 0.22, 0, 1.6),
    (-0.15, 0.28, 0.26, 0.24, 0, 0.44),
]


def henon(count, x=0.1, y=0.1, a=1.4, b=0.3):
    points = []
    for _ in range(count):
        points += x, y
        x, y = 1 - a * x * x + y, b * x
    return np.array(points).reshape(-1, 2)


def de_jong(count, x=0.1, y=0.1, sin=math.sin, cos=math.cos):
    points = []
    for _ in range(count):
        points += x, y
        x, y = sin(1.4 * y) - cos(-2.3 * x), sin(2.4 * x) - cos(-2.1 * y)
    return np.array(points).reshape(-1, 2)


def mandelbrot(count, z=0j, c=0.1 + 0.1j):
    points = []
    for _ in range(count):
        points.append(z)
        z = z * z + c
    return np.array(points)


def newton(count, z=0.1 + 0.1j):
    points = []
    for _ in range(count):
        points.append(z)
        z -= (z * z * z - 1) / (3 * z * z)
    return np.array(points)


def lorenz(count, x=0.1, y=0.1, z=0.1, h=0.01):
    def velocity(x, y, z):
        return 10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z

    points = []
    for _ in range(count):
        points += x, y, z
        a, b, c = velocity(x, y, z)
        d, e, f = velocity(x + h / 2 * a, y + h / 2 * b, z + h / 2 * c)
        g, i, j = velocity(x + h / 2 * d, y + h / 2 * e, z + h / 2 * f)
        k, m, n = velocity(x + h * g, y + h * i, z + h * j)
        x += h / 6 * (a + 2 * (d + g) + k)
        y += h / 6 * (b + 2 * (e + i) + m)
        z += h / 6 * (c + 2 * (f + j) + n)
    return np.array(points).reshape(-1, 3)


def fern(count, x=0.1, y=0.1):
    points = []
    for a, b, c, d, e, f in random.choices(FERN, (1, 85, 7, 7), k=count):
        points += x, y
        x, y = a * x + b * y + e, c * x + d * y + f
    return np.array(points).reshape(-1, 2)


def triangle(count, x=0.1, y=0.1):
    points = []
    for u, v in random.choices([(0, 0), (1, 0), (0.5, 0.9)], k=count):
        points += x, y
        x, y = (x + u) / 2, (y + v) / 2
    return np.array(points).reshape(-1, 2)


def inverse(count, z=0.1 + 0.1j, c=-0.12 + 0.75j):
    points = []
    for sign in random.choices((1, -1), k=count):
        points.append(z)
        z = sign * (z - c) ** 0.5
    return np.array(points)


LOOPS = {
    "henon": henon,
    "de-jong": de_jong,
    "mandelbrot": mandelbrot,
    "newton-cubic": newton,
    "lorenz": lorenz,
    "fern": fern,
    "chaos-triangle": triangle,
    "julia-inverse": inverse,
}


def seconds(call, repeats):
    times = []
    for _ in range(repeats):
        began = time.thread_time()
        call()
        times.append(time.thread_time() - began)
    return min(times)


def main():
    gf.orbit("martin", 1)  # imports
    print(f"{'time over the loop':<20}{'first call':>12}", *(f"{count:>8,}" for count in COUNTS))
    for name, loop in LOOPS.items():
        scene = gf.load(name)
        start = (0.1,) * scene.system.dimensions
        first = seconds(partial(gf.orbit, scene, 1, start), 1)
        ratios = [
            seconds(partial(gf.orbit, scene, count, start), 7) / seconds(partial(loop, count), 7)
            for count in COUNTS
        ]
        print(f"{name:<20}{first * 1e3:>9.1f} ms", *(f"{ratio:>8.2f}" for ratio in ratios))


if __name__ == "__main__":
    main()
