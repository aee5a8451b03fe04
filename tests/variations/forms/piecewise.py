import numpy as np

from tests.variations.trial import case


def _bent(v, across, up):
    return v.w * (v.x * across ** (v.x < 0) + 1j * v.y * up ** (v.y < 0))


def bent(v, k):
    return _bent(v, 2, 0.5)


@case(x=0.5, y=-0.7)
def bent2(v, k):
    return _bent(v, k.x, k.y)


@case(x=0.7, y=0.4)
def rectangles(v, k):
    return v.w * ((2 * (v.x // k.x) + 1) * k.x + 1j * (2 * (v.y // k.y) + 1) * k.y - v.p)


def boarders(v, k):
    middle = np.round(v.p)
    dx, dy = (v.p - middle).real, (v.p - middle).imag
    edge = np.where(
        abs(dx) >= abs(dy), np.sign(dx) * (1 + 1j * dy / dx), np.sign(dy) * (dx / dy + 1j)
    )
    return v.w * (middle + (v.p - middle) / 2 + (v.random() < 0.75) * edge / 4)


@case(size=0.6)
def cell(v, k):
    def moved(a):
        index, within = np.divmod(a, k.size)
        return within + k.size * np.where(index >= 0, 2 * index, -(2 * index + 1))

    return v.w * (moved(v.x) - 1j * moved(v.y))


@case(x=0.9, y=0.6)
def modulus(v, k):
    return v.w * ((v.x + k.x) % (2 * k.x) - k.x + 1j * ((v.y + k.y) % (2 * k.y) - k.y))


@case(separation=0.6, frequency=0.7, amplitude=1.5, damping=0.8)
def oscilloscope(v, k):
    wave = k.amplitude * np.exp(-abs(v.x) * k.damping) * np.cos(2 * np.pi * k.frequency * v.x)
    return v.w * (v.x + 1j * np.where(abs(v.y) <= wave + k.separation, -v.y, v.y))


@case(x=0.5, xinside=0.3, y=0.8, yinside=-0.2)
def separation(v, k):
    across = np.sign(v.x) * np.hypot(v.x, k.x) - v.x * k.xinside
    return v.w * (across + 1j * (np.sign(v.y) * np.hypot(v.y, k.y) - v.y * k.yinside))


@case(xsize=0.7, ysize=1.3)
def split(v, k):
    across = v.x * np.sign(np.cos(v.y * k.ysize * np.pi))
    return v.w * (across + 1j * v.y * np.sign(np.cos(v.x * k.xsize * np.pi)))


@case(x=0.4, y=-0.3)
def splits(v, k):
    return v.w * (v.p + k.x * np.sign(v.x) + 1j * k.y * np.sign(v.y))


@case(space=0.5, warp=1.5)
def stripes(v, k):
    offset = v.x - np.round(v.x)
    return v.w * (offset * (1 - k.space) + np.round(v.x) + 1j * (v.y + offset**2 * k.warp))
