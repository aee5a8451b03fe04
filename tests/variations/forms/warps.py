import numpy as np
from numpy import cos, cosh, exp, floor, pi, sin, sinh

from tests.variations.trial import Result, case

_RATES = case(x1=0.7, x2=1.3, y1=0.8, y2=1.2)


@_RATES
def sin2_bs(v, k):
    return v.w * (
        sin(k.x1 * v.x + 1j * k.y2 * v.y).real + 1j * sin(k.x2 * v.x + 1j * k.y1 * v.y).imag
    )


@_RATES
def sinh2_bs(v, k):
    x, y = sinh(k.x1 * v.x + 1j * k.y2 * v.y), sinh(k.x2 * v.x + 1j * k.y1 * v.y)
    return v.w * (x.real + 1j * y.imag)


@_RATES
def sec2_bs(v, k):
    x, y = cos(k.x2 * v.x + 1j * k.y2 * v.y), cos(k.x1 * v.x + 1j * k.y1 * v.y)
    return 2 * v.w * (x.real - 1j * y.imag) / (cos(2 * v.x) + cosh(2 * v.y))


@_RATES
def sech2_bs(v, k):
    x, y = cosh(k.x2 * v.x + 1j * k.y2 * v.y), cosh(k.x1 * v.x + 1j * k.y1 * v.y)
    return 2 * v.w * (x.real - 1j * y.imag) / (cos(2 * v.y) + cosh(2 * v.x))


@_RATES
def tan2_bs(v, k):
    return v.w * (sin(k.x1 * v.x) + sin(1j * k.y1 * v.y)) / (cos(k.x2 * v.x) + cosh(k.y2 * v.y))


@_RATES
def tanh2_bs(v, k):
    return v.w * (sinh(k.x1 * v.x) + sinh(1j * k.y1 * v.y)) / (cos(k.y2 * v.y) + cosh(k.x2 * v.x))


def _of_quaternion(v, function):
    vector = v.y + 1j * v.z
    value = v.w * function(v.x + 1j * abs(vector))
    vector *= value.imag / abs(vector)
    return Result(value.real + 1j * vector.real, vector.imag)


def sinq(v, k):
    return _of_quaternion(v, sin)


def sinhq(v, k):
    return _of_quaternion(v, sinh)


def secq(v, k):
    return _of_quaternion(v, lambda q: abs(cos(q) / q) ** 2 / cos(q))


def sechq(v, k):
    return _of_quaternion(v, lambda q: abs(cosh(q) / q) ** 2 / cosh(q))


def tanq(v, k):
    return _of_quaternion(v, lambda q: abs(cos(q) / q) ** 2 * np.tan(q))


def tanhq(v, k):
    return _of_quaternion(v, lambda q: abs(cosh(q) / q) ** 2 * np.tanh(q))


@case(base=3)
def loq(v, k):
    return _of_quaternion(v, lambda q: np.log(abs(q)) / np.log(k.base) + 1j * np.angle(q))


def _times(a, b):
    vector = a[0] * b[1:] + b[0] * a[1:] + np.cross(a[1:], b[1:], axis=0)
    return np.array([a[0] * b[0] - (a[1:] * b[1:]).sum(0), *vector])


@case({f"q{'abcd'[n // 4]}{'txyz'[n % 4]}": sin(n + 1) for n in range(16)})
def mobiq(v, k):
    a, b, c, d = np.reshape(list(vars(k).values()), (4, 4, 1))
    q = np.array([v.x, v.y, v.z, 0 * v.z])
    below = _times(c, q) + d
    x, y, z, _ = v.w * _times(_times(a, q) + b, below * [[1], [-1], [-1], [-1]] / sum(below**2))
    return Result(x + 1j * y, z)


def _rays(v, x, y):
    return Result(v.w * v.r**2 * (x / v.x + 1j * y / v.y), sum=0)


def rays1(v, k):
    return _rays(v, *[1 / np.tan(v.r) + 4 * v.w / pi**2] * 2)


def rays2(v, k):
    return _rays(v, *[0.1 / cos(v.r**2 * np.tan(v.r**-2))] * 2)


def rays3(v, k):
    scale = 0.1 / cos(sin(v.r**4) * sin(v.r**-4)) ** 0.5
    return _rays(v, scale * cos(v.r**2), scale * np.tan(v.r**2))


@case(xshift=0.2, yshift=0.3, ushift=0.5, xscale=1.4, yscale=0.7, dialect="jwildfire")
def mask(v, k):
    a, b = k.xscale * v.x + k.xshift, k.yscale * v.y + k.yshift
    out = v.w * (cosh(b) + k.ushift) * (sin(a) / v.r) ** 2 * 1j * exp(-1j * a)
    return Result(out, sum=1j * v.sum.imag)


@case(a=1.7, b=0.5, c=0.8)
def lozi(v, k):
    return v.w * (k.c + v.y - k.a * abs(v.x)) + 1j * v.w * k.b * v.x


