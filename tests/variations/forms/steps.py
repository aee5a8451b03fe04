import numpy as np
from numpy import cos, exp, floor, pi, sin

from tests.variations.trial import Result, case


@case({f"q_ode{n:02}": sin(n) for n in range(1, 13)})
def q_ode(v, k):
    rows = np.reshape(list(vars(k).values()), (2, 6))
    rows[[0, 1], [1, 4]] *= v.w
    x, y = rows @ [v.x**0, v.x, v.x**2, v.x * v.y, v.y, v.y**2]
    return x + 1j * y


@case(a=1.1, b=-2, c=0.7, d=3)
def svensson_js(v, k):
    x, y = k.d * sin(k.a * v.x) - sin(k.b * v.y), k.c * cos(k.a * v.x) + cos(k.b * v.y)
    return Result(v.w * (x + 1j * y), sum=0)


@case(a=8, b=20, c=2, h=0.01, centerx=0.2, centery=0.3, scale=-4)
def lorenz_js(v, k):
    rates = np.array([k.a * (v.y - v.x), v.x * (k.b - v.z) - v.y, v.x * v.y - k.c * v.z])
    x, y, z = v.w * (k.h * rates + [v.x, v.y, v.z])
    off = v.sum + x + 1j * y + complex(k.centerx, k.centery)
    return Result(x + 1j * y, z, abs(off**2 / k.scale) % 1)


@case(m=5)
def woggle_js(v, k):
    corner = floor(k.m * v.random())
    moved = -((-1) ** corner) * v.p + (v.y - 1j * v.x) / (3**0.5 * v.r)
    return v.w * (moved / (1.25 * k.m) ** 0.5 + exp(2j * pi * corner / k.m))


@case(m=7)
def sattractor_js(v, k):
    angle = 2 * pi * np.ceil(k.m * v.random() + 1e-12) / k.m
    a, b, bent = cos(angle), sin(angle), v.y + v.x**2
    turned = v.x * a + bent * b + 1j * (bent * a - v.x * b)
    return v.w / 2 * np.where(v.random() < 0.5, v.p / 2 + a + 1j * b, turned)


@case(A=0.1, B=0.2, C=1.3, A1=0.4, B1=0.5, C1=0.6, A2=-0.7, B2=0.8, C2=0.9)
def projective(v, k):
    below, x, y = np.reshape(list(vars(k).values()), (3, 3)) @ [v.x, v.y, v.x**0]
    return v.w * (x + 1j * y) / below


@case(freqx=3, freqy=5, scalex=0.2, scaley=0.4)
def pulse(v, k):
    return v.w * (v.x + k.scalex * sin(v.x * k.freqx) + 1j * (v.y + k.scaley * sin(v.y * k.freqy)))


@case(rotate=0.5, power=3, move=0.2, split=0.1)
@case(power=2, move=0.2, split=0.1, use_log=0)
def pTransform(v, k):
    reach = (np.log(v.r) if k.use_log else v.r) / k.power + k.move + k.split * np.sign(v.x)
    return v.w * (exp(reach) if k.use_log else reach) * exp(1j * k.rotate) * v.p / v.r


@case(w=1.3, extent=0.5)
@case(w=-1.3, extent=0.5)
def squircular(v, k):
    root = np.sqrt((v.w * v.r) ** 2 - 4 * (v.x * v.y) ** 2)
    reach = np.sqrt((v.r**2 - v.r * root / v.w) / (2 * v.y**2))
    return reach * (np.sign(v.x) + 1j * v.y / v.x)


@case(dx=0.7, extent=3)
def stripfit(v, k):
    y = (v.y + 1) % 2 - 1
    return v.w * (v.x + 1j * y) - k.dx * (v.y - y) / 2


@case(radius=1.4, x=0.1, y=0.2, z=0.3, scatter_area=0.5, zero=0)
@case()
def spherecrop(v, k):
    center = np.array([[k.x], [k.y], [k.z]])
    off = [v.x, v.y, v.z] - center
    reach = np.linalg.norm(off, axis=0)
    new = np.where(reach > k.radius, k.radius + k.scatter_area * v.random() / 2, reach)
    stays = (reach <= k.radius) | (not k.zero)
    x, y, z = (center + v.w * off * new / reach) * stays
    return Result(x + 1j * y, z, hide=~stays, sum=v.sum * stays, sum_z=v.sum_z * stays)


