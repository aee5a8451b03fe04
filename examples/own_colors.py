"""Compute raw fields, then measure and color them with NumPy."""

import numpy as np
from PIL import Image

import gpufractal as gf

scene = gf.load("mandelbrot", {"image.size": (1200, 900), "system.iterations": 5000})
fields = gf.compute(scene, ["iterations", "distance"])
left, right, bottom, top = fields.extent

inside = fields["iterations"] < 0
area = inside.mean() * (right - left) * (top - bottom)
print(f"The set's area is about {area:.3f}.")

# Ink within a pixel or two of the boundary, as in an engraving.
pixel = (right - left) / inside.shape[1]
gray = np.where(inside, 0.85, np.tanh(fields["distance"] / pixel) ** 0.5)
Image.fromarray(np.uint8(255 * gray)).save("engraving.png")
