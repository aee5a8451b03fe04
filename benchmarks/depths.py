"""Compare deep zooms of formulas of every sort with gmpy2, and time their steps.

    python benchmarks/depths.py [--decades 50] [--pixels 60] [--places FILE] [--cost] [NAME ...]

Each place is found by closing in on slow orbits, or read from FILE, to which new ones are added.
A pixel is steady if its exact count is the same a thirtieth of a pixel away on two sides.
The cost is the processor time for each step of an orbit at 640x480, over that at a span of 1e-6.
"""

import argparse
import json
import sys
import time
import warnings
from pathlib import Path

import numpy as np

import gpufractal as gf

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.engines.any_depth import SORTS, agreement, dive, scene_at


def seconds_per_step(scene: gf.Scene) -> float:
    """Shaders are compiled beforehand, by a view that shares no reference orbit."""
    scene = scene.replace({"image.size": (640, 480)})
    beside = [f"{part:.{len(str(part)) + 1}f}"[:-1] + "1" for part in scene.view.center]
    gf.compute(scene.replace({"view.center": beside}), ["iterations"])
    began = time.process_time()
    counts = gf.compute(scene, ["iterations"])["iterations"]
    seconds = time.process_time() - began
    return seconds / np.where(counts < 0, scene.system.iterations, counts).sum()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(SORTS))
    parser.add_argument("--decades", type=int, default=50)
    parser.add_argument("--pixels", type=int, default=60)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--places", type=Path)
    parser.add_argument("--cost", action="store_true")
    options = parser.parse_args()
    known = options.places and options.places.exists()
    places = json.loads(options.places.read_text()) if known else {}
    for name in options.names:
        sort = SORTS[name]
        with warnings.catch_warnings(record=True) as given:
            warnings.simplefilter("always")
            if name not in places:
                scene = dive(sort, options.decades, seed=options.seed)
                center = [str(part) for part in scene.view.center]
                places[name] = center, str(scene.view.span), scene.system.iterations
            scene = scene_at(sort, *places[name])
            found = gf.compute(scene, ["iterations"])["iterations"]
        if options.places:
            options.places.write_text(json.dumps(places, indent=1) + "\n")
        right, _ = agreement(sort, scene, found, options.pixels)
        line = f"{name:16} {sum(right):3} of {len(right):3} steady pixels exact"
        line += f", median count {np.median(found):.0f}, {len(given)} warnings"
        if options.cost:
            shallow = scene.replace({"view.span": "1e-6"})
            line += f", cost {seconds_per_step(scene) / seconds_per_step(shallow):.1f}"
        print(line, flush=True)


if __name__ == "__main__":
    main()
