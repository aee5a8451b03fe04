import numpy as np

from tests.variations.forms import powers, radial
from tests.variations.trial import Result, case


@case(a=0.8, b=0.3, c=-0.4, d=1.2)
def barycentroid(v, k):
    shares = np.linalg.solve([[k.a, k.c], [k.b, k.d]], [v.x, v.y])
    x, y = np.copysign(np.hypot(shares, [v.x, v.y]), shares)
    return v.w * (x + 1j * y)


@case(hole=0.3)
def circlize(v, k):
    quarters = np.round(v.theta * 2 / np.pi)
    u = v.p / 1j**quarters
    return (v.w * u.real * 4 / np.pi + k.hole) * 1j ** (quarters + u.imag / u.real / 2)


@case(scale=0.7)
def circus(v, k):
    return v.w * v.p * k.scale ** np.sign(1 - v.r)


@case(repeat=-2, amount_x=1.2, amount_y=0.7, phase_x=0.2, phase_y=-0.6)
def coswrap(v, k):
    def wrapped(a, amount, phase):
        unit = (a + 1) / 2
        angles = amount, 4 * unit, 4 * np.modf(abs(k.repeat) * unit)[0]
        s, first, second = (np.sin((angle + np.pi * phase) / 2) ** 2 for angle in angles)
        return 2 * v.w * ((1 - s) ** 2 * unit + s * (1 - s) * first + s * second) - 1

    x, y = wrapped(v.x, k.amount_x, k.phase_x), wrapped(v.y, k.amount_y, k.phase_y)
    return Result(x + 1j * y, sum=0)


@case(stretch=0.7)
def csin(v, k):
    return v.w * np.sin(k.stretch * v.p)


@case(a=1.5, b=0.7, effect=0.8, warp=0.6, rmin=-0.4, rmax=0.9)
def devil_warp(v, k):
    one, other = v.x**2 + k.b * np.sin(v.theta) ** 2, v.y**2 + k.a * np.cos(v.theta) ** 2
    return v.p * (1 + k.effect * np.clip(one**k.warp - other**k.warp, k.rmin, k.rmax))


@case(ashift=1.3, rshift=0.7, xshift=0.2, yshift=-0.4, term1=0.8, term2=0.3, term3=0.4, term4=0.1)
def fdisc(v, k):
    angle, reach = 2 * np.pi / (v.r + k.ashift), v.w * (v.theta / np.pi + k.rshift) / 2
    x, y = (
        k.term1 * reach * wave + a * (k.term2 * reach * wave + k.term3 * reach + k.term4)
        for a, wave in ((v.x, np.cos(angle + k.xshift)), (v.y, np.sin(angle + k.yshift)))
    )
    return x + 1j * y


@case(delta_x=2, delta_y=1, area_x=3, area_y=-2.5, center_x=0.2, center_y=-0.1, gamma=2)
@case(delta_x=2, square=1)
def gdoffs(v, k):
    def offset(a, delta):
        scaled = np.fmod(a * k.gamma / max(abs(k.area_x), abs(k.area_y)), 1)
        s, first, second = (
            (1 - np.cos(2 * np.pi * t)) / 2 for t in (delta / 10, 4 * a, 4 * scaled)
        )
        return (1 - s) ** 2 * a + s * (1 - s) * first + s * second

    y = offset(v.y + k.center_y, k.delta_x if k.square else k.delta_y)
    return Result(v.w * (offset(v.x + k.center_x, k.delta_x) + 1j * y), v.w * v.z, sum=0, sum_z=0)


@case(a=1.4, b=0.3, c=0.8)
def henon(v, k):
    return v.w * (np.polyval([-k.a, 1j * k.b, k.c], v.x) + v.y)


@case(a=1.4)
@case(inside=1)
def hole(v, k):
    gap = (1 + v.theta / np.pi) ** k.a
    return v.w * v.p / v.r * (1 / (1 + v.r**2 / gap) if k.inside else np.hypot(v.r, gap**0.5))


def hole2(v, k):
    t = k.d * v.theta
    gap, wave = k.c * (1 + t / np.pi) ** k.a, np.sin(k.b * t)
    added = [2 * v.r * gap + gap**2 - gap, 0, wave, np.sin(t), t**2 - 2 * gap + 1, abs(np.tan(t))]
    added += [v.r**2 * wave, abs(np.sin(k.b * t / 2)), np.sin(np.pi * wave)]
    added += [(wave + np.sin(2 * k.b * t + np.pi / 2)) / 2]
    return v.w * (v.r**2 + added[int(k.shape)] + gap) ** (0.5 - k.inside) * np.exp(1j * t)


for _shape in range(10):
    case(a=1.2, b=3, c=0.8, d=0.9, inside=_shape % 2, shape=_shape)(hole2)


def idisc(v, k):
    return v.w * v.theta / np.pi * (-1 + 0j) ** (1 / (v.r + 1))


def invpolar(v, k):
    return v.w * (1 + v.y) * (np.sin(np.pi * v.x) + 1j * np.cos(np.pi * v.x))


@case(extent=0.3)
def invsquircular(v, k):
    size = v.r * np.sqrt((1 - np.sqrt(v.w - (v.r * np.sin(2 * v.theta)) ** 2 / v.w)) / 2)
    return size / v.x + 1j * size / v.y


