import numpy as np
from numpy import cos, floor, pi, sin

from tests.variations.forms.lenses import xheart
from tests.variations.trial import Given, Result, case, hashed


@case(power=6, range=0.3)
@case(power=3, range=2.5)
def starblur(v, k):
    length = np.sqrt(1 + k.range**2 - 2 * k.range * cos(pi / k.power))
    tip = np.arcsin(sin(pi / k.power) * k.range / length)
    edge, share = divmod(2 * k.power * v.random(), 1)
    reach = np.sqrt(1 + (share * length) ** 2 - 2 * share * length * cos(tip))
    aside = (-1) ** edge * np.arcsin(sin(tip) * share * length / reach)
    angle = 2 * pi / k.power * (edge // 2) + aside - pi / 2
    return v.w * reach * np.sqrt(v.random()) * np.exp(1j * angle)


def _striped(angle, sector, k):
    half = sector / abs(4 * k.numStripes)
    ratio = k.ratioStripes if k.numStripes > 0 else 2 - k.ratioStripes
    first = 2 * half * (k.numStripes < 0)
    center = first + 4 * half * np.rint((angle - first) / (4 * half))
    side, off = np.sign(angle - center), abs(angle - center) / half % 1
    folded = np.where(off > ratio, (off - ratio) * ratio / (1 - ratio), off)
    return center + side * half * (off * ratio if ratio > 1 else folded)


@case(numEdges=5, numStripes=2, ratioStripes=0.6, ratioHole=0.4, highlightEdges=2)
@case(numEdges=4, numStripes=-3, ratioStripes=0.7, ratioHole=0.3, circumCircle=1, equalBlur=0)
@case(exactCalc=1, ratioHole=0.5, adjustToLinear=0)
def nBlur(v, k):
    n, sector, power = k.numEdges, 2 * pi / k.numEdges, 0.5 if k.equalBlur else 1
    bias = (13 if k.numStripes >= 0 else 7.5) / n**1.3
    bias *= 0.1 if k.circumCircle else k.highlightEdges
    going, place = np.ones(len(v.x), bool), 0 * v.p
    while going.any():
        u, side, first, second = (v.random(going) for _ in range(4))
        share = u if k.exactCalc else np.arctan(bias * (u - 0.5)) / np.arctan(-bias / 2) / 2 + 0.5
        angle = _striped(share * sector, sector, k) if k.numStripes else share * sector
        slope = np.tan(pi / 2 + sector / 2)
        rim = abs(slope / (slope - np.tan(angle)) / cos(angle))
        inner, outer = k.ratioHole * rim, 1 if k.circumCircle or k.exactCalc else rim
        reach = first**power * outer
        strays = (reach < inner) | (reach > rim)
        reach = np.where(reach < inner, inner + second**power * (outer - inner), reach)
        place = np.where(
            going, 1j * reach * np.exp(-1j * (angle + floor(n * side) * sector)), place
        )
        going &= strays & bool(k.exactCalc)
    width = np.sqrt(2 - 2 * cos(sector * (n // 2 if n % 4 else n / 2 - 1))) / 2
    return v.w * place * np.exp(0.5j * sector) / (width if k.adjustToLinear else 1)


@case(slices=4, xthickness=0.3, ythickness=0.8, rotation=0.5)
def waffle(v, k):
    way, column, s, row, t = (v.random() for _ in range(5))
    way, a, b = (5 * way).astype(int), k.xthickness, k.ythickness
    x = floor(column * k.slices) + np.choose(way, [s * a, s, a, s, a + s * (1 - a)])
    y = floor(row * k.slices) + np.choose(way, [t * b, b, t, b + t * (1 - b), t])
    return v.w * (x + 1j * y) / k.slices * np.exp(-1j * k.rotation)


@case(a=0.7, b=0.3, d=0.2, tmin=-3, tmax=5, ymin=-0.1, ymax=0.2, c1=0.5, c2=0.8)
def spirograph(v, k):
    t, off = k.tmin + (k.tmax - k.tmin) * v.random(), k.ymin + (k.ymax - k.ymin) * v.random()
    reach, inner = k.a + k.b + k.d, t * (k.a / k.b + 1)
    x, y = reach * cos(t) - k.c1 * cos(inner), reach * sin(t) - k.c2 * sin(inner)
    return v.w * (x + off + 1j * (y + off))


@case(iter=8, xmin=-2, xmax=1, ymin=-1, ymax=1.1, skin=-2, cx=0.01, cy=0.02, rnd_z_range=0.5)
@case(iter=6, invert=1, skin=1, max_points=200, seed=5)
def mandelbrot(v, k):
    last, height = v.kept[0] + 1j * v.kept[1], v.kept[2]
    going, place = np.ones(len(v.x), bool), 0 * v.p
    while going.any():
        fresh = s, t, u = [v.random(going) for _ in range(3)]
        if k.max_points > 0:
            fresh = [hashed(floor(u * k.max_points), k.seed, axis) for axis in range(3)]
        c = k.xmin + (k.xmax - k.xmin) * fresh[0] + 1j * (k.ymin + (k.ymax - k.ymin) * fresh[1])
        c = np.where(last == 0, c, last + (k.skin + 0.001) * (s + 1j * t - 0.5 - 0.5j))
        height = np.where(going & (last == 0), k.rnd_z_range * fresh[2], height)
        orbit, count = c, 0
        for step in range(int(k.iter)):
            is_inside = abs(orbit) < 2
            for _ in range(3 * (step > 0)):  # each further round draws too
                v.random(going & is_inside)
            orbit, count = np.where(is_inside, orbit**2 + c, orbit), count + is_inside
        strays = (count >= k.iter) | (count < k.iter * (1 - k.skin) / 10)
        last = np.where(going, c * (~strays & (k.skin != 1)), last)
        place = np.where(going, c + k.cx * orbit.real + 1j * k.cy * orbit.imag, place)
        going &= (count < k.iter) if k.invert else strays
    return Result(v.w * place, height, kept=(last.real, last.imag, height))


@case(delta=0.3, phi=0.2)
def line(v, k):
    reach = v.w * v.random()
    return Result(reach * cos(pi * k.phi) * (-1 + 0j) ** k.delta, reach * sin(pi * k.phi))


@case(tmin=-1, tmax=4, a=2, b=5, c=0.1, d=0.4, e=0.2)
def lissajous(v, k):
    t = k.tmin + (k.tmax - k.tmin) * v.random()
    off = k.c * t + k.e * (v.random() - 0.5)
    return v.w * (sin(k.a * t + k.d) + off + 1j * (sin(k.b * t) + off))


@case(slices=5, rotation=0.3, thickness=0.7)
def pie3D(v, k):
    share = (np.rint(k.slices * v.random()) + k.thickness * v.random()) / k.slices
    reach = v.w * v.random()
    return Result(reach * np.exp(1j * (k.rotation + 2 * pi * share)), reach * sin(reach))


def square3D(v, k):
    x, y, z = (v.w * (v.random() - 0.5) for _ in range(3))
    return Result(x + 1j * y, z)


@case(angle=0.4, ratio=0.3)
def xheart_blur_wf(v, k):
    p = 2 + 2j - 4 * (v.random() + 1j * v.random())
    return xheart(Given(p, v.z, v.color, v.kept, v.w, v.dialect), k)


_SUPER = ("rho", "phi", "m1", "m2", "a1", "a2", "b1", "b2", "spiral")
_SUPER += tuple(f"n{a}_{b}" for a in "123" for b in "12")


@case({name: 1.1 + 0.1 * index for index, name in enumerate(_SUPER)})
@case(toroidmap=1)
def superShape3d(v, k):
    def radius(angle, n):
        m, a, b, n1, n2, n3 = (vars(k)[key + n] for key in ("m", "a", "b", "n1_", "n2_", "n3_"))
        turn = 1j ** (m * angle / (2 * pi))
        return (abs(turn.real) ** n2 / a**n2 + abs(turn.imag) ** n3 / b**n3) ** (-1 / n1)

    around, up = v.random() * k.rho * 2 / pi, (v.random() - 0.5) * k.phi * 4 / pi
    first, second = radius(around, "1") + k.spiral * around, radius(up, "2")
    reach = (np.add if k.toroidmap else np.multiply)(first, second * cos(up))
    return Result(v.w * reach * np.exp(1j * around), v.w * second * sin(up))


def spirograph3D(v, k):
    t = k.tmin + (k.tmax - k.tmin) * v.random()
    x, y, z = (
        lambda: [v.random() - 0.5] * 3,
        lambda: (v.random() - 0.5) * sin(36 * t + 2 * pi / 3 * np.arange(3)[:, None]),
        lambda: [v.random() - 0.5 for _ in range(3)],
        lambda: [v.bell() / 2 for _ in range(3)],
        lambda: [np.sign(0.5 - v.random()), 0, 0],
    )[int(k.mode)]()
    wheel = k.c * np.exp(1j * t * (1 + k.a / k.b))
    out = (k.a + k.b) * np.exp(1j * t) - wheel + k.width * (x + 1j * y)
    return Result(v.w * out, v.w * (wheel.imag + k.width * z), t / (2 * pi) % 1)


for _mode in range(5):
    case(a=0.7, b=0.4, c=0.3, tmin=1, tmax=7, width=0.2, mode=_mode, direct_color=1)(spirograph3D)


@case(
    count=3,
    phase=1,
    amplitude_z=0.8,
    damping_z=2,
    direct_color=1,
    color_scale=0.3,
    color_offset=0.2,
)
def waveblur_wf(v, k):
    around, level = 2 * pi * v.random(), 1 - 2 * v.random()
    angle = np.arccos(level * np.sign(0.5 - v.random())) - (floor(k.count * v.random()) + 1) * pi
    reach = v.w * (angle + k.phase) / (k.count * pi)
    height = v.w * k.amplitude_z * (cos(level) - 0.5) * np.exp(reach * k.damping_z)
    color = np.minimum(np.arccos(level) * k.color_scale + k.color_offset, 1)
    return Result(reach * np.exp(1j * around), height, color)


@case(x0=-1, x1=2, y0=0.1, y1=0.4)
def pre_rect_wf(v, k):
    x, y = (np.interp(v.random(), [0, 1], ends) for ends in ((k.x0, k.x1), (k.y0, k.y1)))
    return v.w * (x + 1j * y)
