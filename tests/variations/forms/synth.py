import numpy as np
from numpy import cos, pi, sin

from tests.variations.trial import Result, case

TINY = 1e-8


def _wave(t, form, skew, frequency, shift):
    u = np.interp((shift + t * frequency) / (2 * pi) % 1, [0, (1 + skew) / 2, 1], [0, 0.5, 1])
    side = cos((u - 0.5) * 2 * pi / frequency)
    round_ones = sin(2 * pi * u), cos(2 * pi * u)
    straight = np.sign(u - 0.5), 1 - 2 * u, np.where(u > 0.5, 3 - 4 * u, 2 * u - 1)
    curved = 8 * (u - 0.5) ** 2 - 1, 2 * u**0.5 - 1, 1 / side - 1, side / (1 + TINY - side)
    return (*round_ones, *straight, *curved)[int(form)]


def _profile(t, k):
    level = k.a
    for name in "bcdef":
        size, *shape, way = (
            getattr(k, name + key) for key in ("", "_type", "_skew", "_frq", "_phs", "_layer")
        )
        if size:
            part = size * _wave(t, *shape)
            ends = np.maximum(level, k.a + part), np.minimum(level, k.a + part)
            level = (level + part, level * (1 + part), *ends)[int(way)]
    return level * k.mix + 1 - k.mix


def _eased(value, factor):
    s, m = abs(value), abs(factor)
    knee, reach = np.where(m < 1, m, 1 / m), np.maximum(2 - m, 2 * m)
    t = (np.sqrt(knee**2 + (1 - 2 * knee) * s) - knee) / (1 - 2 * knee)
    u = np.where(m < 1, np.sqrt((s - 1) / (reach - 1)), 1 - m + np.sqrt((m - 1) ** 2 + s - 1))
    lift = np.select([s > reach, s <= 1], [0, t * t], u * u - 2 * u + 1)
    return np.sign(value * factor) * (s + (m - 1) * lift)


def synth(v, k):
    x, y, phi, draw = v.x, v.y, v.phi, v.random
    raised = (v.r**2 + TINY) ** (k.power / 2)

    def level(t):
        return _profile(t, k)

    def bent(value, t):
        return _eased(value, level(t)) if k.smooth else value * level(t)

    def at(reach, angle):
        return reach * (sin(angle) + 1j * cos(angle))

    def around(reach):
        angle = 2 * pi * draw() - pi
        return at(bent(reach, angle), angle)

    def pair(t):
        if k.smooth:
            return at(1 - k.mix, t) + level(t) - 1 + 1j * (level(t + pi / 2) - 1)
        return sin(t) * level(t) + 1j * cos(t) * level(t + pi / 2)

    def legacy():
        reach = (draw() + draw() + 0.002 * draw()) / 2.002
        return reach * around((reach**2 + TINY) ** (k.power / 2))

    def thickness():
        return 1 + 0.1 * (draw() + draw() - 1) * k.power

    def zigzag(height, along):
        return along / pi + 1j * (bent(height, along) - 1)

    def ring(angle):
        return at(level(angle) + 0.1 * (draw() + TINY) ** k.power, angle)

    gap = k.power**2 + TINY
    modes = {
        0: lambda: at(bent(raised * (v.r**2 + TINY) ** 0.5, phi), phi),
        1: lambda: at(bent(4 * v.r / (v.r**2 + 4), phi), phi),
        2: legacy,
        3: lambda: around((((draw() + draw()) / 2) ** 2 + TINY) ** (-k.power / 2)),
        4: lambda: zigzag(thickness(), 2 * np.arcsin(2 * draw() - 1)),
        5: lambda: at(bent(v.r, phi), phi),
        6: lambda: bent(x, y) + 1j * y,
        7: lambda: x + 1j * bent(y, x),
        8: lambda: bent(x, y) + 1j * bent(y, x),
        9: lambda: v.p + level(y) - 1,
        10: lambda: v.p + 1j * (level(x) - 1),
        11: lambda: v.p + level(y) - 1 + 1j * (level(x) - 1),
        12: lambda: around(thickness()),
        13: lambda: ring(2 * pi * draw() - pi),
        14: lambda: at(raised, phi - 1 + level(raised)),
        15: lambda: v.p + (level(raised) - 1) * (y - 1j * x) / v.r,
        16: lambda: at(v.r, phi - 1 + level(raised)),
        17: lambda: v.p.conj() + 2j * (level(x) - 1),
        18: lambda: 2 * (level(y) - 1) + 2j * (level(x) - 1) - v.p,
        19: lambda: at(bent(v.r, phi) ** k.power, phi),
        1001: lambda: sum(
            unit * (level(t) - 1 + (1 - k.mix) * sin(t)) for unit, t in ((1, x), (1j, y))
        ),
        1002: lambda: pair(raised) * v.p,
        1003: lambda: pair(phi).real / raised + 1j * pair(phi).imag * raised,
        1004: lambda: raised**0.5 * 1j * pair(phi / 2 + pi * (draw() < 0.5)).conj(),
        1005: lambda: pair(pi * raised) * phi / pi,
        1006: lambda: pair(phi) * ((v.r + gap) % (2 * gap) - gap + v.r * (1 - gap)),
        1007: lambda: raised * (pair(x).real + 1j * y),
    }
    return Result(v.w * modes[k.mode](), sum=0 if k.mode == 1005 else None)


def _layer(name, *values):
    keys = ("", "_type", "_skew", "_frq", "_phs", "_layer")
    return {name + key: value for key, value in zip(keys, values, strict=True)}


for _index, _mode in enumerate((*range(20), *range(1001, 1008))):
    _keys = _layer("bcdef"[_index % 5], 0.4, _index % 8, 0.3, 3, 0.7, _index // 3 % 4)
    case(_keys, mode=_mode, smooth=_index % 2, a=0.9, power=1.3, mix=0.8)(synth)
_ALL = [_layer(name, 0.2, 1 + k, -0.2, 4, 0.3, 1 + k % 3) for k, name in enumerate("bcdef")]
case({key: value for keys in _ALL for key, value in keys.items()}, mode=8, smooth=1)(synth)
case(_layer("b", 0.001, 8, 0, 2, 0.2, 3) | {"c": 1.5}, mode=9, mix=0.01)(synth)
case(b=1.5, mode=5, smooth=1)(synth)
case(b=0.5, mode=19)(synth)
