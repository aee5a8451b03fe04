import math

import numpy as np

from tests.variations.trial import Result, case


def _unwound(v, turns, span):
    angle = v.theta % (2 * np.pi) + 2 * np.pi * turns
    return angle - 2 * np.pi * span * (np.cos(angle / span / 4) ** 2 < v.random())


def _powered(v, k, exponent, angle):
    root = np.exp(2j * np.pi * np.floor(k.divisor * v.random()) / k.divisor)
    return v.w * v.r ** (exponent / k.divisor) * np.exp(1j * angle * exponent / k.divisor) * root


@case(r=1.3, a=0.1, divisor=2, range=3)
def cpow2(v, k):
    return _powered(v, k, k.r * 1j**k.a, _unwound(v, np.floor(k.range * v.random()), k.range))


@case(r=1.3, d=1.4, divisor=2, spread=0.6)
def cpow3(v, k):
    exponent = k.r / (1 - 1j * np.log(k.d) * k.r / (2 * np.pi))
    angle, side = _unwound(v, 0, 1), np.where(v.random() < 0.5, 1, -1)
    turns = np.round(np.log(1 - v.random()) * -0.095 * k.spread / (exponent.imag / k.divisor))
    return _powered(v, k, exponent, angle + 2 * np.pi * side * turns)


@case(r=1.3, a=0.2, divisor=2, spread=2.5, discrete_spread=0, spread2=0.3, offset2=0.8)
@case(spread=3)
def cpow3_wf(v, k):
    turns, u = k.spread * v.random(), k.r * 1j**k.a / k.divisor
    angle = _unwound(v, turns // 1 if k.discrete_spread else turns, k.spread)
    turns = u.real * angle * u.imag * np.log(v.r) / k.divisor * (v.random() * k.spread2 + k.offset2)
    return v.w * v.r**u.real * np.exp(2j * np.pi * turns - u.imag * angle)


@case(sc=0.7, sc2=0.6, extent=0.3)
def fibonacci2(v, k):
    golden = complex((1 + np.sqrt(5)) / 2)
    one, other = (u * abs(u) ** (k.sc2 - 1) for u in (golden**v.p, (0 - golden) ** -v.p))
    return v.w * k.sc * (one - other) / np.sqrt(5)


def deltaA(v, k):
    angle = (np.angle(v.p - 1) - np.angle(v.p + 1)) / 2
    return v.w * abs(v.p + 1) / abs(v.p - 1) * np.exp(1j * angle)


_erf = np.vectorize(math.erf)


def erf(v, k):
    return v.w * (_erf(v.x) + 1j * _erf(v.y))


def erf3D(v, k):
    return Result(erf(v, k), v.w * _erf(v.z))


_RATES = {"x1": 0.7, "x2": 1.2, "y1": 1.4, "y2": 0.8}


@case(_RATES)
def cosh2_bs(v, k):
    one, other = np.cosh(k.x1 * v.x + 1j * k.y1 * v.y), np.cosh(k.x2 * v.x + 1j * k.y2 * v.y)
    return v.w * (other.real + 1j * one.imag)


@case(_RATES)
def cot2_bs(v, k):
    above = np.sin(k.x1 * v.x) - 1j * np.sinh(k.y1 * v.y)
    return v.w * above / (np.cosh(k.y2 * v.y) - np.cos(k.x2 * v.x))


@case(_RATES)
def coth2_bs(v, k):
    above = np.sinh(k.x1 * v.x) + 1j * np.sin(k.y1 * v.y)
    return v.w * above / (np.cosh(k.x2 * v.x) - np.cos(k.y2 * v.y))


def _quaternion(parts, is_divided=False):
    """`parts` gives the real part and the length of the rest, from those of the point."""

    def form(v, k):
        rest = np.hypot(v.y, v.z)
        real, length = v.w * np.array(parts(v.x, rest)) / (v.x**2 + rest**2) ** is_divided
        return Result(real + 1j * length * v.y / rest, length * v.z / rest)

    return form


cosq = _quaternion(lambda a, b: (np.cos(a) * np.cosh(b), -np.sin(a) * np.sinh(b)))
coshq = _quaternion(lambda a, b: (np.cosh(a) * np.cos(b), np.sinh(a) * np.sin(b)))
estiq = _quaternion(lambda a, b: (np.exp(a) * np.cos(b), np.exp(a) * np.sin(b)))
cscq = _quaternion(lambda a, b: (np.sin(a) * np.cosh(b), -np.cos(a) * np.sinh(b)), True)
cschq = _quaternion(lambda a, b: (np.sinh(a) * np.cos(b), -np.cosh(a) * np.sin(b)), True)
cothq = _quaternion(lambda a, b: (np.sinh(2 * a) / 2, np.sin(2 * b) / 2), True)


@case(x1=0.7, y1=1.4, y2=0.8)
def exp2_bs(v, k):
    one, other = (np.exp(k.x1 * v.x + 1j * rate * v.y) for rate in (k.y1, k.y2))
    return v.w * (other.real + 1j * one.imag)


@case(_RATES)
def csch2_bs(v, k):
    one, other = np.sinh(k.x1 * v.x + 1j * k.y2 * v.y), np.sinh(k.x2 * v.x + 1j * k.y1 * v.y)
    return 2 * v.w * (one.real - 1j * other.imag) / (np.cosh(2 * v.x) - np.cos(2 * v.y))


def gamma(v, k):
    return v.w * (np.vectorize(math.lgamma)(v.r) + 1j * v.theta)
