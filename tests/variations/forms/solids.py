import numpy as np
from numpy import cos, pi, sin

from tests.variations.trial import Result, case


def _result(x, y, z):
    return Result(x + 1j * y, z)


@case(r=0.6, a=0.4, b=0.3)
def poincare3D(v, k):
    a, b, u = k.a * pi / 2, k.b * pi / 2, np.array([v.x, v.y, v.z])
    c = k.r * np.array([[-cos(a) * cos(b)], [sin(a) * cos(b)], [-sin(b)]])
    parts, squared = 2 * c * u, (u * u).sum(0)
    above = u * (2 * c * c - k.r**2 + 1) + c * (parts.sum(0) - parts - squared - 1)
    return _result(*v.w * above / (k.r**2 * squared - parts.sum(0) + 1))


@case(invert=1, exponent=1.4)
def spherical3D_wf(v, k):
    scale = v.w * (-1) ** k.invert / np.hypot(v.r, v.z) ** k.exponent
    return Result(scale * v.p, scale * v.z)


@case(x=0.7, y=1.3, z=2)
@case(x=0.7, dialect="jwildfire")
def sph3D(v, k):
    depth = k.x if v.dialect == "jwildfire" else k.z
    scale = v.w / np.linalg.norm([k.x * v.x, k.y * v.y, depth * v.z], axis=0) ** 2
    return Result(scale * v.p, scale * v.z)


@case(powX=0.7, powY=1.5, powZ=2)
def linearT3D(v, k):
    pairs = (v.x, k.powX), (v.y, k.powY), (v.z, k.powZ)
    return _result(*(v.w * a * abs(a) ** (power - 1) for a, power in pairs))


@case(r=2, n=3, inv=0.6, sor=0.7)
def taurus(v, k):
    ring = v.w * (k.inv * k.r + (1 - k.inv) * k.r * cos(k.n * v.x) + sin(v.y))
    return _result(ring * cos(v.x), ring * sin(v.x), v.w * k.sor * cos(v.y) + v.y - k.sor * v.y)


def whitney_umbrella(v, k):
    return _result(v.w * v.x * v.y, v.w * v.x, v.w * v.y**2)


@case(width=1.4, Zshape=0.6, scale1=1.5, scale2=0.7, style=-0.4)
@case(style=0.9)
def petal3D_apo(v, k):
    x, y = (v.w * cos(v.x) * (wave(v.x) * cos(v.y)) ** 3 for wave in (cos, sin))
    base = (v.x * (abs(k.scale1) - 1) * (abs(k.scale1) > 1) - sin(pi * k.scale1 * v.x)) / 2
    ridged, smooth = base + sin(abs(pi * k.scale2 * v.y)), base + y * k.width * k.scale2 / 2
    share = max(1 - 2 * k.style**2, 0)
    height = share * ridged + (1 - share) * np.sign(k.style) * smooth
    return _result(x, y * k.width, v.w * k.Zshape * height)


@case(ztranslate=0.3)
def post_zscale_wf(v, k):
    return Result(v.p, v.w * v.z + k.ztranslate)
