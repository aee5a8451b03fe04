"""flam3-render as an oracle for flames."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from PIL import Image

needs_flam3 = pytest.mark.skipif(
    not (shutil.which("flam3-render") or os.environ.get("CI")), reason="needs flam3-render"
)
thorough = pytest.mark.thorough


def render(xml, seed=1):
    """Return the 8-bit picture of the one flame in `xml`, repeatably."""
    return _run(xml, seed, format="ppm")


def render_transparent(xml, seed=1):
    return _run(xml, seed, format="png", transparency="1")


def _run(xml, seed, **options):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"flame.{options['format']}")
        options |= {"out": str(path), "isaac_seed": str(seed), "nthreads": "1"}
        result = subprocess.run(
            ["flam3-render"],
            input=xml.encode() if isinstance(xml, str) else xml,
            env={"PATH": os.environ["PATH"], "verbose": "0", **options},
            capture_output=True,
        )
        assert result.returncode == 0, result.stderr
        with Image.open(path) as picture:
            return np.asarray(picture)


def difference(first, second):
    return np.abs(first.astype(float) - second).mean()


class Oracle(NamedTuple):
    pixels: np.ndarray
    noise: float  # the difference between two of flam3's seeds

    @property
    def allowed(self):
        return 1.5 * self.noise + 1

    def difference(self, pixels):
        return difference(self.pixels, pixels)


def oracle(xml):
    pixels = render(xml, 1)
    return Oracle(pixels, difference(pixels, render(xml, 2)))
