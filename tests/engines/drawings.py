"""Small drawings, the product's expansion of them, and plain versions to compare them with."""

import numpy as np

import gpufractal as gf
from gpufractal.engines.shapes.expansion import Expansion
from gpufractal.engines.shapes.geometry import Geometry
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.shapes.drawing import Copy


def expanded(scene, seed=0):
    """Return every line and polygon of a scene, in its own coordinates."""
    node = scene.system.drawing(Arithmetic(), "plain", seed)
    far = (node.radius + abs(node.center) + 1) * (1 + 1j)
    batches = Expansion(Copy(node), (-far, far), 0, 0).batches(-far, far, in_order=True)
    return Geometry.joined([batch.geometry() for batch in batches])


def polygons(geometry):
    return [ring for corners, _ in geometry.fills.values() for ring in corners]


def area(ring):
    return abs((ring.conj() * np.roll(ring, -1)).imag.sum()) / 2


def lsystem(axiom, rules=None, depth=0, **keys):
    return {"kind": "lsystem", "axiom": axiom, "rules": rules or {}, "depth": depth, **keys}


def placed(source, center, span, size, width=None, **keys):
    """Return a scene with a fixed view, and with lines that are `width` pixels wide."""
    changes = {"view.center": center, "view.span": span, "image.size": size}
    if width is not None:
        changes["color.dot"] = 1000 * width / size[0]
    changes |= {key.replace("_", ".", 1): value for key, value in keys.items()}
    return gf.load(source if isinstance(source, str) else {"system": source}, changes)


def coverage(*args, **keys):
    return gf.compute(placed(*args, **keys))["coverage"]


def walked(axiom, rules, depth, angle=90, draw="F", heading=0, scale=0.5, **_):
    """Write the whole word out, and follow it step by step."""
    word = axiom
    for _ in range(depth):
        word = "".join(rules.get(symbol, symbol) for symbol in word)
    turn = np.exp(1j * np.radians(angle))
    factors = {"+": turn, "-": 1 / turn, "|": -1, ">": scale, "<": 1 / scale}
    place, step, saved, lines = 0j, np.exp(1j * np.radians(heading)), [], []
    for symbol in word:
        if symbol in draw:
            lines.append((place, place + step))
        if symbol in draw + "f":
            place += step
        elif symbol == "[":
            saved.append((place, step))
        elif symbol == "]":
            place, step = saved.pop()
        step *= factors.get(symbol, 1)
    return np.array(lines).reshape(-1, 2)


def _samples(center, span, size, fine):
    x, y = ((np.arange(side * fine) + 0.5) / fine - side / 2 for side in size)
    return complex(*center) + (x - 1j * y[:, None]) * span / size[0]


def _averaged(inside, size, fine):
    return inside.reshape(size[1], fine, size[0], fine).mean(axis=(1, 3))


def stroked(lines, center, span, size, width, fine=8):
    z = _samples(center, span, size, fine)
    inside = np.zeros(z.shape, bool)
    for a, b in lines:
        nearest = a + np.clip(((z - a) / (b - a)).real, 0, 1) * (b - a)
        inside |= np.abs(z - nearest) < width / 2 * span / size[0]
    return _averaged(inside, size, fine)


def filled(ring, center, span, size, fine=8):
    z = _samples(center, span, size, fine)
    winding = sum(np.angle((b - z) / (a - z)) for a, b in zip(ring, np.roll(ring, -1), strict=True))
    return _averaged(np.abs(winding) > np.pi, size, fine)
