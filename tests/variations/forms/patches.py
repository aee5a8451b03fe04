import numpy as np
from numpy import cos, exp, pi, sin

from tests.variations.trial import Result, case


@case(powX=0.7, powY=1.8)
def linearT(v, k):
    return v.w * (v.x * abs(v.x) ** (k.powX - 1) + 1j * v.y * abs(v.y) ** (k.powY - 1))


@case(x=0.7, y=1.3, twist=0.4, tilt=0.2)
def mcarpet(v, k):
    bubble = 4 * v.p / (v.r**2 + 4)
    x, y = k.x * bubble.real + 1 - k.twist * v.x**2 + v.y, k.y * bubble.imag + k.tilt * v.x
    return v.w * (x + 1j * y)


@case(separation=0.6, frequencyx=1.2, frequencyy=0.7, amplitude=0.8, perturbation=2, damping=0.4)
def oscilloscope2(v, k):
    phase = 2 * pi * k.frequencyx * v.x + k.perturbation * sin(2 * pi * k.frequencyy * v.y)
    limit = k.amplitude * cos(phase) / exp(k.damping * abs(v.x)) + k.separation
    return v.w * v.p * np.sign(abs(v.y) - limit)


def petal(v, k):
    return v.w * cos(v.x) * ((cos(v.x) * cos(v.y)) ** 3 + 1j * (sin(v.x) * cos(v.y)) ** 3)


def rippled(v, k):
    return v.w * (v.x * np.tanh(v.r**2) + 1j * v.y * cos(v.r**2))


def tancos(v, k):
    return 2 * rippled(v, k) / v.r**2


def roundspher(v, k):
    return v.w**2 / v.p.conj() / (v.r**-2 + 4 / pi**2)


@case(amp=0.8, waves=3, filled=1)
def rose_wf(v, k):
    return v.w * k.amp * cos(k.waves * v.phi) * v.random() * v.p / v.r


@case(n=5, width=0.3)
def shredrad(v, k):
    sector = 2 * pi / k.n
    whole, rest = divmod(v.theta + 3 * pi + sector / 2, sector)
    return v.w * v.r * exp(1j * (whole * sector + (rest - sector / 2) * k.width - pi))


@case({"w": 0.4})
def sintrange(v, k):
    x, y = (sin(a) * (a * a + k.w - k.w * v.r**2) for a in (v.x, v.y))
    return Result(v.w * (x + 1j * y), sum=0)


@case(a=0.6, b=1.5)
def squirrel(v, k):
    angle = np.sqrt(k.a * v.x**2 + k.b * v.y**2)
    return Result(v.w * (cos(angle) * np.tan(v.x) + 1j * sin(angle) * np.tan(v.y)), sum=0)


@case(x=0.1, y=0.4, px=0.3, py=-0.2)
def splitbrdr(v, k):
    a, b = v.x - np.rint(v.x), v.y - np.rint(v.y)
    sides = [a >= abs(b), -a >= abs(b), b > 0]
    shifts = [k.x + 1j * k.y * b / a, -k.y * (1 + 1j * b / a), k.y * (a / b + 1j)]
    border = np.select(sides, shifts, -k.x * a / b - 1j * k.y) * (v.random() < 0.75)
    cell = np.rint(v.p) + (a + 1j * b) / 2
    return v.w * (4 * v.p / (v.r**2 + 4) + cell + border) + k.px * v.x + 1j * k.py * v.y


@case(r1=0.7, d1=0.1, r2=0.5, d2=0.2)
def trade(v, k):
    right, left = k.r1 + k.d1, -k.r2 - k.d2
    discs = [abs(v.p - right) <= k.r1, abs(v.p - left) <= k.r2]
    images = [left + (right - v.p).conj() * k.r2 / k.r1, right + (left - v.p).conj() * k.r1 / k.r2]
    return v.w * np.select(discs, images, v.p)


@case(k=0.6, step=0.4, num=3, xseed=5, yseed=11)
def voron(v, k):
    def noise(whole):
        n = whole.astype(np.int32)
        n ^= n << 13
        return (n * (n * n * 15731 + 789221) + 1376312589 & 0x7FFFFFFF) / 0x7FFFFFFF

    site, a, b = np.mgrid[: k.num, -1:2, -1:2].reshape(3, -1, 1)
    a, b = a + v.x // k.step, b + v.y // k.step
    x, y = noise(site + 64 * a + 15 * b + k.xseed), noise(site + 21 * a + 33 * b + k.yseed)
    exists = site < 1 + np.floor(k.num * noise(19 * a + 257 * b + k.xseed))
    places = np.where(exists, k.step * (a + x + 1j * (b + y)), 1e9)
    nearest = places[abs(places - v.p).argmin(axis=0), np.arange(len(v.p))]
    return v.w * (nearest + k.k * (v.p - nearest))


@case(yaxis=1, zaxis=1, xshift=0.2, yshift=0.3, zshift=0.4, xscale=0.8, yscale=1.2)
@case(xaxis=0, yaxis=1, zaxis=1, ycolorshift=0.3, zcolorshift=0.4)
@case(xcolorshift=0.6)
def post_mirror_wf(v, k):
    state, values = np.array([v.x, v.y, v.z, v.color]), vars(k)
    for index, axis in enumerate("xyz"):
        if values[f"{axis}axis"]:
            image = state.copy()
            image[index] = -state[index] - values[f"{axis}shift"]
            image[:2] *= [[k.xscale], [k.yscale]] if axis != "z" else 1
            image[3] = (state[3] + values[f"{axis}colorshift"]) % 1
            state = np.where(v.random() < 0.5, image, state)
    return Result(state[0] + 1j * state[1], *state[2:])


def post_spin_z(v, k):
    return Result(v.p / 1j**v.w, v.z)


def post_ztranslate_wf(v, k):
    return Result(z=v.w)
