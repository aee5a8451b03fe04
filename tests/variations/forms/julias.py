import numpy as np

from tests.variations.trial import Result, case

_MAPPED = {"power": -3, "dist": 1.4, "a": 0.8, "b": 0.3, "c": -0.4, "d": 1.2, "e": 0.2, "f": -0.1}


def _mapped(v, k):
    return k.a * v.x + k.b * v.y + k.e + 1j * (k.c * v.x + k.d * v.y + k.f)


def _turned(v, angle, power):
    return np.exp(1j * (angle + 2 * np.pi * np.floor(abs(power) * v.random())) / power)


def _either(v, value):
    return np.where(v.random() < 0.5, value, -value)


def _area_cosine(u):
    return np.log(u + np.sqrt(u * u - 1))


@case(_MAPPED)
def julian2(v, k):
    u = _mapped(v, k)
    return v.w * abs(u) ** (k.dist / k.power) * _turned(v, np.angle(u), k.power)


@case(_MAPPED)
@case(dialect="jwildfire")
def julian3Dx(v, k):
    z = (v.x if v.dialect == "jwildfire" else v.z) / abs(k.power)
    scale = v.w * np.hypot(v.r, z) ** (k.dist / k.power - 1)
    return Result(scale * v.r * _turned(v, np.angle(_mapped(v, k)), k.power), scale * z)


@case(power=-5, divisor=3)
def juliaq(v, k):
    return v.w * v.p ** (k.divisor / k.power) * _turned(v, 0, k.power)


@case(re=-3, im=4, dist=1.3)
@case(re=2.5)
def juliac(v, k):
    angle = v.theta + 2 * np.pi * np.fmod(np.floor(2**15 * v.random()), k.re)
    return v.w * np.exp((k.dist * np.log(v.r) + 1j * angle) * complex(1 / k.re, k.im / 100))


def glynnia(v, k):
    d, side = v.r + v.x, np.where(v.r < 1, -1, 1)
    first = (side * np.sqrt(d) - 1j * v.y / np.sqrt(d)) / np.sqrt(2)
    second = (side * d + 1j * v.y) / np.sqrt(v.r * (v.y**2 + d**2))
    return v.w * np.where(v.random() > 0.5, first, second)


def acosech(v, k):
    return v.w * 2 / np.pi * _either(v, 1j * _area_cosine(1 / v.p).conj())


@case(P1=0.8, P2=0.3)
@case(P1=0.8, P2=0.3, inverse=1)
def joukowski(v, k):
    center = complex(-k.P2, 0.2)
    if not k.inverse:
        return v.w * (v.p + center + k.P1**2 / (v.p + center))
    one, other = ((v.p + s * np.sqrt(v.p**2 - 4 * k.P1**2)) / 2 - center for s in (1, -1))
    return v.w * np.where(abs(one) > abs(other), one, other)


def acosh(v, k):
    return v.w * 2 / np.pi * _either(v, _area_cosine(v.p))


def acoth(v, k):
    return v.w / np.pi * 1j * np.log((v.p + 1) / (v.p - 1)).conj()


def arcsinh(v, k):
    return v.w * 2 / np.pi * np.log(v.p + np.sqrt(v.p**2 + 1))


def arctanh(v, k):
    return v.w * 2 / np.pi * np.log((1 + v.p) / (1 - v.p))


def arcsech2(v, k):
    u = v.w * 2 / np.pi * np.log(1 / v.p + np.sqrt(1 / v.p + 1) * np.sqrt(1 / v.p - 1))
    return 1j * u.imag - np.sign(u.imag) * (u.real + 1j)


@case(re_div=1.5, im_div=0.4)
@case(mode=1)
@case(mode=2)
def julia_outside(v, k):
    u, power = (v.p, 1) if k.mode == 1 else (np.sqrt(v.p), 2)
    u = (u + 1) ** power / (u - 1) ** power
    return v.w * (u if k.mode == 2 else _either(v, np.sqrt(u))) / complex(k.re_div, k.im_div)


@case(
    {"power": 0.3, "y2_mult": 1.2, "a2x_mult": 0.8, "a2y_mult": 1.3, "a2y_add": 0.2}
    | {"cos_mult": 0.6, "y_mult": 0.7, "center": 2, "x2y2_add": 0.1}
)
def inverted_julia(v, k):
    size = (v.x**2 + v.y**2 * k.y2_mult) ** k.power + k.x2y2_add
    root = _turned(v, np.angle(v.y * k.a2y_mult + k.a2y_add + 1j * v.x * k.a2x_mult), 2)
    return (
        v.w * np.cos(size * k.cos_mult) * (root.imag + 1j * root.real * k.y_mult) / size / k.center
    )


@case(_MAPPED, col=0.3)
def julian2dc(v, k):
    u = _mapped(v, k)
    turns = (np.angle(u) / 2 / np.pi + np.floor(abs(k.power) * v.random())) / k.power
    reach = v.w * abs(u) ** (k.dist / k.power)
    color = abs(reach * k.col + turns * (1 - k.col)) % 1
    return Result(reach * np.exp(2j * np.pi * turns), color=color)


@case(power=-5, divisor=3)
def julia3Dq(v, k):
    latitude = np.arctan2(v.z * abs(k.divisor / k.power), v.r)
    reach = v.w * (v.r / np.cos(latitude)) ** (k.divisor / k.power)
    turn = _turned(v, k.divisor * v.theta, k.power)
    return Result(reach * np.cos(latitude) * turn, reach * np.sin(latitude))


@case(freqx=1.5, freqy=3, scalex=0.4, scaley=0.7, incx=0.2, incy=-0.3, power=3)
def wavesn(v, k):
    u = v.w * v.p ** (1 / k.power) * _turned(v, 0, k.power)
    across = np.sin(k.freqx * u.imag) * (k.scalex + abs(u.real) * k.incx)
    upward = np.sin(k.freqy * u.real) * (k.scaley + abs(u.imag) * k.incy)
    return v.w * (u + (across + 1j * upward) / 2)


@case(n=-3, a=1.4, b=0.3, separ=0.7)
def juliaNab(v, k):
    turn = _turned(v, np.arctan(v.y / abs(v.x) ** k.separ), abs(k.n))
    return Result(v.w * v.r ** (k.a / abs(k.n)) * turn + k.b + 1j * k.b, v.z, sum_z=0)


@case(rscale=1.2, dscale=0.8, rthresh=0.7, ythresh=-0.3)
def glynnia3(v, k):
    r = k.rscale * v.r
    side, d = np.where((r > k.rthresh) & (v.y > k.ythresh), 1, -1), k.dscale * np.sqrt(r + v.x)
    second = np.exp(1j * np.arctan2(v.y, side * k.dscale * (r + v.x))) / np.sqrt(r)
    return v.w * np.where(v.random() > 0.5, (side * d - 1j * v.y / d) / np.sqrt(2), second)
