import numpy as np

from tests.variations.trial import Result, case


def bi_linear(v, k):
    return v.w * (v.y + 1j * v.x)


def flipy(v, k):
    return v.w * (v.x - 1j * np.sign(v.x) * v.y)


@case(shift=0.4, extent=0.6)
def eclipse(v, k):
    chord, moved = np.sqrt(v.w**2 - v.y**2), v.x + k.shift * v.w
    x = np.where(abs(v.x) <= chord, np.where(abs(moved) >= chord, -v.x, moved), v.x)
    return v.w * (x + 1j * v.y)


@case(pull=0.2, rotate=0.7, line_up=0.4, x=0.1, y=-0.3)
def kaleidoscope(v, k):
    x = k.rotate * v.x * np.cos(45) - v.y * np.sin(45) + k.line_up + k.x
    y = k.rotate * v.y * np.cos(45) + v.x * np.sin(45) + np.sign(v.y) * (k.pull + k.line_up)
    return x + 1j * (y + k.y * (v.y > 0))


@case(centre_x=0.1, centre_y=-0.3, order=5, colorshift=0.15)
def post_point_symmetry_wf(v, k):
    center, copy = complex(k.centre_x, k.centre_y), np.floor(k.order * v.random())
    out = center + v.w * (v.p - center) / np.exp(2j * np.pi * copy / k.order)
    return Result(out, color=(v.color + copy * k.colorshift) % 1)


_AXIS = {"centre_x": 0.1, "centre_y": -0.3, "centre_z": 0.7, "rotation": 20}
_AXIS |= {
    f"{name}colorshift": n / 9 + 0.1 for n, name in enumerate(("x1", "y1", "z1", "x2", "y2", "z2"))
}


@case(_AXIS)
@case(_AXIS, axis=1)
@case(_AXIS, axis=2)
def post_axis_symmetry_wf(v, k):
    axis, is_first = int(k.axis), v.random() < 0.5
    center = np.array([[k.centre_x], [k.centre_y], [k.centre_z]])
    arm, other = np.array([v.x, v.y, v.z]) - center, max(axis, 1)
    arm[axis] = np.where(is_first, 1, -1) * (arm[axis] + v.w / 2)
    angle = np.radians(np.where(is_first, -k.rotation, k.rotation))
    turned, point = (arm[0] + 1j * arm[other]) * np.exp(1j * angle), arm + center
    point[0], point[other] = turned.real + k.centre_x, turned.imag + k.centre_y
    shift = np.where(is_first, *(getattr(k, f"{'xyz'[axis]}{n}colorshift") for n in (1, 2)))
    return Result(point[0] + 1j * point[1], point[2], (v.color + shift) % 1)


def flipcircle(v, k):
    return v.w * (v.x + 1j * v.y * np.sign(v.r - abs(v.w)))


def _side(v):
    return np.where(v.random() < 0.5, -1, 1)


def post_mirror_x(v, k):
    return _side(v) * v.x + 1j * v.y


def post_mirror_y(v, k):
    return v.x + 1j * _side(v) * v.y


def post_mirror_z(v, k):
    return Result(v.p, _side(v) * v.z)


@case(
    {"vmirror": 0.8, "vmove": 0.1, "hmirror": 1.2, "hmove": 0.2, "zmirror": 1, "zmove": 0.3}
    | {"pmirror": 0.7, "pmovex": -0.2, "pmovey": 0.4, "vcolorshift": 0.1, "hcolorshift": 0.2}
    | {"zcolorshift": 0.3, "pcolorshift": 0.45}
)
def combimirror(v, k):
    point, color = v.w * np.array([v.x, v.y, v.z]), v.color
    for name, moves in zip(
        "pvhz", ({0: k.pmovex, 1: k.pmovey}, {0: k.vmove}, {1: k.hmove}, {2: k.zmove}), strict=True
    ):
        acts = (v.random() < getattr(k, f"{name}mirror") / 2) ^ (name == "p")
        color = (color + acts * getattr(k, f"{name}colorshift")) % 1
        for axis, move in moves.items():
            point[axis] = np.where(acts, move - point[axis], point[axis])
    return Result(point[0] + 1j * point[1], point[2], color, sum=0, sum_z=0)


def _grid_step(v):
    x, y = np.round(v.x), np.round(v.y)
    below = np.where(x > 0, np.where(-y >= x, 1, 1j), np.where(y <= x, 1, -1j))
    above = np.where(x > 0, np.where(y >= x, -1, 1j), np.where(y > -x, -1, -1j))
    return np.where(y > 0, above, below)


@case(extent=2)
def gridout(v, k):
    return v.w * (v.p + _grid_step(v))


def dc_gridout(v, k):
    return Result(gridout(v, k), color=(v.color + 0.25 + abs(_grid_step(v).imag) / 2) % 1)


@case(spin=1, space=0.2, twist=0.4, x=0.1, y=0.3)
def fourth(v, k):
    center = complex(k.x, -k.y)
    reach, angle = abs(v.p - center), np.angle(v.p - center)
    angle = angle + (reach < v.w) * (k.spin + k.twist * (v.w - reach))
    susan = center + v.w * (reach + (reach >= v.w) * k.space) * np.exp(1j * angle)
    loonie = np.where(v.r < v.w, np.sqrt(v.w**2 - v.r**2) / v.r, 1) * v.p
    return np.choose((v.x < 0) + 2 * (v.y < 0), [v.w / v.p.conj(), susan, v.w * loonie, v.w * v.p])


@case(
    {"xwidth": 3, "xtilesize": 0.4, "xmod1": 0.5, "xmod2": 1.3, "xheight": 0.7}
    | {"yheight": 2, "ytilesize": 0.6, "ymod1": 0.4, "ymod2": 0.8, "ywidth": 0.9}
)
def intersection(v, k):
    def banded(a, half, share):
        ends = [(a + half) % (half * share) - half, half - (half - a) % (half * share)]
        return np.select([a > half, a < -half], ends, a)

    is_level, far = v.random() < 0.5, -_side(v) * np.log(1 - v.random())
    level = (
        k.xtilesize * (v.x + np.round(k.xwidth * far)),
        k.xheight * banded(v.y, k.xmod1, k.xmod2),
    )
    upright = (
        k.ywidth * banded(v.x, k.ymod1, k.ymod2),
        k.ytilesize * (v.y + np.round(k.yheight * far)),
    )
    x, y = np.where(is_level, level, upright)
    return x + 1j * y
