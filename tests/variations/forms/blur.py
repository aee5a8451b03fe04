import numpy as np

from tests.variations.trial import case


def blur(v, k):
    return v.w * v.random() * np.exp(2j * np.pi * v.random())


def noise(v, k):
    spot = blur(v, k)
    return v.x * spot.real + 1j * v.y * spot.imag


def gaussian_blur(v, k):
    return v.w * v.bell() * np.exp(2j * np.pi * v.random())


pre_blur = gaussian_blur


@case(angle=0.6)
def radial_blur(v, k):
    amount, angle = v.w * v.bell(), k.angle * np.pi / 2
    spun = v.r * np.exp(1j * (v.theta + np.sin(angle) * amount))
    return spun + (np.cos(angle) * amount - 1) * v.p


def square(v, k):
    return v.w * (v.random() + 1j * v.random() - 0.5 - 0.5j)


@case(slices=4, rotation=0.5, thickness=0.3)
def pie(v, k):
    piece, reach = np.floor(v.random() * k.slices + 0.5), v.random()
    angle = k.rotation + 2 * np.pi * (piece + v.random() * k.thickness) / k.slices
    return v.w * reach * np.exp(1j * angle)


def arch(v, k):
    angle = v.random() * v.w * np.pi
    return v.w * np.sin(angle) * (1 + 1j * np.tan(angle))


def rays(v, k):
    return v.w**2 * np.tan(v.w * v.random() * np.pi) / v.r**2 * (np.cos(v.x) + 1j * np.sin(v.y))


def blade(v, k):
    return v.w * v.x * (1 + 1j) * np.exp(-1j * v.random() * v.w * v.r)


def twintrian(v, k):
    angle = v.random() * v.w * v.r
    depth = np.log10(np.sin(angle) ** 2) + np.cos(angle)
    return v.w * v.x * (depth + 1j * (depth - np.sin(angle) * np.pi))


@case(petals=3, holes=0.2)
def flower(v, k):
    return v.w * (v.random() - k.holes) * np.cos(k.petals * v.theta) * np.exp(1j * v.theta)


@case(eccentricity=0.7, holes=0.3)
def conic(v, k):
    outline = k.eccentricity / (1 + k.eccentricity * np.cos(v.theta))
    return v.w * (v.random() - k.holes) * outline * np.exp(1j * v.theta)


@case(height=1.8, width=1.3)
def parabola(v, k):
    across = k.height * np.sin(v.r) ** 2 * v.random()
    return v.w * (across + 1j * k.width * np.cos(v.r) * v.random())
