import numpy as np

from tests.variations.forms import piecewise
from tests.variations.trial import Result, case


@case(offset=0.2, angle=0.7, scale=1.6)
def dc_linear(v, k):
    total = v.sum + v.w * v.p
    along = np.cos(k.angle) * total.real + np.sin(k.angle) * total.imag + k.offset
    return Result(v.w * v.p, color=abs((along / k.scale + 1) / 2) % 1)


@case(centerx=0.2, centery=-0.3, scale=-1.6)
@case(invert=0, dialect="jwildfire")
def dc_bubble(v, k):
    size, copies = 1 + v.r**2 / 4, 1 if v.dialect == "jwildfire" else 2
    total = copies * v.sum + v.w * v.p / size
    height = copies * v.sum_z + v.w * (2 / (v.w / size if k.invert else size) - 1)
    color = abs((total + complex(k.centerx, k.centery)) ** 2 / k.scale) % 1
    return Result(total, height, color, sum=0, sum_z=0)


def _side(v):
    return np.where(v.random() < 0.5, -1, 1)


@case(origin=1.7)
def dc_carpet(v, k):
    u, t, m = _side(v), _side(v), v.map
    x, y, h = v.x + u, v.y + t, -0.1 * k.origin * (u ^ t)
    out = m.a * x + m.b * y + m.e + 1j * (m.c * x + m.d * y + m.f)
    return Result(v.w * out, color=abs(v.color * (1 + h) + (u ^ t) * (1 - h)) / 2 % 1)


@case(c1=0.1, c2=0.2, c3=0.3, c4=0.4, c5=0.5, c6=0.6, x=0.7, y=1.2, z=0.5)
def dc_cube(v, k):
    free, axis, side = (
        [2 * v.random() - 1 for _ in range(2)],
        (3 * v.random()).astype(int),
        _side(v),
    )
    x, y, z = np.choose(axis, [np.insert(free, n, side, axis=0) for n in range(3)])
    color = np.choose(2 * axis + (side > 0), [k.c1, k.c2, k.c3, k.c4, k.c5, k.c6])
    return Result(v.w * (k.x * x + 1j * k.y * y), v.w * k.z * z, color)


@case(x0=0.8, x1=0.2, factor=1.3, overwrite=0, clamp=1)
@case()
def dc_ztransl(v, k):
    low, high = sorted((k.x0, k.x1))
    height = k.factor * (v.color - low) / (high - low)
    height = np.clip(height, 0, 1) if k.clamp else height
    return Result(v.w * v.p, v.w * height * (1 if k.overwrite else v.z))


pre_dcztransl = post_dcztransl = dc_ztransl


dc_boarders = piecewise.boarders


@case(scatter_area=0.3)
@case(scatter_area=0.3, zero_edges=1, dialect="jwildfire", extent=0.5)
def dc_triangle(v, k):
    def on_far_side(s):
        larger = np.minimum(s.max(axis=0), 1)
        return np.where(s[0] > s[1], [larger, 1 - larger], [1 - larger, larger])

    sides, corner = np.array([[v.map.a, -v.map.c], [v.map.b, -v.map.d]]), [[v.map.e], [v.map.f]]
    shares = np.linalg.solve(sides, np.array([v.x, v.y]) - corner)
    beyond = shares.sum(axis=0) > 1
    outside = beyond | (shares < 0).any(axis=0)
    shares = np.where(beyond, on_far_side(shares), shares.clip(0, 1))
    moved = (shares + (1 - 2 * beyond) * k.scatter_area * np.array([v.random(), v.random()])).clip(
        -1, 1
    )
    moved = np.where(moved.sum(axis=0) > 1, on_far_side(moved), moved)
    shares = np.where(outside ^ (v.dialect == "jwildfire"), moved, shares) * ~(
        outside & bool(k.zero_edges)
    )
    x, y = sides @ shares + corner
    return Result(v.w * (x + 1j * y), color=abs(shares.sum(axis=0)) % 1)


@case(iter=6, miniter=2, retries=3, xmin=-1.9, xmax=1, ymin=-1, ymax=1.2, sx=0.1, sy=0.2, zscale=2)
@case(iter=6, retries=2, mode=1, pow=3, color_method=5, invert=0.5, scatter=2)
@case(iter=5, retries=2, mode=2, color_method=3, smooth_iter=1, scatter=-1, zscale=1)
@case(iter=5, retries=1, pow=-3, color_method=7)
@case(iter=5, smooth_iter=7, invert=0, miniter=0, xmin=0.6, zscale=1)
def dc_mandelbrot(v, k):
    def step(z, c):
        moved = (z.conj() if k.mode == 2 else z) ** abs(int(k.pow))
        moved = moved + (complex(v.map.e, v.map.f) if k.mode == 1 else c)
        return moved.conj() / abs(z) ** 2 if k.pow < 0 else moved

    def turns(z):
        return np.arctan2(z.real, z.imag) / (2 * np.pi)

    inverted, going = v.random() < k.invert, np.ones(len(v.x), bool)
    seed = v.p if k.scatter < 0 else (v.kept[0] + 1j * v.kept[1]) * (k.scatter > 0)
    found = np.zeros((4, len(going)), complex)
    for _ in range(int(k.retries) + 1):
        s, t = v.random(going), v.random(going)
        c = k.xmin + (k.xmax - k.xmin) * s + 1j * (k.ymin + (k.ymax - k.ymin) * t)
        c = np.where(
            (seed == 0) | (not k.scatter), c, seed + k.scatter * (s + 1j * t - 0.5 - 0.5j) / 10
        )
        orbit, before, count = c, c, 0
        for index in range(int(k.iter)):
            is_inside = abs(orbit) < 2
            for _ in range(2 * (index > 0)):  # each further round draws too
                v.random(going & is_inside)
            before, orbit = np.where(is_inside, [orbit, step(orbit, c)], [before, orbit])
            count = count + is_inside
        found = np.where(going, [c, orbit, before, count], found)
        strays = np.where(inverted, count < k.iter // 2, count >= k.iter) | (count < k.miniter)
        seed = np.where(going, c * ~strays * (k.miniter > 0), seed)
        going &= np.where(inverted, count < k.iter, (count >= k.iter) | (count < k.miniter))
    c, orbit, before, count = *found[:3], found[3].real
    for _ in range(int(k.smooth_iter)):
        before, orbit = before.real + 1j * orbit.imag, step(orbit, c)
    if k.smooth_iter:
        count = np.where(abs(orbit) > 1.1**0.5, count + 1 - np.log2(np.log(abs(orbit))), count)
    shade = (
        np.clip(count / k.iter, 0, 1)
        * {
            0: 1,
            3: turns(orbit - before),
            5: (0.5 + turns(before)) * abs(before) ** 2,
            7: abs(before),
        }[k.color_method]
    )
    out = c + (k.sx * orbit.real + 1j * k.sy * orbit.imag) / np.where(count > 0, count, 1)
    kept = (seed.real, seed.imag) * (k.scatter > 0)
    return Result(v.w * out, v.w * k.zscale * count / k.iter, abs(shade) % 1, kept=kept)
