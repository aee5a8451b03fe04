import numpy as np
from numpy import cos, floor, pi, sin

from tests.variations.trial import Result, case, hashed


def _is_plain(column, row, seed):
    rate = np.sqrt(1.5 * seed) / (2 * seed)
    x, y = column * rate, row * rate
    return np.fmod(np.fmod((x + y + x * y + seed) * rate / 2 * 32747 + 12345, 65535), 2) < 1


def _arcs(scaled, is_plain, k):
    x, y = scaled.real % 1, scaled.imag % 1
    across = np.where(is_plain, x, 1 - x)
    radii = np.linalg.norm([[across, 1 - across], [y, 1 - y]], k.exponent, axis=0)
    return x + 1j * y, radii, abs(radii - 0.5) < (2 ** (1 / k.exponent) - 1) * k.arc_width / 2


@case(exponent=1.5, arc_width=0.8, rotation=0.3, size=0.7, seed=20, direct_color=1, extent=3)
@case(extended=1, arc_width=1, extent=9)
@case(seed=1)
def truchet(v, k):
    column, row = np.rint(v.x), np.rint(v.y)
    is_plain = k.seed != 1 and _is_plain(column, row, k.seed)
    if k.extended:
        steps = np.minimum(abs(column + row + column * row), 1000)
        state = k.seed + steps
        for step in range(int(steps.max())):
            state = np.where(step < steps, (state * 32747 + 12345) % 65535, state)
        is_plain = state % 2 == 1
    within, radii, hits = _arcs(v.p * (cos(k.rotation) + sin(k.rotation)) / v.w, is_plain, k)
    color = np.select(hits[::-1], [1 - radii[1], radii[0]], v.color) if k.direct_color else None
    return Result(hits.sum(0) * k.size * (within + floor(v.x) + 1j * floor(v.y)), color=color)


@case(exponent=1.5, arc_width=0.8, seed=7, extent=3)
def Truchet_fill(v, k):
    within, _, hits = _arcs(v.p / v.w, _is_plain(np.rint(abs(v.x)), np.rint(abs(v.y)), k.seed), k)
    return 2 * hits.sum(0) * (within + floor(v.x) + 1j * floor(v.y)) - v.p


@case(spread=2.5)
@case(dialect="jwildfire")
def tile_log(v, k):
    jump = np.rint(np.sign(0.5 - v.random()) * k.spread * np.log1p(-v.random()))
    return Result(v.w * (v.p + jump), v.w * v.z * (v.dialect == "jwildfire"))


@case(width=0.7)
def tile_hlp(v, k):
    jumps = cos(pi * np.fmod(v.x / k.width, 1)) < 2 * v.random() - 1
    return v.w * (v.p - jumps * k.width * np.sign(v.x))


@case(xdistance=0.7, xwidth=-0.8, ydistance=0.4, ywidth=0.3)
def shredlin(v, k):
    def part(a, distance, width):
        rest, whole = np.modf(a / distance)
        return v.w * distance * (rest * width + whole + (0.5 - (a < 0)) * (1 - width))

    return Result(part(v.x, k.xdistance, k.xwidth) + 1j * part(v.y, k.ydistance, k.ywidth), sum=0)


def _is_even(place, size):
    return np.fmod(abs(place - (place < 0) * size / 2), size) < size / 2


@case(even=0.4, odd=2, size=0.6)
def target(v, k):
    return v.p * np.exp(1j * np.where(_is_even(np.log(v.r), k.size), k.even, k.odd))


@case(twist=0.3, n_of_sp=2, size=1.4, tightness=2)
def target_sp(v, k):
    place = k.tightness * np.log(v.r) + k.n_of_sp * (v.theta + pi) / pi
    return v.p * np.exp(1j * pi * k.twist) * np.where(_is_even(place, k.size), 1, -1)


@case(power=3, radius=0.3, width=0.4, dist=1.5, a=0.8, b=1.2)
@case(radius=0.4)
def xtrb(v, k):
    angles = np.array([pi - k.a - k.b - 0.094, k.a + 0.047, k.b + 0.047])
    halves, corner = np.tan(angles / 2), angles[2]
    sides = k.radius * (halves.sum() - halves)
    area = k.radius * sides.sum()
    heights = (area / sides)[:2, None]
    cells, rest = divmod(np.array([v.y, v.x * sin(corner) - v.y * cos(corner)]) + k.radius, heights)
    is_upturned = sides[:2] @ rest > area
    rest = np.where(is_upturned, heights - rest, rest)
    distances = np.array([*rest, (area - sides[:2] @ rest) / sides[2]])
    order = distances.argsort(axis=0)
    (low, middle, _), (near, next_, far) = np.sort(distances, axis=0), sides[order]
    edge = np.array([low / middle / near, (3 - low / middle) / (next_ + far)]) * area / 3
    old = np.array([low, middle])
    new = np.where(
        v.random() >= 1 - k.width**2, k.width * old, (1 - k.width) * old + k.width * edge
    )
    np.put_along_axis(distances, order, [*new, (area - near * new[0] - next_ * new[1]) / far], 0)
    up, slant = cells * heights + np.where(is_upturned, heights - distances[:2], distances[:2])
    p = (slant - k.radius + (up - k.radius) * cos(corner)) / sin(corner) + 1j * (up - k.radius)
    angle = (np.angle(p) + 2 * pi * floor(k.power * v.random())) / k.power
    return v.w**2 * abs(p) ** (k.dist / k.power) * np.exp(1j * angle)


@case(cellsize=0.4, power=0.7, distort=0.6, scale=0.8, z=0.25)
@case()
def crackle(v, k):
    block = (np.arange(-1, 2)[:, None] + 1j * np.arange(-1, 2)).reshape(9, 1)

    def sites(cells):
        drawn = hashed(cells.real, cells.imag, 1)
        x, y = np.interp((np.array([drawn, 4096 * drawn]) + 1.5 * k.z) % 1, [0, 0.5, 1], [1, -1, 1])
        return k.cellsize / 2 * (cells + 0.52 * k.distort * (x + 1j * y))

    reach = (v.random() + v.random()) / 2 + (v.random() - 0.5) / 4
    p = reach * 1j * np.exp(-2j * pi * v.random())
    cell = floor(2 * p.real / k.cellsize) + 1j * floor(2 * p.imag / k.cellsize)
    near = sites(cell + block + block[abs(sites(cell + block) - p).argmin(axis=0), 0])
    share = (2 * (p - near[4]) / (np.delete(near, 4, 0) - near[4])).real.max(axis=0)
    return v.w * (near[4] + (p - near[4]) * k.scale * share**k.power / share)
