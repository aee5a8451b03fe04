import numpy as np
from numpy import cos, pi, sin
from scipy.special import ellipj, j1

from tests.variations.trial import Result, case

_DAMPED = {"scalex": 0.3, "scaley": -0.2, "freqx": 3, "freqy": 5, "dampx": 0.2, "dampy": -0.3}


def _damped(v, k, wave):
    def part(own, angle, scale, is_cosine, gain):
        both = (cos(angle), sin(angle)) if is_cosine else (sin(angle), cos(angle))
        return v.w * gain * (own + gain * scale * wave(*both))

    x = part(v.x, v.y * k.freqx, k.scalex, k.use_cos_x, np.exp(k.dampx))
    return x + 1j * part(v.y, v.x * k.freqy, k.scaley, k.use_cos_y, np.exp(k.dampy))


@case(_DAMPED, use_cos_x=0, use_cos_y=1)
def waves2_wf(v, k):
    return _damped(v, k, lambda main, other: main)


@case(_DAMPED)
def waves3_wf(v, k):
    return _damped(v, k, lambda main, other: main * main)


@case(_DAMPED)
def waves4_wf(v, k):
    return _damped(v, k, lambda main, other: main * other * main)


@case(freqx=3, freqy=4, pwx=1.5, pwy=-0.5, scalex=0.2, scaleinfx=0.6, scaley=0.3, scaleinfy=-0.4)
@case(freqx=4, freqy=9, pwx=0, pwy=-1e-5, unity=2, jacok=0.01)
@case(pwx=0, jacok=-0.5, unity=-0.1)
def waves2b(v, k):
    def part(own, other, frequency, power, near, far):
        u, m = other * frequency, 1 - k.jacok
        if power == 0:
            wave = ellipj(u, m)[0] if m <= 1 else ellipj(u * m**0.5, 1 / m)[0] / m**0.5
        else:
            wave = j1(u) if abs(power) < 1e-4 else sin(u * abs(other) ** (power - 1))
        below = k.unity + own**2
        return v.w * (own + wave * (far + (near - far) * np.where(below > 0, k.unity, 1) / below))

    x = part(v.x, v.y, k.freqx, k.pwx, k.scalex, k.scaleinfx)
    return x + 1j * part(v.y, v.x, k.freqy, k.pwy, k.scaley, k.scaleinfy)


@case(scalex=0.2, scaley=0.3, freqx=9, freqy=5, yfact=0.2)
@case(cont=1, freqx=40)
@case(scalex=0.2, freqx=3, yfact=0, extent=300)
def waves4(v, k):
    return _banded(v, k, np.floor(v.y * k.freqx / (2 * pi)))


@case(freqx2=3)
@case(scalex=0.2, freqx2=900)
def waves42(v, k):
    return _banded(v, k, np.floor(v.y * k.freqx2))


def _banded(v, k, band):
    height = np.fmod(sin(band * 91.2228 + 1 + v.y * k.yfact / 1000) * 43758.5453, 1)
    height = height > 0.5 if k.cont else height**2
    return v.w * (v.p + k.scalex * height * sin(v.y * k.freqx) + 1j * k.scaley * sin(v.x * k.freqy))


@case(freq=3, scale=0.4)
def waves2_3D(v, k):
    x, y, z = k.scale * sin(k.freq * np.array([v.y, v.x, (v.x + v.y) / 2]))
    return Result(v.w * (v.p + x + 1j * y), v.w * (v.z + z))


@case(freqx=3, scalex=0.3, freqy=4, scaley=0.2, null=0.5, distance=1.5)
def waves2_radial(v, k):
    waves = k.scalex * sin(v.y * k.freqx) + 1j * k.scaley * sin(v.x * k.freqy)
    return v.w * (v.p + np.interp(v.r, [k.null, k.distance], [0, 1]) * waves)


_SWINGS = [f"{a}{b}m{c}" for b in ("", "2") for a in "dtfa" for c in ("", "freq")]
_SHAKES = [a + b for b in ("", "2") for a in ("dir", "angle", "freq", "amp", "phase")]


@case({name: 0.15 + 0.03 * index for index, name in enumerate(_SWINGS + _SHAKES)})
def vibration2(v, k):
    place, values = v.p, vars(k)
    for n in ("", "2"):
        heading, angle, rate, size, phase = (values[name + n] for name in _SHAKES[:5])
        along = v.x * cos(heading) + v.y * sin(heading)
        d, t, f, a = (
            values[f"{c}{n}m"] * cos(2 * pi * along * values[f"{c}{n}mfreq"]) for c in "dtfa"
        )
        along = v.r * cos(v.theta - heading - d)
        wave = sin(2 * pi * (along * rate + phase / rate) + f / rate)
        place = place + size * (1 + a) * wave * np.exp(1j * (heading + d + angle + t))
    return v.w * place


@case(distort=3, offset_xy=0.5, offset_x2=2, offset_y2=4)
def stwin(v, k):
    x, y = v.w * v.x / 20, v.w * v.y / 20
    a, b = x * x + k.offset_x2 / 1e4, y * y + k.offset_y2 / 1e4
    wave = sin(2 * pi * k.distort * (x + y + k.offset_xy / 10))
    return v.w * v.p + (1 + 1j) * wave * (a - b) / (a + b)


_WAVES = {"scalex": 0.2, "scaley": 0.3, "freqx": 3, "freqy": 5}


@case(_WAVES, modex=1, powerx=4, powery=3)
@case(modey=1)
def waves22(v, k):
    x = ((sin(v.y * k.freqx) + k.modex) / (1 + k.modex)) ** k.powerx
    y = ((sin(v.x * k.freqy) + k.modey) / (1 + k.modey)) ** k.powery
    return v.w * (v.p + k.scalex * x + 1j * k.scaley * y)


@case(_WAVES)
def waves23(v, k):
    half, rest = divmod(np.array([v.y * k.freqx, v.x * k.freqy]) / (2 * pi), 0.5)
    x, y = rest * (-1) ** half
    return v.w * (v.p + k.scalex * x + 1j * k.scaley * y)


@case(_WAVES, sx_freq=1.5, sy_freq=0.7)
def waves3(v, k):
    x = sin(v.y * k.freqx) * sin(v.y * k.sx_freq / 2 + pi / 4) ** 2
    y = sin(v.x * k.freqy) * sin(v.x * k.sy_freq / 2 + pi / 4) ** 2
    return v.w * (v.p + k.scalex * x + 1j * k.scaley * y)
