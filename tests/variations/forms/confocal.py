import numpy as np

from tests.variations.trial import case


def _bipolar(v):
    sigma = np.pi - np.arctan2(v.y, v.x + 1) - np.arctan2(v.y, 1 - v.x)
    return np.log(abs(v.p + 1) / abs(v.p - 1)), sigma


def _from_bipolar(v, tau, sigma):
    return v.w * (np.sinh(tau) + 1j * np.sin(sigma)) / (np.cosh(tau) - np.cos(sigma))


def _elliptic(p):
    half_axis = (abs(p + 1) + abs(p - 1)) / 2
    return np.arccosh(half_axis), np.arccos(p.real / half_axis) * np.sign(p.imag)


def _from_elliptic(v, mu, nu):
    return v.w * (np.cosh(mu) * np.cos(nu) + 1j * np.sinh(mu) * np.sin(nu))


def _collided(angle, k):
    width = np.pi / k.num
    sector = abs(angle) // width
    rest = np.fmod(abs(angle) + (-1) ** sector * k.a * width, width)
    return np.sign(angle) * (sector * width + rest)


@case(rotate=0.3, power=3, move=0.2, split=0.1)
def bTransform(v, k):
    tau, sigma = _bipolar(v)
    root = np.floor(k.power * v.random()) - (v.y < 0)  # the same roots, counted from another
    tau = tau / k.power + k.move + k.split * np.sign(v.x)
    return _from_bipolar(v, tau, (sigma + k.rotate + 2 * np.pi * root) / k.power)


@case({"in": 0.2, "out": 0.7})
def bSwirl(v, k):
    tau, sigma = _bipolar(v)
    return _from_bipolar(v, tau, sigma + tau * k.out + vars(k)["in"] / tau)


@case(radius=0.7, distance=0.6)
def bMod(v, k):
    tau, sigma = _bipolar(v)
    rolled = ((tau / k.radius + 1 + k.distance) % 2 - 1) * k.radius
    return _from_bipolar(v, np.where(abs(tau) < k.radius, rolled, tau), sigma)


@case(num=3, a=0.3)
def bCollide(v, k):
    tau, sigma = _bipolar(v)
    return _from_bipolar(v, tau, _collided(sigma, k))


@case(num=3, a=0.3)
def collideoscope(v, k):
    return v.w * v.r * np.exp(1j * _collided(v.theta, k))


@case(num=3, a=0.3)
def eCollide(v, k):
    mu, nu = _elliptic(v.p)
    return _from_elliptic(v, mu, _collided(nu, k))


@case(power=3)
@case(power=-2)
def eJulia(v, k):
    mu, nu = _elliptic(v.p if k.power > 0 else 1 / v.p.conj())
    nu = nu + 2 * np.pi * np.floor(abs(k.power) * v.random())
    return _from_elliptic(v, mu / k.power, nu / k.power)


@case(radius=0.7, distance=0.6)
def eMod(v, k):
    mu, nu = _elliptic(v.p)
    reach = np.sign(nu) * k.radius
    rolled = np.fmod(mu + reach * (1 + k.distance), 2 * k.radius) - reach
    return _from_elliptic(v, np.where(mu < k.radius, rolled, mu), nu)


@case(move=0.5, rotate=0.4)
def eMotion(v, k):
    mu, nu = _elliptic(v.p)
    mu = mu - np.sign(nu) * k.move
    return _from_elliptic(v, abs(mu), np.sign(mu) * nu + k.rotate)


@case(push=0.3, dist=0.7, rotate=0.4)
def ePush(v, k):
    mu, nu = _elliptic(v.p)
    return _from_elliptic(v, mu * k.dist + k.push, nu + k.rotate)


@case(rotate=0.4)
def eRotate(v, k):
    mu, nu = _elliptic(v.p)
    return _from_elliptic(v, mu, nu + k.rotate)


@case(scale=0.7, angle=0.9)
def eScale(v, k):
    mu, nu = _elliptic(v.p)
    nu = np.fmod(k.scale * (nu + np.pi + k.angle), 2 * np.pi * k.scale)
    return _from_elliptic(v, mu * k.scale, nu - k.angle - k.scale * np.pi)


@case({"in": 0.2, "out": 0.7})
def eSwirl(v, k):
    mu, nu = _elliptic(v.p)
    return _from_elliptic(v, mu, nu + mu * k.out + vars(k)["in"] / mu)


@case(x=0.7, y=1.2, mp=3)
def blocky(v, k):
    x, y = (1 - 2 / np.pi * abs(_elliptic(u)[1]) for u in (v.p, v.y + 1j * v.x))
    return v.w**2 * (k.x * x + 1j * k.y * y) / ((np.cos(v.x) + np.cos(v.y)) / k.mp + 1)


@case(shift=0.6, a=0.8, b=2.2, c=0.7, d=1.3, e=1.5, f1=0.4, g1=1.2, h=0.7)
def bipolar2(v, k):
    size = k.g1 * v.r**2
    along = 2 * k.f1 * np.arctanh(k.b * v.x / (size + k.a))
    around = k.c * np.arctan2(k.e * v.y, size - k.d) - np.pi / 2 * k.shift
    return np.nan_to_num(v.w * 2 / np.pi * (along + 1j * k.h * np.arctan(np.tan(around))))
