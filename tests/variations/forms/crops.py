import numpy as np

from tests.variations.trial import Result, case


@case(left=0.9, right=-0.6, top=-0.5, bottom=0.8, scatter_area=0.4)
@case(zero=1)
@case(zero=1, dialect="jwildfire")
def crop(v, k):
    def cropped(a, ends):
        edge = np.clip(a, min(ends), max(ends))
        return edge + np.sign(edge - a) * v.random() * np.ptp(ends) / 2 * k.scatter_area, edge != a

    (x, beside), (y, beyond) = cropped(v.x, (k.left, k.right)), cropped(v.y, (k.top, k.bottom))
    is_cut = (beside | beyond) & bool(k.zero)
    out = v.w * (x + 1j * y) * ~is_cut
    return Result(out, hide=is_cut, sum=0) if v.dialect == "jwildfire" else out


@case(radius=0.8, x=0.2, y=-0.3, scatter_area=0.4, zero=0)
@case(dialect="jwildfire")
def circlecrop(v, k):
    center, is_theirs = complex(k.x, k.y), v.dialect == "jwildfire"
    reach, outside = abs(v.p - center), abs(v.p - center) > k.radius
    reach = np.where(outside, k.radius + k.scatter_area * v.random() / 2, reach)
    out, stays = center + v.w * reach * np.exp(1j * np.angle(v.p - center)), ~outside | (not k.zero)
    height = 0 if is_theirs else v.w * v.z
    return Result(out * stays, height, hide=~stays & is_theirs, sum=v.sum * stays)


@case(left=0.9, right=-0.6, top=-0.5, bottom=0.8, floor=-0.4, ceiling=0.7, scatter_area=0.4)
@case(zero=1)
def crop3D(v, k):
    ends = np.sort([[k.left, k.right], [k.top, k.bottom], [k.floor, k.ceiling]])
    point = np.array([v.x, v.y, v.z])
    edge, draws = point.clip(ends[:, :1], ends[:, 1:]), np.array([v.random() for _ in point])
    is_cut = (edge != point).any(axis=0) & bool(k.zero)
    moved = edge + np.sign(edge - point) * draws * np.diff(ends) / 2 * k.scatter_area
    x, y, z = v.w * moved * ~is_cut
    return Result(x + 1j * y, z, hide=is_cut, sum=0, sum_z=0)


@case(time=0.3, mode=0, zoom=4, invert=1)
@case()
def cut_tileillusion(v, k):
    spot = v.random() + 1j * v.random() - (0.5 + 0.5j) if k.mode else v.p
    heights = np.linspace(-30, 30, 60001)
    row, part = divmod(k.zoom * spot.imag + np.sin(1.6 * k.zoom * spot.imag) / 10, 1)
    low, high = np.interp([row, row + 1], heights + np.sin(1.6 * heights) / 10, heights)
    column = np.floor(k.zoom * spot.real / (high - low) - k.time * (-1) ** row)
    shows = ((part > 0.05) & ((column + row) % 2 > 0)) ^ bool(k.invert)
    return Result(v.w * spot * shows, hide=~shows, sum=0)


@case(power=3.5, radius=0.7, scatterdist=0.4)
@case(power=-4, zero=1)
def cropn(v, k):
    sector = 2 * np.pi / abs(k.power)
    aside = (v.theta + np.pi) % sector
    rim = k.radius / np.cos(np.minimum(aside, sector - aside))
    moved = (rim + k.scatterdist * v.random() / 2) * v.p / v.r * (not k.zero)
    return v.w * np.where((v.r > rim) == (k.power > 0), moved, v.p)


@case(side=0.9, scatter_area=0.3)
@case(scale_x=0.8, scale_y=1.3, center_x=0.2, center_y=-0.1, dropoff=7, dialect="fractorium")
def hexcrop(v, k):
    if v.dialect == "fractorium":
        top, place = 0.5 + 0.75j * 2**0.5, v.p + complex(k.center_x, k.center_y)
        ring = np.array([2**0.5, top, top - 1, -(2**0.5), -top, 1 - top, 2**0.5])[:, None]
        arms = ring.real * k.scale_x + 1j * ring.imag * k.scale_y - place
        is_inside = np.angle(arms[1:] / arms[:-1]).sum(axis=0) > np.pi
        return Result(np.where(is_inside, v.w * place, k.dropoff * (1 + 1j)), v.w * v.z)
    corners = k.side * np.exp(1j * np.pi / 3 * np.arange(6))
    strays, top = k.scatter_area * np.array([v.random(), v.random()]), corners[1].imag
    out = v.x + 1j * np.where(abs(v.y) > top, np.sign(v.y) * top * (1 - strays[0]), v.y)
    for tip, *others in corners[[[0, 5, 1], [3, 2, 4]]]:
        sides = np.array(others) - tip
        shares = np.linalg.solve([sides.real, sides.imag], [(v.p - tip).real, (v.p - tip).imag])
        moved = np.where(shares.min(axis=0) < 0, tip + sides @ (shares.clip(0, 1) + strays), v.p)
        out = np.where(shares.sum(axis=0) <= 1, moved, out)
    return Result(v.w * out, sum=0)
