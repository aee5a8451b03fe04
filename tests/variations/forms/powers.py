import numpy as np

from tests.variations.trial import case


def exp(v, k):
    return v.w * np.exp(v.p)


def exponential(v, k):
    return v.w * np.exp(v.x - 1) * (np.cos(np.pi * v.y) + 1j * np.sin(np.pi * v.y))


@case()
@case(base=10)
def log(v, k):
    return v.w * (np.emath.logn(k.base, v.r) + 1j * v.theta)


def julia(v, k):
    root = np.sqrt(v.r) * np.exp(0.5j * v.phi)
    # Either sign is as likely, and the program takes the root with a positive larger part.
    root *= np.sign(np.where(v.y < 0, root.imag, root.real))
    return v.w * np.where(v.random() < 0.5, -root, root)


@case(power=-3, dist=1.4)
def julian(v, k):
    turns = np.floor(abs(k.power) * v.random())
    return v.w * v.r ** (k.dist / k.power) * np.exp(1j * (v.theta + 2 * np.pi * turns) / k.power)


@case(power=4, dist=2.5)
def juliascope(v, k):
    turns = np.floor(abs(k.power) * v.random())
    angle = (2 * np.pi * turns + (-1) ** turns * v.theta) / k.power
    return v.w * v.r ** (k.dist / k.power) * np.exp(1j * angle)


@case(r=1.6, i=0.5, power=2.5)
def cpow(v, k):
    branch = np.exp(2j * np.pi * np.floor(k.power * v.random()) / k.power)
    return v.w * v.p ** (complex(k.r, k.i) / k.power) * branch


@case(beta=1.1)
def escher(v, k):
    return v.w * v.p ** ((1 + np.exp(1j * k.beta)) / 2)
