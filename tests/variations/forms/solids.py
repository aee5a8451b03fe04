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


@case(x=0.7, y=1.2, z=0.4)
def ovoid3d(v, k):
    return _result(*v.w * np.array([k.x * v.x, k.y * v.y, k.z * v.z]) / (v.r**2 + v.z**2))


@case(x=0.1, y=0.2, z=0.3, w=-0.8)
@case(dialect="jwildfire", w=-0.5)
def octagon(v, k):
    u = np.array([v.x, v.y, v.z])
    plain = v.w * u * np.array([[1], [1], [v.dialect != "jwildfire"]])
    scale = v.w / (v.x**4 + v.y**4 + 2 * v.z**2)
    first = np.where(scale < 2, scale * u, plain)
    second = np.where(scale >= 0, v.w * u / (abs(v.x) + abs(v.y) + 2 * v.z**0.5), plain)
    return _result(*first + second + v.w * (u + np.sign(u) * [[k.x], [k.y], [k.z]]))


@case(x=0.2, y=0.3, z=0.4, c=0.8)
@case(extent=0)
def popcorn2_3D(v, k):
    x, y, lift = sin(np.tan(k.c * v.y)), sin(np.tan(k.c * v.x)), v.w**2 * sin(np.tan(k.c))
    height = lift * k.z * v.z if v.z.any() else lift * v.theta * (1 + lift * k.z)
    return Result(v.w * (v.p + k.x * x + 1j * k.y * y) / 2, height)


@case()
@case(extent=0)
def roundspher3D(v, k):
    made = cos(v.r) * (v.z == 0)
    squared = v.r**2 + (v.z + made) ** 2
    scale = v.w**2 / squared / (1 / squared + 4 / pi**2)
    return Result(scale * v.p, made + scale * (v.z + made))


def scry_3D(v, k):
    reach = np.hypot(v.r, v.z)
    return _result(*np.array([v.x, v.y, v.z]) / (reach**3 + reach / v.w))


def sinusoidal3d(v, k):
    return _result(*v.w * np.array([sin(v.x), sin(v.y), np.arctan((v.x / v.y) ** 2) * cos(v.z)]))


@case(x=0.3, y=-0.2, z=0.5)
def splits3D(v, k):
    return _result(*(v.w * (a + np.sign(a) * b) for a, b in ((v.x, k.x), (v.y, k.y), (v.z, k.z))))


@case(n=3)
def svf(v, k):
    sphere = np.array([cos(v.y) * cos(v.x), cos(v.y) * sin(v.x), sin(v.y)])
    return _result(*v.w * cos(k.n * v.y) * sphere)


def tangent3D(v, k):
    return _result(v.w * sin(v.x) / cos(v.y), v.w * np.tan(v.y), v.w * np.tan(v.x))


@case(axis=3, wavelen=0.8, phase=1, damping=0.2, centre_x=0.1, centre_y=0.2, centre_z=0.3)
@case(axis=2)
@case(axis=1)
@case()
def pre_wave3D_wf(v, k):
    u = np.array([v.x, v.y, v.z])
    off = u - [[k.centre_x], [k.centre_y], [k.centre_z]]
    along = np.eye(3)[:, [int(k.axis - 1)]] if k.axis < 3 else off / np.linalg.norm(off, axis=0)
    cycles = np.linalg.norm(off * (1 - along) if k.axis < 3 else off, axis=0) / k.wavelen
    return _result(*u + along * v.w * np.exp(-k.damping * cycles) * sin(2 * pi * cycles + k.phase))


@case(extent=0.5)
def loonie_3D(v, k):
    reach = np.hypot(v.r, v.z)
    scale = v.w * np.where(reach < v.w, np.tan(np.arccos(reach / v.w)), 1)
    return Result(scale * v.p, scale * v.z / 2)


@case(centre_x=0.2, centre_y=-0.1)
def onion(v, k):
    center, shoulder = complex(k.centre_x, k.centre_y), v.w / 2**0.5
    reach = abs(v.p - center)
    new = np.minimum(reach, 2 * v.w - reach)
    ball = np.sign(reach - v.w) * np.sqrt(v.w**2 - new**2)
    height = np.where(reach < 2 * v.w - shoulder, ball, np.expm1(shoulder - new) + shoulder)
    return Result(center + (v.p - center) * new / reach, v.z + height)


def pyramid(v, k):
    cubes = np.array([v.x, v.y, abs(v.z)]) ** 3
    return _result(*v.w * cubes / abs(cubes).sum(0))


@case(circle_a=2, circle_b=3, shift_x=0.1, shift_y=0.2, shift_z=0.3, stretch=0.7)
def sphere_nja(v, k):
    center, z = complex(k.shift_x, k.shift_y), v.z - k.shift_z
    t = abs(v.p - center) / k.stretch - pi / 2
    out = center + v.w * cos(t) * (1 + z) * np.exp(1j * np.angle(v.p - center))
    return Result(out, k.shift_z + v.w * sin(t) + z * sin(t) / v.w)


_WOBBLES = [f"{a}_{b}" for a in ("theta", "phi", "r") for b in ("period", "phase", "amp")]


@case(dict(zip(_WOBBLES, (2, 0.3, 0.4, 3, 0.5, 0.2, 1.5, 0.7, 0.05), strict=True)))
def post_heat(v, k):
    def wobble(name, reach):
        period, phase, size = (vars(k)[f"{name}_{key}"] for key in ("period", "phase", "amp"))
        return v.w * size * sin(2 * pi * reach / period + phase / period)

    reach = np.hypot(v.r, v.z) + wobble("r", np.hypot(v.r, v.z))
    around, down = v.theta + wobble("theta", reach), np.arccos(v.z / reach) + wobble("phi", reach)
    return _result(*reach * np.array([cos(around) * sin(down), sin(around) * sin(down), cos(down)]))


def pre_sinusoidal3d(v, k):
    x, y = v.w * sin(v.x), v.w * sin(v.y)
    return _result(x, y, v.w * np.arctan((x / y) ** 2) * cos(v.z))
