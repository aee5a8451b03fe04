import numpy as np

from tests.variations.trial import Result, case


@case(low=0.4, high=1.5, waves=3)
def blob3D(v, k):
    wave = np.sin(k.waves * v.phi)
    reach = v.w * v.r * np.interp(wave, (-1, 1), (k.low, k.high))
    return Result(reach * (np.sin(v.phi) + 1j * np.cos(v.phi)), reach * wave)


def cylinder_apo(v, k):
    return Result(v.w * (np.sin(v.x) + 1j * v.y), v.w * np.cos(v.x))


@case(x=0.7, y=1.3, z=-0.4)
def bubble2(v, k):
    x, y, z = np.array([v.x * k.x, v.y * k.y, v.z * k.z]) / (1 + (v.r**2 + v.z**2) / 4)
    return Result(v.w * (x + 1j * y), v.w * (z + v.z + np.sign(v.z) * k.z))


def bubble_wf(v, k):
    angle = 2 * np.arctan(v.r / 2)
    side = np.where(v.random() < 0.5, -1, 1)
    return Result(v.w * np.sin(angle) * v.p / v.r, v.w * side * np.cos(angle))


@case(a=0.8, b=0.5, c=0.2)
def ennepers2(v, k):
    d = (k.a * np.cos(v.theta)) ** 2 - (k.b * np.sin(v.theta)) ** 2
    x, y = (t * (s**2 - d - k.c * abs(t) ** 0.5) for t, s in ((v.x, k.a), (v.y, k.b)))
    return Result(v.w * (x + 1j * y), v.w * d * v.r / 2)


@case(
    {"translateX": 0.1, "translateY": -0.2, "translateZ": 0.3, "scaleX": 0.8, "scaleY": 1.2}
    | {"scaleZ": 0.6, "rotateX": 20, "rotateY": -50, "rotateZ": 110, "shearXY": 0.1}
    | {"shearXZ": 0.2, "shearYX": 0.3, "shearYZ": -0.1, "shearZX": -0.2, "shearZY": -0.3}
)
def affine3D(v, k):
    matrix = np.array([[getattr(k, f"shear{a}{b}", 1) for b in "XYZ"] for a in "XYZ"])
    matrix = matrix @ np.diag([k.scaleX, k.scaleY, k.scaleZ])
    for axis, angle in enumerate(np.radians([k.rotateX, k.rotateY, k.rotateZ])):
        c, s = np.cos(angle), np.sin(angle)
        matrix = np.roll([[1, 0, 0], [0, c, -s], [0, s, c]], axis, (0, 1)) @ matrix
    x, y, z = matrix @ [v.x, v.y, v.z] + [[k.translateX], [k.translateY], [k.translateZ]]
    return Result(v.w * (x + 1j * y), v.w * z)


@case(power=1.6)
def depth(v, k):
    scale = v.w * (1 + abs(v.z) ** k.power)
    return Result(scale * v.p, scale * v.z)


@case(scale_x=0.4, scale_y=0.7, scale_z=0.9, offset_z=0.2, sides=1)
@case(reset_z=1, sides=1)
def colorscale_wf(v, k):
    out, rise = v.w * (k.scale_x * v.x + 1j * k.scale_y * v.y), v.w * k.scale_z * v.color
    if k.reset_z:
        return Result(out, rise + k.offset_z, sum_z=0)
    return Result(out, (rise + k.offset_z) * (v.random() if k.sides else 1))


def inflateZ_1(v, k):
    return Result(z=v.w * v.y * (1 / v.r - 2))


def inflateZ_2(v, k):
    return Result(z=v.w * (1 / 4 - (2 * v.x + 2 * v.y) * 0.333333))


def inflateZ_3(v, k):
    return Result(z=v.w * (np.pi - v.theta) * np.cos(3 * v.theta + v.y - v.x) / 5)


def inflateZ_4(v, k):
    return Result(z=v.w * np.where(v.random() < 0.5, -1, 1) * (np.pi / 2 - v.theta) / 4)


