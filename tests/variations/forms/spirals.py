import numpy as np
from numpy import exp, floor, log, pi

from tests.variations.trial import case


@case(base=3, dialect="jwildfire")
def log_apo(v, k):
    return v.w * (log(v.r) / log(k.base) + 1j * v.theta)


@case(base=2, fix_period=0.7)
def log_db(v, k):
    steps = np.array([0, 0, 0, -2, -1, 0, 1, 2, 0, 0])
    turns = sum(steps[(10 * v.random()).astype(int)] for _ in range(7))
    return v.w * (log(v.r) / log(np.e * k.base) + 1j * (v.theta + turns * pi * k.fix_period))


@case(c=0.6, power=3)
@case()
def murl(v, k):
    c = k.c / (k.power - 1 or 1)
    return v.w * (c + 1) * v.p / (c * v.p**k.power + 1)


@case(c=0.4, power=5)
def murl2(v, k):
    return v.w * v.p * ((k.c + 1) / (k.c * v.p**k.power + 1)) ** (2 / k.power)


@case(
    re_a=0.8, re_b=0.3, re_c=0.2, re_d=1.1, im_a=0.1, im_b=-0.4, im_c=0.5, im_d=0.2, power=3, dist=2
)
def mobiusN(v, k):
    a, b, c, d = (complex(vars(k)[f"re_{n}"], vars(k)[f"im_{n}"]) for n in "abcd")
    stretch = 4 * k.dist / k.power
    p = v.r**stretch * (v.p / v.r) ** k.power
    p = (a * p + b) / (c * p + d)
    angle = (np.angle(p) + 2 * pi * floor(k.power * v.random())) / k.power
    return v.w * abs(p) ** (1 / stretch) * exp(1j * angle)


@case(power=-3, dist=1.5, x_distort=0.3, y_distort=-0.4)
def phoenix_julia(v, k):
    angle = np.angle(v.p + k.x_distort * v.x + 1j * k.y_distort * v.y)
    turns = floor(abs(k.power) * v.random())
    return v.w * exp((k.dist * (log(v.r) + 1j * angle) + 2j * pi * turns) / k.power)


@case(numerator=2, denominator=3, root=0.8, correctn=1.5, correctd=-2)
def pow_block(v, k):
    angle = v.theta + 2 * pi * k.root * floor(k.denominator * v.random())
    logarithm = log(v.r) * abs(k.correctd) / k.correctn + 1j * angle
    return v.w * exp(logarithm * k.numerator / k.denominator)


@case(a=0.3, b=0.2, c=-0.5, d=0.7, e=0.1, f=0.6, g=0.4, h=1.2)
def rational3(v, k):
    return v.w * np.polyval([k.a, k.b, k.c, k.d], v.p) / np.polyval([k.e, k.f, k.g, k.h], v.p)


@case(shift=1.7)
def swirl3(v, k):
    return v.w * v.p * v.r ** (1j * k.shift)


def spiralwing(v, k):
    return v.w * np.sin(v.y**2) * exp(1j * v.x**2) / v.r**2


@case({"in": 0.4, "out": -0.7})
def ortho(v, k):
    p = np.where(v.r < 1, v.p, 1 / v.p.conj())
    center = (abs(p) ** 2 + 1) / (2 * abs(p.real))
    radius = np.hypot(abs(p.real) - center, p.imag)
    half, slide = np.arctan(1 / radius), np.where(v.r < 1, vars(k)["in"], k.out)
    angle = np.fmod(slide * half + np.arcsin(p.imag / radius) + half, 2 * half) - half
    p = np.sign(v.x) * (center - radius * np.cos(angle)) + 1j * radius * np.sin(angle)
    return v.w * np.where(v.r < 1, p, 1 / p.conj())


def panorama1(v, k):
    return v.w * (v.phi / pi + 1j * (np.sin(np.arctan(v.r)) - 0.5))


def panorama2(v, k):
    return v.w * (v.phi / pi + 1j * (0.5 - 1 / (1 + v.r)))
