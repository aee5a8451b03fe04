"""Find a small copy of the Mandelbrot set near the point i, and draw it."""

import gpufractal as gf

# Coordinates are text, so that no digit is lost to a float.
scene = gf.load("mandelbrot", {"view.center": ("0", "1"), "view.span": "1e-30"})
facts = gf.analyze(scene, boxes=False)
print(f"Period {facts['minibrot_period']}, size {facts['minibrot_size']}")

view = {"view.center": facts["minibrot_nucleus"], "view.span": facts["minibrot_span"]}
gf.save(scene.replace(view | {"image.size": (480, 360)}), "minibrot.png")
