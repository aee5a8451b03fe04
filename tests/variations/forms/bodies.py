import numpy as np

from tests.variations.trial import Result, case


@case(low=0.4, high=1.5, waves=3)
def blob3D(v, k):
    wave = np.sin(k.waves * v.phi)
    reach = v.w * v.r * np.interp(wave, (-1, 1), (k.low, k.high))
    return Result(reach * (np.sin(v.phi) + 1j * np.cos(v.phi)), reach * wave)


def cylinder_apo(v, k):
    return Result(v.w * (np.sin(v.x) + 1j * v.y), v.w * np.cos(v.x))


@case(x=0.7, y=1.3, z=-0.4)
def bubble2(v, k):
    x, y, z = np.array([v.x * k.x, v.y * k.y, v.z * k.z]) / (1 + (v.r**2 + v.z**2) / 4)
    return Result(v.w * (x + 1j * y), v.w * (z + v.z + np.sign(v.z) * k.z))


def bubble_wf(v, k):
    angle = 2 * np.arctan(v.r / 2)
    side = np.where(v.random() < 0.5, -1, 1)
    return Result(v.w * np.sin(angle) * v.p / v.r, v.w * side * np.cos(angle))


@case(a=0.8, b=0.5, c=0.2)
def ennepers2(v, k):
    d = (k.a * np.cos(v.theta)) ** 2 - (k.b * np.sin(v.theta)) ** 2
    x, y = (t * (s**2 - d - k.c * abs(t) ** 0.5) for t, s in ((v.x, k.a), (v.y, k.b)))
    return Result(v.w * (x + 1j * y), v.w * d * v.r / 2)


@case(
    {"translateX": 0.1, "translateY": -0.2, "translateZ": 0.3, "scaleX": 0.8, "scaleY": 1.2}
    | {"scaleZ": 0.6, "rotateX": 20, "rotateY": -50, "rotateZ": 110, "shearXY": 0.1}
    | {"shearXZ": 0.2, "shearYX": 0.3, "shearYZ": -0.1, "shearZX": -0.2, "shearZY": -0.3}
)
def affine3D(v, k):
    matrix = np.array([[getattr(k, f"shear{a}{b}", 1) for b in "XYZ"] for a in "XYZ"])
    matrix = matrix @ np.diag([k.scaleX, k.scaleY, k.scaleZ])
    for axis, angle in enumerate(np.radians([k.rotateX, k.rotateY, k.rotateZ])):
        c, s = np.cos(angle), np.sin(angle)
        matrix = np.roll([[1, 0, 0], [0, c, -s], [0, s, c]], axis, (0, 1)) @ matrix
    x, y, z = matrix @ [v.x, v.y, v.z] + [[k.translateX], [k.translateY], [k.translateZ]]
    return Result(v.w * (x + 1j * y), v.w * z)


@case(power=1.6)
def depth(v, k):
    scale = v.w * (1 + abs(v.z) ** k.power)
    return Result(scale * v.p, scale * v.z)


@case(scale_x=0.4, scale_y=0.7, scale_z=0.9, offset_z=0.2, sides=1)
@case(reset_z=1, sides=1)
def colorscale_wf(v, k):
    out, rise = v.w * (k.scale_x * v.x + 1j * k.scale_y * v.y), v.w * k.scale_z * v.color
    if k.reset_z:
        return Result(out, rise + k.offset_z, sum_z=0)
    return Result(out, (rise + k.offset_z) * (v.random() if k.sides else 1))


def inflateZ_1(v, k):
    return Result(z=v.w * v.y * (1 / v.r - 2))


def inflateZ_2(v, k):
    return Result(z=v.w * (1 / 4 - (2 * v.x + 2 * v.y) * 0.333333))


def inflateZ_3(v, k):
    return Result(z=v.w * (np.pi - v.theta) * np.cos(3 * v.theta + v.y - v.x) / 5)


def inflateZ_4(v, k):
    return Result(z=v.w * np.where(v.random() < 0.5, -1, 1) * (np.pi / 2 - v.theta) / 4)


def inflateZ_5(v, k):
    return Result(z=v.w * np.cos(v.phi) / 2)


def inflateZ_6(v, k):
    return Result(z=v.w * (1.5 - np.arccos(v.y / v.r * v.theta * np.sin(v.y - v.x) / 2)))
