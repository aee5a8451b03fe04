"""W3C Compositing and Blending Level 1, a pixel at a time, as its text has it."""

import math

import numpy as np


def hard_light(b, s):
    return b * 2 * s if s <= 0.5 else SEPARABLE["screen"](b, 2 * s - 1)


def soft_light(b, s):
    if s <= 0.5:
        return b - (1 - 2 * s) * b * (1 - b)
    return b + (2 * s - 1) * ((((16 * b - 12) * b + 4) * b if b <= 0.25 else math.sqrt(b)) - b)


SEPARABLE = {
    "normal": lambda b, s: s,
    "multiply": lambda b, s: b * s,
    "screen": lambda b, s: b + s - b * s,
    "overlay": lambda b, s: hard_light(s, b),
    "darken": min,
    "lighten": max,
    "color-dodge": lambda b, s: 0 if b == 0 else 1 if s == 1 else min(1, b / (1 - s)),
    "color-burn": lambda b, s: 1 if b == 1 else 0 if s == 0 else 1 - min(1, (1 - b) / s),
    "hard-light": hard_light,
    "soft-light": soft_light,
    "difference": lambda b, s: abs(b - s),
    "exclusion": lambda b, s: b + s - 2 * b * s,
    "add": lambda b, s: min(1, b + s),
}


def lum(c):
    return 0.3 * c[0] + 0.59 * c[1] + 0.11 * c[2]


def set_lum(c, wanted):
    c = c + (wanted - lum(c))
    level, low, high = lum(c), c.min(), c.max()
    if low < -1e-12:
        c = level + (c - level) * level / (level - low)
    if high > 1 + 1e-12:
        c = level + (c - level) * (1 - level) / (high - level)
    return c


def set_sat(c, wanted):
    low, middle, high = np.argsort(c)
    result = np.zeros(3)
    if c[high] > c[low]:
        result[middle], result[high] = (c[middle] - c[low]) * wanted / (c[high] - c[low]), wanted
    return result


WHOLE = {
    "hue": lambda b, s: set_lum(set_sat(s, np.ptp(b)), lum(b)),
    "saturation": lambda b, s: set_lum(set_sat(b, np.ptp(s)), lum(b)),
    "color": lambda b, s: set_lum(s, lum(b)),
    "luminosity": lambda b, s: set_lum(b, lum(s)),
}


def laid_over(mode, below, above, strength=1.0):
    """Take and return rows x columns x RGBA, with the alpha not multiplied in."""
    result, alphas = np.zeros(below.shape), above[..., 3] * strength
    for place in np.ndindex(below.shape[:2]):
        b, s, ab, a = below[place][:3], above[place][:3], below[place][3], alphas[place]
        mixed = WHOLE[mode](b, s) if mode in WHOLE else np.array([*map(SEPARABLE[mode], b, s)])
        alpha = a + ab * (1 - a)
        color = a * ((1 - ab) * s + ab * mixed) + (1 - a) * ab * b
        result[place] = *(color / alpha if alpha else b), alpha
    return result