def inflateZ_5(v, k):
    return Result(z=v.w * np.cos(v.phi) / 2)


def inflateZ_6(v, k):
    return Result(z=v.w * (1.5 - np.arccos(v.y / v.r * v.theta * np.sin(v.y - v.x) / 2)))


def blade3D(v, k):
    angle = v.random() * v.w * v.r
    c, s = np.cos(angle), np.sin(angle)
    return Result(v.w * v.x * (c + s + 1j * (c - s)), v.w * v.y * (s - c))


def butterfly3D(v, k):
    scale = v.w * 1.302940031741 * np.sqrt(abs(v.x * v.y)) / np.hypot(v.x, 2 * v.y)
    return Result(scale * (v.x + 2j * v.y), scale * abs(2 * v.y) * v.r / 4)


@case(
    {"radius1": 0.7, "radius2": 1.5, "size1": 0.3, "size2": 1.2, "ywave": 1.3, "xwave": 0.6}
    | {"height": 0.8, "warp": 1.4, "weight": 3}
)
def cone(v, k):
    reach = v.w * k.size2 * (k.warp * v.x**2 + v.y**2 + k.size1) ** -0.5
    angle = v.phi * k.radius1 + np.pi * (k.weight * v.random() * k.radius2).astype(int)
    return Result(
        reach * (np.cos(angle * k.xwave) + 1j * np.sin(angle * k.ywave)), reach * k.height
    )


@case(xpand=0.4, style=0.6, w=0.3)
@case(xpand=2, style=3)
def cubic3D(v, k):
    fill, ease = min(k.xpand, k.xpand**0.5) / 2, min(2 * v.w, 1)
    style = min(k.style, 1 + (k.style - 1) / 4)
    bends = [1 - style * (1 - a / np.hypot(b, v.z)) for a, b in ((v.z, v.x), (v.y, v.y))]
    bends.append(1 - style * (1 - sum(bends) / 2 * max(style, 1)))
    x, y, z = (
        old - ease * bend * ((1 - fill) * old - fill * own) + v.w * ((v.random() >= 0.5) - 0.5)
        for old, own, bend in zip(
            (v.sum.real, v.sum.imag, v.sum_z), (v.x, v.y, v.z), bends, strict=True
        )
    )
    return Result(x + 1j * y, z, sum=0, sum_z=0)


@case(a=0.6, b=0.3, extent=0.6)
def dinis_surface_wf(v, k):
    height = k.a * (np.cos(v.y) - np.arctanh(np.cos(v.y))) + k.b * v.x
    return Result(v.w * k.a * np.sin(v.y) * np.exp(1j * v.x), -v.w * height)


@case(root_face=0.3)
def extrude(v, k):
    return Result(z=v.w * np.where(v.random() < k.root_face, 1, v.random()), sum_z=0)


def foci_3D(v, k):
    scale = v.w / (np.cosh(v.x) - np.cos(v.y) * np.cos(v.z))
    return Result(scale * (np.sinh(v.x) + 1j * np.sin(v.y)), scale * np.sin(v.z))


@case(xpow=2, ypow=5, zpow=1)
def ho(v, k):
    unit = np.array([np.cos(v.x) * np.cos(v.y), np.sin(v.x) * np.cos(v.y), np.sin(v.y)])
    powers = np.array([[k.xpow], [k.ypow], [k.zpow]])
    x, y, z = (
        unit**powers + unit * powers + np.arctan((np.array([v.y, v.x, 0 * v.z]) / v.z) ** 2) / 4
    )
    return Result(v.w * (x + 1j * y), v.w * z)


@case(zscale=0.6)
def psphere(v, k):
    u, t = (np.exp(1j * np.pi * v.w * a) for a in (v.x, v.y))
    return Result(-u.real * t.imag + 1j * u.imag * t.real, k.zscale * t.real)