def _question_mark(x):
    """By the continued fraction."""
    total, exponent = 0, 1
    for place in range(12):
        term, x = divmod(1 / np.maximum(x, 1e-9), 1)
        exponent -= term
        total += (-1) ** place * 2**exponent
    return total


@case(separation=0.7, frequencyx=3, frequencyy=1.5, amplitude=0.8, perturbation=0.4, damping=0.2)
@case()
def minkowskope(v, k):
    def wave(t):
        ramp = np.arcsin(sin(pi * t / 2)) * 2 / pi
        return (k.frequencyx <= 0) * ramp - np.sign(ramp) * _question_mark(abs(ramp))

    level = wave(k.frequencyx * v.x / 2 + k.perturbation * wave(k.frequencyy * v.y / 2) - 1)
    limit = k.separation + k.amplitude * level / exp(k.damping * abs(v.x))
    return v.w * v.p * np.sign(abs(v.y) - limit)


@case(twist=2, base=1.5)
@case(base=1)
def ztwister(v, k):
    angle = k.twist * v.sum_z
    return v.w * v.p * exp(1j * (angle if k.base == 1 else np.expm1(angle * np.log(k.base))))


_ROSE = {"l": 2.5, "k": 4, "c": 0.3, "z1": 0.7, "z2": 0.4, "refSc": 0.8, "optSc": -0.6, "f": 2}
_ROSE |= {"transp": 0.9, "dist": 0.5, "wagsc": 0.3, "srvsc": 0.6, "wigsc": 0.2, "offset": 0.1}


@case(_ROSE, opt=-1.4, opt3=0.3)
@case(_ROSE, opt3=0.5)
def pRose3D(v, k):
    t, is_backward, cycle = v.r / k.l, min(k.opt, k.opt3) < 0, 2 * pi / k.k
    curves = k.srvsc / 2 * np.array([cos(pi * (t - 0.5)), sin(pi * t * t)])
    wags = [
        sin(pi * abs(k.optSc) * t**power) + 0.4 * k.wagsc * v.r**rise + curves[int(curve)]
        for power, rise, curve in ((1, 1, is_backward), (2, 1, 0), (4, 2, not is_backward))
    ]
    share = abs(k.opt) - 1
    height = (1 - k.opt3) * ((1 - share) * wags[0] + share * wags[1]) + k.opt3 * wags[2]
    frill = (v.r / 2) ** 2 * sin(v.theta / cycle * pi * k.f + k.offset * cycle) * k.wigsc / 2
    flips = v.random() < is_backward * k.transp**2 / 2
    out = k.l * cos(k.k * v.theta + k.c) * v.p / v.r * np.where(flips, k.refSc, 1)
    z = np.where(flips, -k.z2, k.z1) * height + (1 - 2 * flips) * (frill + k.dist)
    return Result(v.w * out / 2, v.w * z / 2)


@case(meeting_pt=0.3, circle_a=0.8, circle_b=1.2, shift_x=0.1, shift_y=0.2, shift_z=0.3)
@case(top_crop=1.5, stretch=0.6)
def onion2(v, k):
    center, m = complex(k.shift_x, k.shift_y), k.meeting_pt
    t = abs(v.p - center) / k.stretch - pi / 2
    z = np.where(t > m, np.expm1(cos(m) - cos(t)) / np.tan(m) + sin(m), sin(t))
    is_cut = (z > k.top_crop) & (k.top_crop > 0)
    reach, z = (
        v.w * k.circle_a * cos(t) * ~is_cut,
        v.w * k.circle_b * np.where(is_cut, k.top_crop, z),
    )
    out = center + reach * (1 + v.z) * exp(1j * np.angle(v.p - center))
    return Result(out, z + v.z * z / (reach**2 + z**2))