@case(x_freq=0.7, y_freq=0)
def pressure_wave(v, k):
    x, y = (np.sinc(2 * a * (f or 0.5 / pi)) for a, f in ((v.x, k.x_freq), (v.y, k.y_freq)))
    return v.w * (v.p + v.x * x + 1j * v.y * y)


@case(shift_x=0.3, shift_y=0.5, angle=40)
def shift(v, k):
    return v.w * (v.p + np.conj(complex(k.shift_x, k.shift_y) * exp(1j * np.radians(k.angle))))


@case(sides=4.5, r=0.4, i=-2)
def spligon(v, k):
    angle = v.theta - v.theta % (2 * pi / k.sides) - pi * k.i / (2 * k.sides)
    return v.w * (v.p + k.r * exp(1j * angle))


@case(x=0.2, y=0.3)
def spliptic_bs(v, k):
    angle = np.arcsin(v.p)
    height = np.log(cosh(angle.imag) + np.sqrt(cosh(angle.imag) - 1)) * 2 * v.w / pi + k.y
    return 2 * v.w / pi * angle.real + k.x * np.sign(v.x) + 1j * height * np.sign(0.5 - v.random())


@case(spreadx=1, spready=0.7, spreadz=0.4)
def log_tile2(v, k):
    spreads = vars(k).values()
    x, y, z = (s * np.sign(0.5 - v.random()) * np.rint(np.log1p(-v.random())) for s in spreads)
    return Result(v.w * (v.p + x + 1j * y), v.w * (v.z + z))


@case(scale_x=2, scale_y=-3, scale_z=1.5)
def lazysensen(v, k):
    point = np.array([v.x, v.y, v.z])
    strips = floor(point * [[k.scale_x], [k.scale_y], [k.scale_z]])
    x, y, z = v.w * point * np.where(strips % 2 == (strips >= 0), -1, 1)
    return Result(x + 1j * y, z)


@case(n=5, spin=0.5, space=0.2, corner=3, w=1.1)
@case(n=2, spin=1)
def lazyjess(v, k):
    sector, vertex = 2 * pi / k.n, pi * (k.n - 2) / (2 * k.n)

    def is_within(p):
        rim = v.w * 2**0.5 * sin(vertex) / sin((np.angle(p) + sector / 2) % sector + vertex)
        return abs(p.real) < v.w if k.n == 2 else abs(p) < rim

    turned = v.w * v.p * exp(1j * k.spin)
    angle = np.angle(turned) - k.spin + (k.corner - 1) * sector
    mirrored = v.w * (v.r if k.n == 2 else abs(turned)) * exp(-1j * angle)
    inner = np.where(is_within(turned), turned, mirrored)
    return np.where(is_within(v.p), inner, v.w * (v.p + k.space * v.p / v.r))


@case(maxiter=7, sweetiter=2, cutoff=1.4, radius=0.5, dx=0.7, dy=0.1)
@case(cutoff=-1.2, radius=-0.3, sweetiter=0)
@case(altshapes=1, radius=0.9, dx=-0.1, dy=0.1, sweetiter=0)
@case(altshapes=1, radius=-0.2)
def rosoni(v, k):
    turns = exp(2j * pi * np.arange(k.maxiter) / k.maxiter)
    off = v.p * turns[:, None] - complex(k.dx, k.dy)
    a, b = off.real, v.y - k.dy
    round_, square = abs(off) <= k.radius, np.maximum(abs(a), abs(b)) <= -k.radius
    loop = (a >= 0) & (off.imag**2 + a**4 <= (a * k.radius) ** 2)
    wedge = abs(np.arctan2(b, a)) <= -k.radius * pi
    covers = (round_, square, loop, wedge)[int(2 * k.altshapes + (k.radius < 0))].sum(0)
    size = np.linalg.norm([v.x, v.y], np.inf if k.cutoff < 0 else 2, axis=0)
    moved = v.p * turns[int(k.sweetiter)] if k.sweetiter else -v.p if k.dy else v.p.conj()
    return v.w * np.where((size <= abs(k.cutoff)) & (covers % 2 != (k.dx > 0)), moved, v.p)


@case(n=12, scale=0.3)
def vogel(v, k):
    floret, golden = 1 + floor(k.n * v.random()), (1 + 5**0.5) / 2
    return v.w * (v.r + floret**0.5) * (exp(2j * pi * floret / golden**2) + k.scale * v.p)


@case(angle=30, len=0.5, width=7, seed=5, enable_dc=1)
def pixel_flow(v, k):
    def scrambled(whole):
        a = whole.astype(np.int32)
        a = a ^ 61 ^ a >> 16
        a += a << 3
        a = (a ^ a >> 4) * 0x27D4EB2D
        return (a ^ a >> 15) / 0x7FFFFFFF

    blocks = floor(np.array([v.x, v.y]) * k.width)
    a, b = np.trunc(blocks + 2 - 4 * scrambled(blocks * k.seed + 1))
    reach, along = scrambled(b - a * k.seed) + scrambled(a + np.trunc(b * k.seed / 2)), v.random()
    return Result(v.w * k.len * reach / 2 * along**4 * 1j ** (k.angle / 90), color=along)
