import numpy as np

from tests.variations.trial import Result, case


def _stepped(v, k, z, side, turn=0):
    """Möbius addition of vectors."""
    a, b = np.cos(2 * np.pi / k.p), np.cos(2 * np.pi / k.q)
    by = (1 + (1 - a) / (a + b)) ** -0.5 * np.exp(-2j * np.pi * side / k.p)
    dot, own, size = by.real * v.x + by.imag * v.y, v.r**2 + z**2, abs(by) ** 2
    scale = v.w / (1 + 2 * dot + size * own)
    out = scale * ((1 + 2 * dot + own) * by + (1 - size) * v.p)
    return Result(out * np.exp(-2j * np.pi * turn / k.p), scale * (1 - size) * z)


@case(p=5, q=4, n=2)
def hypertile(v, k):
    return _stepped(v, k, 0, k.n).out


@case(p=5, q=4)
def hypertile1(v, k):
    return _stepped(v, k, 0, np.floor(k.p * v.random())).out


@case(p=5, q=4)
def hypertile2(v, k):
    return _stepped(v, k, 0, 0, np.floor(k.p * v.random())).out


@case(p=5, q=4, n=2)
def hypertile3D(v, k):
    return _stepped(v, k, v.z, k.n)


@case(p=4, q=6)
def hypertile3D1(v, k):
    return _stepped(v, k, v.z, np.floor(k.p * v.random()))


@case(p=4, q=6)
def hypertile3D2(v, k):
    return _stepped(v, k, v.z, 0, np.floor(k.p * v.random()))


def _twice_inverted(v, u, shift):
    u = u / abs(u) ** 2 + shift
    scale = v.w * (1 - shift**2) / abs(u) ** 2
    return scale * u + shift, scale


@case(shift=0.4, stretch=1.3)
def hypershift(v, k):
    u, _ = _twice_inverted(v, v.p, k.shift)
    return u.real + 1j * k.stretch * u.imag


@case(p=5, q=4)
def hypershift2(v, k):
    a, b = np.pi / k.p, np.pi / k.q
    shift = np.sin(np.pi / 2 - a - b) / np.sqrt(1 - np.sin(a) ** 2 - np.sin(b) ** 2)
    u, scale = _twice_inverted(v, np.tanh(np.arccosh(np.cos(a) / np.sin(b)) / 2) * v.p, shift)
    return Result(
        u * np.exp(1j * a * (2 * np.floor(k.p * v.random()) + 1)), scale * v.z, sum=0, sum_z=0
    )