cross2, logn = radial.cross, powers.log


@case(Stretch=2)
@case(Mode=1)
@case(Mode=2)
def atan(v, k):
    x, y = np.arctan(k.Stretch * np.array([v.x, v.y])) / (np.pi / 2)
    return v.w * (v.x + 1j * y, x + 1j * v.y, x + 1j * y)[int(k.Mode)]


@case(x=0.3, y=-0.2)
def bsplit(v, k):
    return v.w * (np.cos(v.y + k.y) / np.tan(v.x + k.x) + 1j * (k.y - v.y) / np.sin(v.x + k.x))


@case(a=2.5)
def cardioid(v, k):
    return v.w * v.p * np.sqrt(1 + (1 + np.sin(k.a * v.theta)) / v.r**2)


@case(hole=0.3)
def circlize2(v, k):
    u = circlize(v, k)
    return u / abs(u) * v.w * (np.maximum(abs(v.x), abs(v.y)) + k.hole)


@case(a=1.2, b=-0.8, c=0.6, d=1.1)
def clifford_js(v, k):
    x, y = np.sin([k.a * v.y, k.b * v.x]) + [[k.c], [k.d]] * np.cos([k.a * v.x, k.b * v.y])
    return v.w * (x + 1j * y)


@case(csc_div=0.8, cos_div=1.3, tan_div=1.6, csc_pow=0.4, pi_mult=0.3, csc_add=0.1, scale_y=0.7)
def csc_squared(v, k):
    cosecant = k.csc_div / np.cos(v.x / k.cos_div) / np.tan(v.x / k.tan_div)
    scale = v.w * (k.csc_add + (np.pi * k.pi_mult + cosecant**2) ** k.csc_pow)
    return scale * v.x + 1j * scale * v.y * k.scale_y


def cylinder2(v, k):
    return v.w * (np.sin(np.arctan(v.x)) + 1j * v.y)


@case(d_spher_weight=0.4)
def d_spherical(v, k):
    return v.w * np.where(v.random() < k.d_spher_weight, 1 / v.p.conj(), v.p)


@case(a=0.7, b=1.2, c=0.8, d=1.3, e=0.6, f=1.4, g=0.9, h=1.1)
def disc3(v, k):
    turn = (-1 + 0j) ** np.hypot(v.x * np.sqrt(k.d * k.e), v.y * np.sqrt(k.f * k.g))
    return v.w * v.phi / np.pi * k.c * k.h * (k.a * turn.imag + 1j * k.b * turn.real)


def ennepers(v, k):
    x, y = (v.w * (a - a**3 / 3) + a * b**2 for a, b in ((v.x, v.y), (v.y, v.x)))
    return Result(x + 1j * y, sum=0)


@case(effect=2)
def funnel(v, k):
    x, y = np.tanh([v.x, v.y]) * (1 / np.cos([v.x, v.y]) + k.effect * np.pi)
    return v.w * (x + 1j * y)


@case(powx=1.4, powy=0.7, lcx=0.3, lcy=-0.2, scx=0.1, scy=0.4)
def polynomial(v, k):
    x, y = np.copysign(abs(v.w * np.array([v.x, v.y])) ** [[k.powx], [k.powy]], [v.x, v.y])
    return x + k.lcx * v.x + k.scx + 1j * (y + k.lcy * v.y + k.scy)


@case(ampx=0.3, ampy=0.7, freqx=0.6, freqy=1.3)
def sinusgrid(v, k):
    axes = (v.x, k.ampx, k.freqx), (v.y, k.ampy, k.freqy)
    x, y = ((1 - amp) * a - amp * np.cos(2 * np.pi * freq * a) for a, amp, freq in axes)
    return v.w * (x + 1j * y)


@case(re=0.7, im=0.4)
def spherical2(v, k):
    return v.w * (k.re / v.p.conj() + 1j * k.im / v.p)


@case(polarweight=0.3, radius=0.6, s=0.4, t=0.9, extent=3)
def octapol(v, k):
    u, rim, half = 0.15 * v.p, 0.707106781 * k.s * k.radius, k.s / 2
    share = 2 * np.log(abs(u) / rim) * k.polarweight
    slope = np.interp(abs(u.real), (half, k.t), (half + k.t, half))
    in_corner = (abs(u.real) > half) & (half < abs(u.imag)) & (abs(u.imag) < slope)
    added = np.where(abs(u) < rim, (1 - share) * u + share * (v.theta + 1j * abs(u)), u * in_corner)
    return Result(v.w * (u + added), sum=v.sum * (in_corner | (abs(u) < rim)))


@case(frequency=0.7, velocity=1.3, amplitude=2, centerx=0.2, centery=-0.3, phase=0.3, scale=0.8)
@case(fixed_dist_calc=1)
def ripple(v, k):
    center, lag = complex(k.centerx, -k.centery), np.pi * (2 * k.phase - 1)
    u = v.p * k.scale - center
    d = abs(u) if k.fixed_dist_calc else abs((u * u).imag) / 2
    wave = np.cos(5 * k.frequency * d - k.velocity * lag) * k.amplitude / 100
    one, other = (center + u / d * (d + wave * a) for a in (lag, np.pi - lag))
    return Result(v.w * (one + (other - one) * lag) / k.scale, sum=0)
