import numpy as np

from tests.variations.trial import case

_WRAP = {"cellsize": 0.7, "space": 0.3, "gain": 1.2, "inner_twist": 0.8, "outer_twist": -0.5}


def _center(v, size):
    return size * (v.x // size + 1j * (v.y // size) + 0.5 + 0.5j)


def _wrapped(v, k, divisor):
    radius, center = k.cellsize / (1 + k.space**2) / 2, _center(v, k.cellsize)
    zoom = k.gain**2 / (divisor or radius + 1e-6) + 1e-6

    def bubble(a):
        return 4 * a / (abs(a) ** 2 + 4)

    local = bubble(zoom * (v.p - center)) / (1 if zoom * radius > 2 else bubble(zoom * radius))
    twist = k.inner_twist + (k.outer_twist - k.inner_twist) * abs(local) ** 2
    moved = center + radius * local / np.exp(1j * twist)
    return v.w * np.where(abs(v.p - center) > radius, v.p, moved)


@case(_WRAP)
@case(_WRAP, gain=3, dialect="fractorium")
def bwraps(v, k):
    return _wrapped(v, k, 1 if v.dialect == "fractorium" else None)


@case(_WRAP)
def bwraps2(v, k):
    return _wrapped(v, k, k.cellsize)


@case(_WRAP)
def bwraps7(v, k):
    return _wrapped(v, k, 1)


@case(cellsize=-0.8, twist=0.6)
def gnarly(v, k):
    center = _center(v, k.cellsize)
    share = abs(2 * (v.p - center) / k.cellsize)
    return v.w * np.where(share > 1, v.p, center + (v.p - center) * share ** (-2j * k.twist))


@case(c=-0.4, left=0.7, right=-0.3)
def boarders2(v, k):
    x, y = (arm := v.p - np.round(v.p)).real, arm.imag
    edge = np.where(abs(x) >= abs(y), np.sign(x) * (1 + 1j * y / x), np.sign(y) * (x / y + 1j))
    is_framed = v.random() < abs(k.c) + abs(k.c * k.right)
    return v.w * (np.round(v.p) + abs(k.c) * arm + is_framed * abs(k.c * k.left) * edge)


@case(x=0.3, y=-0.7, size=0.8, rnd=0.2)
def checks(v, k):
    parity = (np.round(v.x / k.size) + np.round(v.y / k.size)) % 2
    return v.w * (v.p + (2 * parity - 1) * (k.x + 1j * k.y) + 1j**parity * k.rnd * v.random())


@case(cellsize=0.6, power=1.4, rotate=0.07, scale=0.9)
def hexes(v, k):
    steps = k.cellsize * np.sqrt(3) * np.exp(1j * np.pi * (np.arange(6) / 3 + 1 / 6))
    counts = np.arange(-12, 13)
    centers = (counts[:, None] * steps[0] + counts * steps[2]).ravel()
    center = centers[abs(v.p[:, None] - centers).argmin(axis=1)]
    turned = (v.p - center) * np.exp(-2j * np.pi * k.rotate)
    first, second = (2 * (a[:, None] / steps).real.max(axis=1) for a in (v.p - center, turned))
    share = np.interp(np.maximum(first, second), (0.5, 0.8), (0, 1))
    fit = k.scale * first**k.power * ((1 - share) / first + share / second)
    return v.w * (center + fit * turned)
