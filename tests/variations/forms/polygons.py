import numpy as np
from numpy import exp, pi

from tests.variations.trial import case

_WAYS, _CORNERS = np.arange(-1, 10, 2), np.array([1 - 1j, 1 + 1j, -1 + 1j, -1 - 1j] * 2)[:6]


def _on_square(way):
    return np.interp(way, _WAYS, _CORNERS)


def _square_polar(v):
    size, quarter = np.maximum(abs(v.x), abs(v.y)), np.rint(2 * v.theta / pi) % 4
    return size, 2 * quarter + (v.p / 1j**quarter).imag / size


def squarize(v, k):
    return v.w * v.r * _on_square(v.theta % (2 * pi) * 4 / pi)


@case(power=3)
def squish(v, k):
    size, way = _square_polar(v)
    return v.w * size * _on_square((way + 8 * np.floor(k.power * v.random())) / k.power)


@case(spin_in=0.3, spin_out=1.4, space=0.2)
def lazyTravis(v, k):
    size, way = _square_polar(v)
    inner, outer = (_on_square((way + 4 * spin) % 8) for spin in (k.spin_in, k.spin_out))
    return v.w * np.where(size > v.w, (size + k.space) * outer, size * inner)


def _polygon(v, k):
    turned = v.p * exp(2j * pi * np.arange(k.sides) / k.sides)[:, None]
    sides = turned.real * np.cos(k.star * pi / 2) - abs(turned.imag) * np.sin(k.star * pi / 2)
    reach = sides.max(axis=0) * np.cos(k.circle * pi / 2) + v.r * np.sin(k.circle * pi / 2)
    return reach, reach * (reach if k.sides > 2 else abs(reach))


@case(sides=5, star=-0.3, circle=0.2)
@case(sides=2, star=0.2, extent=0.5)
def loonie2(v, k):
    squared = _polygon(v, k)[1]
    excess = np.sqrt(v.w**2 / abs(squared) - 1)
    return v.w * v.p * np.select([squared < 0, squared < v.w**2], [1 / excess, excess], 1)


@case(extent=0.4)
def loonie3(v, k):
    squared = np.where(v.x > 0, v.r**4 / v.x**2, np.inf)
    return v.w * v.p * np.where(squared < v.w**2, np.sqrt(v.w**2 / squared - 1), 1)


@case(sides=3, star=0.2, circle=0.3)
@case(sides=1, star=0.7)
def scry2(v, k):
    reach, squared = _polygon(v, k)
    return v.p / reach / (squared + 1 / v.w)


_SHAPES = {"hypergon": 0.5, "hypergon_n": 3, "hypergon_r": 1.2, "lituus": 0.2, "lituus_a": 0.5}
_SHAPES |= {"star": 0.3, "star_n": 6, "star_slope": 1, "super": 0.4, "super_m": 5}
_SHAPES |= {"super_n1": 2, "super_n2": 1.5, "super_n3": 3}


def _outline(angle, k):
    slope, other = (
        abs(np.tan(abs(angle) % (2 * pi / n) - pi / n)) for n in (k.hypergon_n, k.star_n)
    )
    center, secant, steep = np.hypot(1, k.hypergon_r), np.hypot(1, slope), np.tan(k.star_slope)
    arc = np.where(secant >= center, 1, (center - np.sqrt(center**2 - secant**2)) / secant)
    spike = np.hypot(1, other) * abs(steep / (other + steep))
    t = angle * k.super_m / 4
    shape = (abs(np.cos(t)) ** k.super_n2 + abs(np.sin(t)) ** k.super_n3) ** (-1 / k.super_n1)
    spiral = (angle / pi + 1) ** -k.lituus_a
    return k.hypergon * arc + k.star * spike + k.lituus * spiral + k.super * shape


@case(_SHAPES)
def x(v, k):
    return v.w * v.p * np.hypot(1, _outline(v.theta, k) / v.r)


@case(_SHAPES)
def y(v, k):
    return v.w * _outline(v.theta, k) ** 2 / v.p.conj()


@case(_SHAPES)
def z(v, k):
    return v.w * v.p * (1 + _outline(v.theta, k) / v.r)


@case(_SHAPES, angle=2)
def w(v, k):
    turned, limit = v.p * exp(1j * k.angle), _outline(v.theta, k)
    return v.w * np.where(v.r <= limit, turned * _outline(np.angle(turned), k) / limit, v.p)
