import numpy as np

from tests.variations.trial import case


def swirl(v, k):
    return v.w * v.r * np.exp(1j * (v.theta + np.pi / 2 - v.r**2))


def horseshoe(v, k):
    return v.w * v.r * np.exp(2j * v.theta)


def heart(v, k):
    return v.w * v.r * (np.sin(v.phi * v.r) - 1j * np.cos(v.phi * v.r))


def _fanned(angle, size, shift):
    width = np.pi * size**2
    return np.where(np.fmod(angle + shift, width) > width / 2, angle - width / 2, angle + width / 2)


def fan(v, k):
    return v.w * v.r * np.exp(1j * _fanned(v.phi, v.map.e, v.map.f))


@case(x=0.6, y=0.4)
def fan2(v, k):
    angle = _fanned(v.phi, k.x, k.y)
    return v.w * v.r * (np.sin(angle) + 1j * np.cos(angle))


@case(inside=0.3, outside=-0.6)
def whorl(v, k):
    return v.w * v.p * np.exp(1j * np.where(v.r < v.w, k.inside, k.outside) / (v.w - v.r))


@case(spin=1, space=0.4, twist=3, x=0.3, y=-0.2)
def lazysusan(v, k):
    arm = v.x - k.x + 1j * (v.y + k.y)
    r, angle = abs(arm), np.angle(arm)
    within = r * np.exp(1j * (angle + k.spin + k.twist * (v.w - r)))
    return v.w * np.where(r < v.w, within, (r + k.space) * np.exp(1j * angle)) + k.x - 1j * k.y


def _wedged(angle, k):
    sector = np.floor((k.count * angle + np.pi) / (2 * np.pi))
    return np.exp(1j * (angle * (1 - k.angle * k.count / (2 * np.pi)) + sector * k.angle))


@case(angle=0.6, hole=0.2, count=3, swirl=0.4)
def wedge(v, k):
    return v.w * (v.r + k.hole) * _wedged(v.theta + k.swirl * v.r, k)


@case(angle=0.6, hole=0.2, count=3, swirl=0.4)
def wedge_sph(v, k):
    return v.w * (1 / v.r + k.hole) * _wedged(v.theta + k.swirl / v.r, k)


@case(angle=0.5, count=3, power=-2, dist=0.8)
def wedge_julia(v, k):
    root = (v.theta + 2 * np.pi * np.floor(abs(k.power) * v.random())) / k.power
    return v.w * v.r ** (k.dist / k.power) * _wedged(root, k)