@case(cx=0.3, cy=0.4, cz=-0.2)
@case(cx=0.3, cy=0.4, cz=-0.2, dialect="fractorium")
def post_curl3D(v, k):
    point, c = np.array([v.x, v.y, v.z]), np.array([[k.cx], [k.cy], [k.cz]])
    mirror, size = np.array([[1], [-1], [1]]), (point**2).sum(axis=0)
    c, weight, toward = (c, v.w, c * mirror) if v.dialect == "fractorium" else (v.w * c, 1, v.w * c)
    divisor = 1 + 2 * (c * mirror * point).sum(axis=0) + (c**2).sum() * size
    x, y, z = weight * (point + toward * size) / divisor
    return Result(x + 1j * y, z)


@case(pi=2)
def disc3d(v, k):
    x, y, z = (
        v.w * v.phi / k.pi * np.array([np.sin(k.pi * v.r), np.cos(k.pi * v.r), v.r * np.cos(v.z)])
    )
    return Result(x + 1j * y, z)


@case(frequency=0.4)
def helicoid(v, k):
    return Result(v.w * v.r * np.exp(1j * (v.theta + 2 * np.pi * k.frequency * v.z)), v.w * v.z)


@case(frequency=0.4, width=0.3)
def helix(v, k):
    return Result(v.w * (v.p + k.width * 1j ** (4 * k.frequency * v.z)), v.w * v.z)


@case(xpand=2, style=2)
@case()
def cubicLattice_3D(v, k):
    bends = [v.z / np.hypot(v.x, v.z), v.y / np.hypot(v.y, v.z)] if k.style == 2 else [1, 1]
    totals, fill = (
        (v.sum.real + v.x, v.sum.imag + v.y, v.sum_z + v.z),
        min(k.xpand, k.xpand**0.5) / 2,
    )
    pairs = zip(totals, [*bends, sum(bends) / 2], strict=True)
    x, y, z = (a * fill * bend + np.where(v.random() < 0.5, -v.w, v.w) for a, bend in pairs)
    return Result(x + 1j * y, z, sum=0, sum_z=0)


@case(pow=1.3, c1=0.3, c2=0.2, sx=0.1, sy=0.2, dc=0.5)
def curl_sp(v, k):
    x, y, z = (a * abs(a) ** (k.pow - 1) for a in (v.x, v.y, v.z))
    parts = (k.c1 * x + k.c2 * (x * x - y * y), k.sx), (k.c1 * y + 2 * k.c2 * x * y, k.sy)
    a, b = (np.copysign(np.hypot(part, gap), part) for part, gap in parts)
    size = np.hypot(a + 1, b) ** (2 / k.pow)
    out = (x * (a + 1) + y * b + 1j * (y * (a + 1) - x * b)) / size
    return Result(v.w * out, v.w * z / size, np.minimum(v.color + k.dc * size / 10, 1))


@case(tmin=2, tmax=-1, umin=0.5, umax=2, rmin=0.8, rmax=1.3, color_mode=3, param_a=0.4, param_b=3)
@case(cylindrical=1, color_mode=4, param_a=0.3, param_c=1, param_d=0.2, param_e=2, param_f=0.5)
@case(direct_color=0)
def polarplot3d_wf(v, k):
    shares = v.random(), v.random()
    t, u = map(np.interp, shares, [(0, 1)] * 2, np.sort([[k.tmin, k.tmax], [k.umin, k.umax]]))
    r = 1 + k.param_a * np.cos(k.param_b * t + k.param_c)
    r = r + k.param_d * np.cos(k.param_e * u + k.param_f)
    across, up = (r, u) if k.cylindrical else (r * np.sin(u), r * np.cos(u))
    color = [*shares, np.interp(r, (k.rmin, k.rmax), (0, 1)), np.prod(shares, axis=0)]
    color = color[int(k.color_mode) - 1] if k.direct_color else None
    return Result(v.w * across * np.exp(1j * t), v.w * up, color)
