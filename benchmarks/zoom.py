"""Time a resampled zoom against the same frames rendered one by one, and compare the two.

python benchmarks/zoom.py [--size 640x360] [--frames 600] [--every 1] [--turn 0]
"""

from __future__ import annotations

import argparse
from typing import Any

import numpy as np
from numpy.typing import NDArray

import gpufractal as gf
from gpufractal.animation.film import plan
from gpufractal.animation.moves import between, zoom
from gpufractal.benchmark.workloads import clocks
from gpufractal.rendering.renderer import session_of

CENTER = "-0.743643887037151,0.131825904205330"


def psnr(one: NDArray[Any], other: NDArray[Any]) -> float:
    return float(-10 * np.log10(max(np.mean((one / 255 - other / 255) ** 2), 1e-12)))


def sampled_elsewhere(renderer: gf.Renderer, scene: gf.Scene) -> NDArray[Any]:
    """Render the same picture with each pixel's samples mirrored."""
    changes = {"view.matrix": [[-1, 0], [0, 1]], "color.light_angle": 180 - scene.color.light_angle}
    return renderer.render(scene.resolved().replace(changes)).pixels[:, ::-1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", default="640x360")
    parser.add_argument("--frames", type=int, default=600)
    parser.add_argument("--center", default=CENTER)
    parser.add_argument("--span", default="1e-12")
    parser.add_argument("--start", help="the first span, in place of the whole set's")
    parser.add_argument("--turn", type=float, default=0, help="degrees that the view turns in all")
    parser.add_argument("--iterations", default="auto")
    parser.add_argument("--samples", type=int, default=16)
    parser.add_argument("--every", type=int, default=1, help="render only every nth exact frame")
    options = parser.parse_args()
    settings = {
        "view.center": options.center,
        "system.iterations": options.iterations,
        "view.span": options.span,
        "image.size": options.size,
        "image.samples": options.samples,
        "animation.frames": options.frames,
    }
    scene = gf.load("mandelbrot", settings)
    if options.start:
        scene = between(scene, {"view.span": options.start}, {"view.span": options.span}, "linear")
    else:
        scene = zoom(scene, "linear")
    if options.turn:
        scene = scene.replace({"animation.formulas": {"view.rotation": f"{options.turn}*t"}})
    with gf.Renderer() as renderer:
        start = clocks()
        film = plan(scene, session_of(renderer))
        planning, fast, exact = clocks() - start, np.zeros(2), np.zeros(2)
        scores: list[float] = []
        floors: list[float] = []
        start = clocks()
        for index, picture in enumerate(film.pictures(session_of(renderer), range(film.count))):
            fast += clocks() - start
            if index % options.every == min(options.every, film.count) // 2:
                start = clocks()
                pixels = renderer.render(film.scene_at(index)).pixels
                exact += clocks() - start
                floors.append(psnr(pixels, sampled_elsewhere(renderer, picture.scene)))
                scores.append(psnr(pixels, picture.pixels))
            start = clocks()
        device = session_of(renderer).device.name
    exact *= film.count / len(scores)
    print(f"{film.count} frames of {options.size}, {options.samples} samples, on {device}")
    if len(scores) < film.count:
        print(f"Only {len(scores)} exact frames were rendered; their time is scaled up to all.")
    print(f"{'':<22}{'clock':>10}{'CPU':>10}")
    for name, (clock, cpu) in {
        "planning, s": planning,
        "frame by frame, s": exact,
        "resampled, s": fast,
        "ratio": exact / fast,
        "ratio with planning": (exact + planning) / (fast + planning),
    }.items():
        print(f"{name:<22}{clock:>10.2f}{cpu:>10.2f}")
    for name, values in (("resampled", scores), ("exact with mirrored samples", floors)):
        figures = f"mean {np.mean(values):.1f} dB, worst {min(values):.1f} dB"
        print(f"PSNR, {name} against exact: {figures} ({len(values)} frames)")


if __name__ == "__main__":
    main()
