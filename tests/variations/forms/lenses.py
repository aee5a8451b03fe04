import numpy as np
from numpy import exp, floor, pi

from tests.variations.trial import Result, case


@case(radius=0.3, ang1=0.2, ang2=0.7, outside=1, extent=0.5)
@case(dual_t=0, extent=0.5)
def yin_yang(v, k):
    flips = (v.random() > 0.5) & bool(k.dual_t)
    size = np.where(flips, 1 - k.radius, k.radius)
    p = v.p * exp(1j * pi * np.where(flips, k.ang2, k.ang1))
    chord = np.sqrt(1 - p.imag**2)
    share = (1 - p.real / chord) / 2
    upper = exp(1j * np.arccos(2 * chord - 1)) * (share * size + 1 - share) + share * (size - 1)
    inner = np.where(p.imag > 0, upper, p * (1 - size) + size) * (1 - 2 * flips)
    return v.w * np.where(v.r < 1, inner, k.outside * v.p)


@case(angle=0.4, ratio=0.3)
def xheart(v, k):
    p = (4 * v.x + (6 + 2 * k.ratio) * 1j * v.y) / (v.r**2 + 4) * 1j ** (0.5 + k.angle / 4)
    return v.w * (p.real + 1j * p.imag * np.sign(p.real))


def wdisc(v, k):
    angle = pi / (v.r + 1)
    return v.w / pi * (1j * v.theta * np.sin(angle) - abs(v.theta) * np.cos(angle))


@case(radius=0.7)
def layered_spiral(v, k):
    return v.w * k.radius * v.x * exp(1j * v.r**2)


@case(n=3)
@case(n=-2, parity=3)
def npolar(v, k):
    def root(p):
        return v.w * p ** (1 / k.n) * exp(2j * pi * floor(abs(k.n) * v.random()) / k.n)

    if k.parity % 2:
        return k.parity * root(v.p)
    p = root(v.w / pi * (v.phi + 1j * np.log(v.r)))
    return v.w / pi * (np.log(abs(p)) + 1j * np.arctan2(p.real, p.imag))


def unpolar(v, k):
    return v.w / (2 * pi) * 1j * exp(-1j * v.p)


@case(power=4.7, dist=1.4)
def sphericalN(v, k):
    turn = exp(2j * pi * floor(k.power * v.random()) / floor(k.power))
    return v.w * turn * v.p / v.r ** (1 + k.dist)


def twoface(v, k):
    return v.w * np.where(v.x > 0, 1 / v.p.conj(), v.p)


@case(shiftx=-0.6, shifty=1.5, w=-0.8)
def sigmoid(v, k):
    def part(a, shift):
        top, rate = (np.sign(shift), 1 / shift) if abs(shift) < 1 else (1, shift)
        return 2 * top / (1 + exp(-5 * rate * a)) - 1

    return abs(v.w) * (part(v.x, k.shiftx) + 1j * part(v.y, k.shifty))


@case(c1=0.4, c2=0.3)
@case(dialect="fractorium")
def post_curl(v, k):
    outer, inner = (v.w, 1) if v.dialect == "fractorium" else (1, v.w)
    return Result(outer * v.p / np.polyval([inner * k.c2, inner * k.c1, 1], v.p), outer * v.z)


def post_spherical(v, k):
    return Result(v.w / v.p.conj(), v.z)
