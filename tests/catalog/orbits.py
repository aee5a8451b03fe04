"""The catalogue's numbers for maps, flows, inverse maps and bifurcations, and ways to measure."""

from unittest.mock import patch

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.engines.points import engine, trails
from tests.catalog.entries import of_kinds

CHECKS = of_kinds("map", "flow", "inverse", "bifurcation")
PARALLEL = {"view.turn": 0, "view.perspective": 0, "view.pivot": (0, 0, 0), "view.radius": 1}


def named(key, *kinds):
    return [n for n, c in CHECKS.items() if key in c and (not kinds or c["kind"] in kinds)]


def window(left, right, bottom, top, size):
    """Return the keys that make the picture exactly this rectangle."""
    return {
        "view.center": ((left + right) / 2, (bottom + top) / 2),
        "view.span": (right - left, top - bottom),
        "view.fit": "stretch",
        "image.size": size,
    }


def axes_of(fields):
    """Return the x of each column and the y of each row."""
    left, right, bottom, top = fields.extent
    height, width = next(iter(fields.values())).shape
    across, down = (np.arange(width) + 0.5) / width, (np.arange(height) + 0.5) / height
    return left + across * (right - left), top - down * (top - bottom)


def shader_orbit(scene, skip, steps):
    """Return the points that the serial shader makes for the first start, after `skip` steps."""
    parts = []

    def record(task, trail, projection, points, into):
        def visit(leg):
            parts.append(leg.course.read(task.device)[0][1:])
            yield 1

        return trails.follow(task, trail, points, visit)

    keys = {"system.sampling": "orbit", "system.starts": scene.system.starts[:1]}
    keys |= {"system.skip": skip, "image.points": steps, **window(0, 1, 0, 1, (1, 1))}
    if scene.system.dimensions == 3:
        keys |= PARALLEL
    with (
        patch.object(engine, "plot_trail", record),
        pytest.warns(gf.FractalWarning, match="picture is empty"),
    ):
        gf.compute(scene.replace(keys))
    return np.vstack(parts)


def growth_per_step(jacobians):
    """Return the logarithm of the norm of the matrices' product, over their number."""
    total, count = 0.0, len(jacobians)
    while len(jacobians) > 1:
        paired = len(jacobians) // 2 * 2
        products = jacobians[:paired:2] @ jacobians[1:paired:2]
        norms = np.linalg.norm(products, axis=(1, 2), keepdims=True)
        total += np.log(norms).sum()
        jacobians = np.concatenate([products / norms, jacobians[paired:]])
    return total / count
