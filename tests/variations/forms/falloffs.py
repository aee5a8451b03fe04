import numpy as np

from tests.variations.trial import Result, case

_MUL = {"mul_x": 0.8, "mul_y": 0.6, "mul_z": 0.5, "mul_c": 0.7}
_TWO = _MUL | {"scatter": 9, "mindist": 0.2, "x0": 0.3, "y0": -0.2, "z0": 0.1}
_THREE = _MUL | {"blur_strength": 9, "min_distance": 0.2, "alpha": 0.3}
_THREE |= {"center_x": 0.3, "center_y": -0.2, "center_z": 0.1}


def _polar(reach, longitude, latitude):
    flat = np.cos(latitude)
    return reach * np.array([flat * np.cos(longitude), flat * np.sin(longitude), np.sin(latitude)])


def _scattered(kind, v, mul, size, draws):
    point, steps = np.array([v.x, v.y, v.z]), mul[:3] * size * draws[:3]
    if kind == "box":
        return point + steps
    if kind == "ball":
        angles = size * np.pi * draws[2], size * 2 * np.pi * draws[1]
        return point + mul[:3] * _polar(size * draws[0], *angles)
    reach = np.linalg.norm(point, axis=0)
    return _polar(reach + steps[0], v.theta + steps[1], np.arcsin(v.z / reach) + steps[2])


def _size(distance, invert, nearest, strength):
    return np.maximum(np.maximum(1 - distance if invert else distance, 0) - nearest, 0) * strength


@case(_TWO)
@case(_TWO, type=1)
@case(_TWO, type=1, dialect="fractorium")
@case(_TWO, type=2, invert=1, extent=0.3)
def falloff2(v, k):
    distance = np.linalg.norm([v.x - k.x0, v.y - k.y0, v.z - k.z0], axis=0)
    size = _size(distance, k.invert, k.mindist, k.scatter / 25)
    draws = np.array([v.random() for _ in range(4)]) - (v.dialect == "fractorium") / 2
    mul = np.array([[k.mul_x], [k.mul_y], [k.mul_z], [k.mul_c]])
    x, y, z = _scattered(("box", "polar", "ball")[int(k.type)], v, mul, size, draws)
    if k.type == 1 and v.dialect != "fractorium":
        z = z / np.linalg.norm([x, y, z], axis=0)
    w = 1 if v.dialect == "fractorium" else v.w
    return Result(w * (x + 1j * y), w * z, abs(v.color + k.mul_c * size * draws[3]) % 1)


@case(_THREE, blur_shape=1)
@case(_THREE, blur_type=1, invert_distance=1, extent=0.3)
@case(_THREE, blur_type=2)
def falloff3(v, k):
    arm = [v.x - k.center_x, v.y - k.center_y, v.z - k.center_z]
    distance = np.linalg.norm(arm, np.inf if k.blur_shape else 2, axis=0)
    size = _size(distance, k.invert_distance, k.min_distance, k.blur_strength / 25)
    draws = np.array([v.random() for _ in range(4)]) - 0.5
    mul = np.array([[k.mul_x], [k.mul_y], [k.mul_z], [k.mul_c]])
    if k.blur_type == 2:
        eased, mul = (np.where(a > 0, (np.e + np.log(a * np.e)) / 4, 0) for a in (size, mul))
        size = size + k.alpha * (eased - size)
        draws = np.copysign(np.log((abs(draws) + 1) * np.e) / np.e, draws)
    mul[1] += (k.blur_type == 1) * k.alpha / np.sqrt(k.blur_strength / 25)
    x, y, z = _scattered(("ball", "polar", "box")[int(k.blur_type)], v, mul, size, draws)
    return Result(v.w * (x + 1j * y), v.w * z, abs(v.color + mul[3] * size * draws[3]) % 1)


_ONE = {key: value for key, value in _TWO.items() if key != "mul_c"}


@case(_ONE, invert=1, extent=0.3)
@case(_ONE, type=1, z0=0)
@case(_ONE, type=2, boxpow=3, dialect="fractorium")
def falloff(v, k):
    point, mul = np.array([v.x, v.y, v.z]), np.array([[k.mul_x], [k.mul_y], [k.mul_z]])
    distance = np.linalg.norm(point - [[k.x0], [k.y0], [k.z0]], axis=0)
    size = _size(distance, k.invert, k.mindist, k.scatter / 25)
    draws = np.array([v.random() for _ in range(3)]) - 0.5
    steps, side = mul * size * draws, size.clip(0, 0.9) + 0.1
    polar = _polar(distance + steps[0], v.theta + steps[1], np.arcsin(v.z / distance) + steps[2])
    box = point + mul * size * (point // side + side * draws - point + draws**k.boxpow / side / v.w)
    x, y, z = v.w * (point + steps, polar, box)[int(k.type)]
    return Result(x + 1j * y, z)
