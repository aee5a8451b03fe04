import numpy as np

from tests.variations.trial import Result, case


@case(power=2.5)
@case()
def sineblur(v, k):
    reach = np.arccos(2 * v.random() ** k.power - 1) / np.pi
    return v.w * reach * np.exp(2j * np.pi * v.random())


def circleblur(v, k):
    return v.w * v.random() ** 0.5 * np.exp(2j * np.pi * v.random())


blur_circle = circleblur


def blur_square(v, k):
    return 2 * v.w * (v.random() + 1j * v.random() - (0.5 + 0.5j))


def gaussian(v, k):
    return v.p + v.w * v.bell() * np.exp(2j * np.pi * v.random())


@case(length=0.4, angle=-2)
@case(dialect="jwildfire")
def blur_linear(v, k):
    return v.w * (v.p + v.random() * k.length * np.exp(1j * k.angle))


@case(length=0.4, x=0.3, y=-0.6)
@case(length=0.4, x=0.3, y=-0.6, dialect="jwildfire")
def blur_zoom(v, k):
    zoom, y = 1 + k.length * v.random(), v.y + k.y if v.dialect == "jwildfire" else v.y - k.y
    return v.w * ((v.x - k.x) * zoom + k.x + 1j * (y * zoom - k.y))


@case(size=0.3, scale=0.6)
def blur_pixelize(v, k):
    x, y = (a // k.size + 0.5 + k.scale * (v.random() - 0.5) for a in (v.x, v.y))
    return v.w * k.size * (x + 1j * y)


@case(x=0.5, y=0.7, z=1.3, x_origin=0.2, y_origin=-0.4, z_origin=0.1)
def farblur(v, k):
    away = np.array([v.sum.real - k.x_origin, v.sum.imag - k.y_origin, v.sum_z - k.z_origin])
    reach = v.w * (away**2).sum(axis=0) * v.bell()
    u, t = (np.exp(2j * np.pi * v.random()) for _ in range(2))
    return Result(reach * t.imag * (k.x * u.real + 1j * k.y * u.imag), reach * k.z * t.real)


@case(strength=0.4, offset=0.6, center_x=0.2, center_y=-0.3)
def rblur(v, k):
    size = k.strength * np.maximum(np.hypot(v.x - k.center_x, v.y - k.center_y) - k.offset, 0)
    return v.w * (v.p + size * (2 * v.random() - 1 + 1j * (2 * v.random() - 1)))


@case(power=2.5)
def sphereblur(v, k):
    reach = v.w * (np.arccos(2 * v.random() ** k.power - 1) / np.pi) ** (1 / 1.5)
    tilt = np.arccos(2 * v.random() - 1)
    return Result(reach * np.sin(tilt) * np.exp(2j * np.pi * v.random()), reach * np.cos(tilt))
