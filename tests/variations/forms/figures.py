import numpy as np

from tests.variations.trial import case


def _filling(v, k):
    return np.where(v.random() < k.filled, v.random(), 1)


@case(n=3, thickness=0.4, holes=0.3)
@case()
@case(dialect="fractorium")
def epispiral(v, k):
    share = k.thickness * v.random() if k.thickness or v.dialect == "flam3" else 1
    return v.w * (share / np.cos(k.n * v.theta) - k.holes) * v.p / v.r


@case(waves=2.5)
def epispiral_wf(v, k):
    return v.w * (np.sin(v.phi) + 1j * np.cos(v.phi)) / np.cos(k.waves * v.phi) / 2


@case(filled=0.5)
def cloverleaf_wf(v, k):
    return v.w * (np.sin(2 * v.phi) + np.sin(6 * v.phi) / 4) * _filling(v, k) * v.p / v.r


@case(scale_x=1.2, scale_t=2, shift_t=3, scale_r_left=0.8, scale_r_right=1.3)
def heart_wf(v, k):
    stretch = np.where(v.x < 0, k.scale_r_left, k.scale_r_right)
    t = np.minimum(abs(v.phi) / np.pi * 60 * stretch - k.shift_t, 60)
    x = np.sign(v.x) * k.scale_x * np.polyval([-1, 40, 1200], t) * np.sin(np.radians(t))
    return v.w * v.r * (x - 1j * np.polyval([-1, 40, 400], t) * np.cos(np.radians(t))) / 1000


@case(alpha=0.2, extent=0.6)
def asteria(v, k):
    u, turn = v.w * v.p, np.exp(1j * np.pi * k.alpha)
    inside, near_corner = abs(u) < 1, np.hypot(abs(u.real) - 1, abs(u.imag) - 1) < 1
    stays = np.where(inside & near_corner, v.random() > 0.35, ~inside)
    x, y = (u * turn).real, (u * turn).imag
    x = x / np.sqrt(1 - y**2) * (1 - np.sqrt(1 - (1 - abs(y)) ** 2))
    return np.where(stays, u, (x + 1j * y) / turn)


@case(radius=0.8, radius1=0.4, phi1=40, thickness=0.3, pow=-1.2, contrast=0.7)
def glynnSim1(v, k):
    center, ratio = k.radius * np.exp(1j * np.radians(k.phi1)), k.radius / v.r
    u = _maybe_inverted(v, k)
    reach = k.radius1 * (k.thickness + (1 - k.thickness) * v.random())
    ring = center + reach * np.exp(2j * np.pi * v.random())
    return v.w * np.where((ratio > 1) | (abs(u - center) < k.radius1), ring, u)


def _maybe_inverted(v, k):
    stays = v.random() > k.contrast * (k.radius / v.r) ** abs(k.pow)
    return np.where(stays, v.p, k.radius**2 / v.p.conj())


@case(radius=0.8, thickness=0.3, contrast=0.7, pow=-1.2, phi1=40, phi2=200)
def glynnSim2(v, k):
    u, outer = _maybe_inverted(v, k), k.radius + k.thickness
    reach = outer - k.thickness * (k.radius + outer) / outer * v.random()
    angle = np.radians(k.phi1 + (k.phi2 - k.phi1) * v.random())
    return v.w * np.where(v.r < k.radius, reach * np.exp(1j * angle), u)


@case(radius=0.8, thickness=0.3, contrast=0.7, pow=-1.2)
def glynnSim3(v, k):
    u, outer = _maybe_inverted(v, k), k.radius + k.thickness
    reach = np.where(v.random() < 1 / (1 + (k.radius / outer) ** 2), outer, k.radius**2 / outer)
    return v.w * np.where(v.r < outer, reach * np.exp(2j * np.pi * v.random()), u)


@case(filled=0.5)
def cannabiscurve_wf(v, k):
    waves = ((10, 9, 8), (10, 1, 24), (9, 1, 200))
    reach = np.prod([(a + b * np.cos(n * v.phi)) / 10 for a, b, n in waves], axis=0)
    turned = np.sin(v.phi + np.pi / 2) + 1j * np.cos(v.phi + np.pi / 2)
    return v.w * reach * (1 + v.x / v.r) * _filling(v, k) * turned


def dustpoint(v, k):
    unit, chance = np.exp(1j * np.where(v.random() < 0.5, v.theta, -v.theta)), v.random()
    return v.w * np.select([chance < 0.5, chance < 0.75], [unit - 1, v.p / 3], v.p / 3 + 2 / 3)


@case(scale=-0.8, borderwidth=-2)
@case()
def bcircle(v, k):
    u = k.scale * v.p
    rim = u / abs(u) * (1 + abs(k.borderwidth) * v.random() / 5) * bool(k.borderwidth)
    return v.w * np.where(abs(u) <= 1, u, rim)


def apollony(v, k):
    root = np.sqrt(3)
    u, choice = 3 / (1 + root - v.p) - (1 + root) / (2 + root), (4 * v.random()).astype(int) % 3
    return v.w * np.where(choice, np.exp(2j * np.pi * choice / 3) / u, u)


def apocarpet_js(v, k):
    corners = [(v.p + corner) * 0.414213562 for corner in (-1 - 1j, 1 + 1j, 1 - 1j, -1 + 1j)]
    images = [1j * v.p.conj() / v.p, *corners, v.p / v.p.conj()]
    return v.w * np.choose((6 * v.random()).astype(int), images)


def chrysanthemum(v, k):
    u = np.pi * (np.floor(21 * v.random()) + v.random())
    dent = 4 * (np.sin(17 * u / 3) * np.sin(2 * np.cos(3 * u) - 28 * u) ** 2) ** 4
    return v.w * (5 * (1 + np.sin(11 * u / 5)) - dent) / 10 * np.exp(1j * u)


_FAY = {"cycles": 1.5, "offset": 0.3, "unified_inner_outer": 0, "spread_split": 0.8, "fill": 0.2}
_FAY |= {
    "outer_spread": 0.3,
    "inner_spread": 0.4,
    "outer_spread_ratio": 1.2,
    "inner_spread_ratio": 0.7,
}


@case(_FAY, outer_mode=1, inner_mode=3)
@case(_FAY, outer_mode=2, inner_mode=4)
@case(_FAY, outer_mode=5, inner_mode=0)
def butterfly_fay(v, k):
    t, size, own = k.cycles * v.theta, k.spread_split * v.r, np.array([v.x, v.y])
    reach = (np.exp(np.cos(t)) - 2 * np.cos(4 * t) - abs(np.sin(t / 12)) ** 5 + k.offset) / 2
    reach = reach + k.fill * (v.random() - 0.5)
    on = reach * np.array([np.sin(t), -np.cos(t)])

    def spread(mode, share, ratio, side):
        s, like = share * np.array([[ratio], [1]]), np.copysign(own, on)
        ways = [on, on * (size * s - s + 1), on + s * (like - on), on + side * s * like]
        return [*ways, on * (size / 2 + s), on + s * own][int(mode)]

    outer = spread(k.outer_mode, k.outer_spread, k.outer_spread_ratio, 1)
    inner = spread(k.inner_mode, k.inner_spread, k.inner_spread_ratio, -1)
    x, y = np.where(size > abs(reach), outer, inner)
    return v.w * (x + 1j * y)


def hadamard_js(v, k):
    images = [v.p, v.y - 1j * (v.x + 1)]
    return v.w * np.select([v.random() < 0.333, v.random() < 0.666], images, 1j * v.x - v.y - 1) / 2
