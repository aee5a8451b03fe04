import numpy as np

from tests.variations.trial import Result, case


def _in_space(vector, **more):
    return Result(vector[0] + 1j * vector[1], vector[2], **more)


def linear3D(v, k):
    return Result(v.w * v.p, v.w * v.z)


def spherical3D(v, k):
    point = np.array([v.x, v.y, v.z])
    return _in_space(v.w * point / (point**2).sum(axis=0))


def _root(v, power):
    return np.exp(1j * (v.theta + 2 * np.pi * np.floor(abs(power) * v.random())) / power)


@case(power=-3)
@case()
def julia3D(v, k):
    latitude = np.arctan2(v.z / abs(k.power), v.r)
    reach = v.w * np.hypot(v.r, v.z / k.power) ** (1 / k.power)
    return Result(reach * np.cos(latitude) * _root(v, k.power), reach * np.sin(latitude))


@case(power=-3)
def julia3Dz(v, k):
    reach = v.w * v.r ** (1 / k.power)
    return Result(reach * _root(v, k.power), reach * v.z / v.r / abs(k.power))


@case(cx=0.3, cy=-0.4, cz=0.2)
@case(dialect="jwildfire")
def curl3D(v, k):
    """An inversion, a shift, and the inversion again."""
    point = np.array([v.x, v.y, v.z])
    shifted = point / (point**2).sum(axis=0) + [[k.cx], [-k.cy], [k.cz]]
    return _in_space(v.w * shifted / (shifted**2).sum(axis=0))


def blur3D(v, k):
    reach, around, down = v.w * v.bell(), np.exp(2j * np.pi * v.random()), np.pi * v.random()
    return Result(reach * np.sin(down) * around, reach * np.cos(down))


def zblur(v, k):
    return Result(z=v.w * v.bell())


def ztranslate(v, k):
    return Result(z=v.w)


def zscale(v, k):
    return Result(z=v.w * v.z)


def zcone(v, k):
    return Result(z=v.w * v.r)


def flatten(v, k):
    return Result(v.p, 0)


def rotate_x(v, k):
    sin, cos = np.sin(v.w * np.pi / 2), np.cos(v.w * np.pi / 2)
    return _in_space([v.x, sin * v.z + cos * v.y, cos * v.z - sin * v.y], sum=1j * v.sum.imag)


def rotate_y(v, k):
    sin, cos = np.sin(v.w * np.pi / 2), np.cos(v.w * np.pi / 2)
    return _in_space([cos * v.x - sin * v.z, v.y, sin * v.x + cos * v.z], sum=v.sum.real)


def rotate_z(v, k):
    sin, cos = np.sin(v.w * np.pi / 2), np.cos(v.w * np.pi / 2)
    return _in_space([sin * v.y + cos * v.x, cos * v.y - sin * v.x, v.z], sum_z=0)
