import numpy as np
from numpy import pi

from tests.variations.trial import Result, case


def _rim(share, n, k):
    blend = (2 * share) ** k.roundwidth * 2 * k.roundstr / np.sin(pi / n) / n
    return abs((1 - blend) / np.cos(2 * pi * share / n) + blend) ** k.distortion


@case(power=5, radius=0.8, roundstr=0.6, roundwidth=1.5, distortion=0.7, edge=0.2, scatter=0.3)
@case(power=3, radius=-0.7, cropmode=0, offset=0.2, static=0)
@case(power=1.3, edge=0.1, scatter=0.2, offset=0.05, static=1)
@case(cropmode=2, static=-1, extent=0.5)
@case(power=3, rotation=0.3, cropmode=-1, static=3)
@case(cropmode=-1, static=3, dialect="jwildfire")
@case(cropmode=0, offset=0.2, static=2, dialect="fractorium")
@case(power=1.3, dialect="fractorium")
def post_smartcrop(v, k):
    fray, stray, n = k.edge * (v.random() - 0.5), k.scatter * v.random() + k.offset, abs(k.power)
    if n < 2:
        is_beyond = (v.theta / (2 * pi) + fray) % 1 * 2 * pi > n * pi
        angle = np.where(v.random() >= 0.5, n + stray + fray, -stray - fray) * pi
        moved, stays = v.r * np.exp(1j * angle), v.w if v.dialect == "fractorium" else 1
    else:
        share = (v.theta + pi) * n / (2 * pi) % 1
        rim = _rim(np.minimum(share, 1 - share), n, k)
        limit = rim * (abs(k.radius) + fray)
        is_beyond, stays = v.r > limit, v.w + (k.static <= 0)
        moved = (limit * (k.cropmode > 0) + rim * stray) * v.p / v.r
        moved = v.p if k.cropmode < 0 and v.dialect != "jwildfire" else moved
        moved = moved * np.exp(2j * pi * k.rotation / n)
    is_cropped = is_beyond == (k.power * k.radius > 0)
    moved, height, color, kept = v.w * moved, v.w * v.z, v.color, ()
    if k.cropmode == 0 and v.dialect == "fractorium":
        moved = height = 0
    if k.cropmode == 2:
        now = v.w * v.x, v.w * v.y, np.rint(1024 * height) + np.minimum(color, 0.999)
        kept = tuple(np.where(is_cropped, v.kept, now))
        moved, height = v.kept[0] + 1j * v.kept[1], v.kept[2] // 1 / 1024
        color = np.where(is_cropped, v.kept[2] % 1, color)
    adds = k.static in (0, 1)
    out = np.where(is_cropped, moved + adds * v.p, stays * v.p)
    return Result(out, np.where(is_cropped, height + adds * v.z, stays * v.z), color, kept=kept)


@case(radius=0.7)
def post_scrop(v, k):
    return post_smartcrop(v, k)


@case(power=5, roundstr=0.6, roundwidth=1.5, distortion=1.3, compensation=1)
@case(power=3.5, distortion=0.5, compensation=1)
def smartshape(v, k):
    sector = 2 * pi / k.power
    aside = (v.theta + pi + sector / 2) % sector - sector / 2
    evened = np.arctan(2 * aside / sector * np.tan(sector / 2))
    evened = evened if k.compensation and k.distortion >= 1 else aside
    return v.w * v.p * np.exp(1j * (evened - aside)) * _rim(abs(evened) / sector, k.power, k)


def sshape(v, k):
    return smartshape(v, k)
