import numpy as np

from tests.variations.trial import case


def polar(v, k):
    return v.w * (v.phi / np.pi + 1j * (v.r - 1))


def polar2(v, k):
    return v.w / np.pi * (v.phi + 1j * np.log(v.r))


def handkerchief(v, k):
    return v.w * v.r * (np.sin(v.phi + v.r) + 1j * np.cos(v.phi - v.r))


def ex(v, k):
    one, other = np.sin(v.phi + v.r) ** 3, np.cos(v.phi - v.r) ** 3
    return v.w * v.r * (one + other + 1j * (one - other))


def disc(v, k):
    return v.w * v.phi / np.pi * (np.sin(np.pi * v.r) + 1j * np.cos(np.pi * v.r))


@case(rot=0.8, twist=7)
def disc2(v, k):
    t, beyond = k.rot * np.pi * (v.x + v.y), 1 + k.twist - 2 * np.pi
    across = np.sin(t) + (np.cos(k.twist) - 1) * beyond
    return v.w * v.phi / np.pi * (across + 1j * (np.cos(t) + np.sin(k.twist) * beyond))


def spiral(v, k):
    return v.w / v.r * (np.cos(v.phi) + np.sin(v.r) + 1j * (np.sin(v.phi) - np.cos(v.r)))


def hyperbolic(v, k):
    return v.w * (np.sin(v.phi) / v.r + 1j * v.r * np.cos(v.phi))


def diamond(v, k):
    return v.w * (np.sin(v.phi) * np.cos(v.r) + 1j * np.cos(v.phi) * np.sin(v.r))


def secant2(v, k):
    secant = 1 / np.cos(v.w * v.r)
    return v.w * (v.x + 1j * (secant - np.sign(secant)))
