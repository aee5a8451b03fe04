"""Time the first picture of ever longer formulas: Python's share, and the driver's compiling.

python benchmarks/compiling.py [--terms 4 12 40] [CASE ...]
"""

from __future__ import annotations

import argparse
import math
import os
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

import gpufractal as gf
from gpufractal.gpu.device import Device

Settings = dict[str, Any]


def series(term: str, count: int, joint: str = " + ") -> str:
    """Repeat a term with other numbers for K in each, so that no two can be merged."""
    return joint.join(term.replace("K", f"{1 + (k + 1) / (count + 7):.4f}") for k in range(count))


def escape(count: int) -> Settings:
    return {"kind": "escape", "formula": f"z^2 + c + ({series('sin(K*z)', count)})/{20 * count}"}


def rational(count: int) -> Settings:
    formula = f"z^2 + c + ({series('z/(z + 3*K)', count)})/{count}"
    return {"kind": "escape", "formula": formula, "starts": [0]}


def program(count: int) -> Settings:
    branch = "if re(w) > K - 1.5\nw = w*w/(9*K) + c\nelse\nw = conj(w)*K/2 + z\nend"
    loop = series(branch, count, "\n")
    return {"kind": "escape", "program": f"init:\nz = 0\nloop:\nw = z\n{loop}\nz = z^2 + c + w/9"}


def variables(count: int) -> Settings:
    starts = "".join(f"v{k + 1} = 0\n" for k in range(count))
    steps = "".join(f"v{k} = v{k}/2 + v{k - 1}*z/9\n" for k in range(count, 0, -1))
    text = f"init:\nz = 0\nv0 = c\n{starts}loop:\n{steps}z = z^2 + c + v{count}"
    return {"kind": "escape", "program": text}


def newton(count: int) -> Settings:
    return {"kind": "newton", "formula": f"z^3 - 1 + ({series('sin(K*z)', count)})/{20 * count}"}


def plane_map(count: int) -> Settings:
    x = f"sin(1.4*y) - cos(2.3*x) + ({series('sin(K*x + y)', count)})/{20 * count}"
    return {"kind": "map", "formula": [x, "sin(2.4*x) - cos(2.1*y)"]}


def variation(count: int) -> Settings:
    lines = series("if s > K - 1\ns = sin(K*s + x)\nelse\ns = s*K + y\nend", count, "\n")
    maps = [[0.5, 0, 0, 0.5, 0.5, 0], [0.5, 0.3, -0.3, 0.5, -0.5, 0]]
    return {
        "kind": "flame",
        "variations": {"long": {"program": f"s = r\n{lines}\nout = (x + i*y)*(1 + s/9)"}},
        "transforms": [{"map": each, "variations": {"long": 1}} for each in maps],
    }


CASES = {
    case.__name__: case
    for case in (escape, rational, program, variables, newton, plane_map, variation)
}


class DriverClock:
    """Counts the processor time of linking and drawing; llvmpipe compiles in the first draw."""

    def __init__(self) -> None:
        self.seconds = 0.0
        for name in ("_compile", "draw", "wait", "read"):
            setattr(Device, name, self._timed(getattr(Device, name)))

    def _timed(self, method: Callable[..., Any]) -> Callable[..., Any]:
        def timed(device: Device, *arguments: Any, **options: Any) -> Any:
            start = time.process_time()
            result = method(device, *arguments, **options)
            device.context.finish()
            self.seconds += time.process_time() - start
            return result

        return timed

    def shares(self, renderer: gf.Renderer, system: Settings) -> NDArray[np.float64]:
        """Return Python's seconds and the driver's, for one small picture."""
        start, before = time.process_time(), self.seconds
        image: Settings = {"size": [24, 18]}
        renderer.render(gf.load({"system": system, "image": image}))
        driver = self.seconds - before
        return np.array([time.process_time() - start - driver, driver])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES), help=", ".join(CASES))
    parser.add_argument("--terms", type=int, nargs="+", default=[4, 12, 40])
    options = parser.parse_args()
    os.environ["MESA_SHADER_CACHE_DISABLE"] = "true"
    warnings.simplefilter("ignore", gf.FractalWarning)
    clock = DriverClock()
    print("Seconds of processor time that the first picture takes beyond the second.")
    print("The power is that of the length by which the sum grew; 1 is in proportion.")
    print(f"{'':<12}{'terms':>6}{'Python':>9}{'driver':>9}{'power':>7}")
    with gf.Renderer() as renderer:
        for name in options.cases:
            clock.shares(renderer, CASES[name](1))  # compiles what all lengths share
            last = None
            for count in options.terms:
                first, second = (clock.shares(renderer, CASES[name](count)) for _ in range(2))
                python, driver = first - second
                total = max(python + driver, 0.01)
                power = f"{math.log(total / last[1], count / last[0]):.2f}" if last else ""
                print(f"{name:<12}{count:>6}{python:>9.2f}{driver:>9.2f}{power:>7}", flush=True)
                last = count, total


if __name__ == "__main__":
    main()
