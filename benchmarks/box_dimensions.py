"""Box dimensions of random IFS against theory: python -m benchmarks.box_dimensions SEED COUNT"""

import sys

import numpy as np

import gpufractal as gf
from gpufractal.analysis.boxes import count_boxes
from tests.analysis.random_sets import random_set


def main(first: int, count: int) -> None:
    rows: dict[str, list[tuple[float, float]]] = {"scene": [], "picture": []}
    for seed in range(first, first + count):
        maps, theory = random_set(seed)
        scene = gf.load({"system": {"kind": "ifs", "maps": maps}, "image": {"size": [800, 800]}})
        facts = gf.analyze(scene)
        rows["scene"].append((abs(facts["box_dimension"] - theory), facts["box_fit"]["error"]))
        density = gf.compute(scene.replace({"image.points": 2_000_000}), ["density"])["density"]
        fit = count_boxes(density > 0, 0.0).fit
        rows["picture"].append((abs(fit.dimension - theory), fit.error))
    for name, pairs in rows.items():
        misses, errors = np.array(pairs).T
        print(
            f"{name}: within 0.05: {(misses < 0.05).sum()}, within the stated error: "
            f"{(misses < errors).sum()}, median miss {np.median(misses):.4f}, worst "
            f"{misses.max():.4f} (seed {first + misses.argmax()}), median error "
            f"{np.median(errors):.4f}"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
