import numpy as np

from tests.variations.trial import Result, case


def linear(v, k):
    return v.w * v.p


@case()
@case(dialect="jwildfire")
def spherical(v, k):
    return v.w / v.p.conj()


def eyefish(v, k):
    return v.w * 2 * v.p / (v.r + 1)


def fisheye(v, k):
    return 1j * eyefish(v, k).conj()


def bubble(v, k):
    size = v.r**2 / 4 + 1
    return Result(v.w * v.p / size, v.w * (2 / size - 1))


def hemisphere(v, k):
    slope = np.arctan(v.r)
    return Result(v.w * np.sin(slope) * np.exp(1j * v.theta), v.w * np.cos(slope))


def power(v, k):
    return v.w * v.r ** np.sin(v.phi) * np.exp(1j * v.phi)


def rings(v, k):
    c = v.map.e**2
    return v.w * ((v.r + c) % (2 * c) - c + v.r * (1 - c)) * np.exp(1j * v.phi)


@case(val=0.7)
def rings2(v, k):
    c = k.val**2
    return v.w * ((v.r + c) % (2 * c) - c + v.r * (1 - c)) * np.exp(1j * v.theta)


@case(low=0.3, high=1.3, waves=5)
def blob(v, k):
    return v.w * v.p * (k.low + (k.high - k.low) / 2 * (np.sin(k.waves * v.phi) + 1))


@case(sides=4, power=1.5, circle=0.8, corners=1.2)
def ngon(v, k):
    sector = 2 * np.pi / k.sides
    off = (v.theta + sector / 2) % sector - sector / 2
    return v.w * v.p * (k.corners * (1 / np.cos(off) - 1) + k.circle) / v.r**k.power


def cross(v, k):
    return v.w * v.p / abs((v.p**2).real)


def loonie(v, k):
    return v.w * np.where(v.r < v.w, np.sqrt(v.w**2 - v.r**2), v.r) * np.exp(1j * v.theta)


def scry(v, k):
    return np.exp(1j * v.theta) / (v.r**2 + 1 / v.w)


def butterfly(v, k):
    size = np.sqrt(abs(v.x * v.y) / (v.x**2 + 4 * v.y**2))
    return v.w * 1.3029400317411198 * size * (v.x + 2j * v.y)


@case(rnd=0.3, m=5, n1=2, n2=3, n3=7, holes=0.4)
def super_shape(v, k):
    angle = k.m / 4 * v.theta + np.pi / 4
    outline = (abs(np.cos(angle)) ** k.n2 + abs(np.sin(angle)) ** k.n3) ** (-1 / k.n1)
    reach = k.rnd * v.random() + (1 - k.rnd) * v.r - k.holes
    return v.w * reach * outline * np.exp(1j * v.theta)
