import numpy as np

from tests.variations.trial import Result, case


def _ellipse(v):
    half_axis = (abs(v.p + 1) + abs(v.p - 1)) / 2
    return v.x / half_axis, np.log(half_axis + np.sqrt(half_axis - 1)) * np.sign(v.y)


@case()
@case(dialect="jwildfire", mode=1)
def elliptic(v, k):
    sine, height = _ellipse(v)
    height = height * np.where((k.mode == 1) & (v.random() < 0.5), -1, 1)
    return v.w * 2 / np.pi * (np.arcsin(sine) + 1j * height)


def edisc(v, k):
    sine, height = _ellipse(v)
    return v.w / 11.57034632 * np.cosh(np.arccos(sine) + 1j * height)


@case(shift=0.6)
def bipolar(v, k):
    ratio = np.log((v.p + 1) / (v.p - 1))
    return v.w * (ratio.real / np.pi + 1j * ((1 - ratio.imag / np.pi - k.shift) % 2 - 1))


@case(spread=-0.8)
@case(spread=0.5, dialect="fractorium")
def flux(v, k):
    out = v.w * (2 + k.spread) * np.sqrt((v.p + v.w) / (v.p - v.w)).conj()
    return Result(out, v.z if v.dialect == "fractorium" else None)
