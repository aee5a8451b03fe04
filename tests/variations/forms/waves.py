import numpy as np

from tests.variations.trial import Result, case


def sinusoidal(v, k):
    return v.w * (np.sin(v.x) + 1j * np.sin(v.y))


@case()
@case(dialect="jwildfire")
def cylinder(v, k):
    return Result(v.w * (np.sin(v.x) + 1j * v.y), v.w * np.cos(v.x) * (v.dialect != "jwildfire"))


def tangent(v, k):
    return v.w * (np.sin(v.x) / np.cos(v.y) + 1j * np.tan(v.y))


@case(a=1.2, b=-1.9, c=2.3, d=0.8)
def pdj(v, k):
    across = np.sin(k.a * v.y) - np.cos(k.b * v.x)
    return v.w * (across + 1j * (np.sin(k.c * v.x) - np.cos(k.d * v.y)))


def waves(v, k):
    m = v.map
    return v.w * (v.p + m.b * np.sin(v.y / m.e**2) + 1j * m.d * np.sin(v.x / m.f**2))


@case(freqx=3, scalex=0.3, freqy=5, scaley=-0.2, freqz=2, scalez=0.4)
def waves2(v, k):
    ripple = k.scalex * np.sin(v.y * k.freqx) + 1j * k.scaley * np.sin(v.x * k.freqy)
    return Result(v.w * (v.p + ripple), v.w * (v.z + k.scalez * np.sin(v.r * k.freqz)))


def _popped(v, across, up, pace):
    return v.w * (v.p + across * np.sin(np.tan(pace * v.y)) + 1j * up * np.sin(np.tan(pace * v.x)))


def popcorn(v, k):
    return _popped(v, v.map.e, v.map.f, 3)


@case(x=0.3, y=-0.2, c=1.5)
def popcorn2(v, k):
    return _popped(v, k.x, k.y, k.c)


@case(sym=0.6, weight=0.3, freq=4, scale=0.5)
def auger(v, k):
    s, t = np.sin(k.freq * v.x), np.sin(k.freq * v.y)
    up = v.y + k.weight * (k.scale * s / 2 + abs(v.y) * s)
    across = v.x + k.weight * (k.scale * t / 2 + abs(v.x) * t)
    return v.w * (v.x + k.sym * (across - v.x) + 1j * up)


@case(xamp=0.6, yamp=-0.8, xlength=0.5, ylength=0.7)
def curve(v, k):
    across, up = np.exp(-((v.y / k.xlength) ** 2)), np.exp(-((v.x / k.ylength) ** 2))
    return v.w * (v.p + k.xamp * across + 1j * k.yamp * up)
