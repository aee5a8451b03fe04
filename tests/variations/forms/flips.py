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
