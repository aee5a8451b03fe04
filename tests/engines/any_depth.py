"""Formulas of every sort, their steps in gmpy2, and deep places found by heading for slow orbits.

Nothing here shares code with the package.
"""

import gmpy2 as g
import numpy as np
from gmpy2 import mpc, mpfr

import gpufractal as gf
from tests.engines import exact
from tests.engines.scenes import escape


def beyond(radius):
    return lambda z, *_: not abs(z) <= radius


class Sort:
    """`begin` gives a pixel's state, `step` the next from the pixel and the state."""

    def __init__(self, system, begin, step, ended=None, near=(0, 0, 4)):
        self.system, self.begin, self.step, self.near = system, begin, step, near
        self.ended = ended or beyond(100)

    def count(self, pixel, limit):
        state = self.begin(pixel)
        for n in range(1, limit + 1):
            state = self.step(pixel, *state)
            state = state if isinstance(state, tuple) else (state,)
            if self.ended(*state):
                return n
        return -1


def from_point(start):
    return lambda pixel: (mpc(start),)


def from_pixel(pixel):
    return (pixel,)


def newton(formula, ratio):
    def captured(z):
        """Steps from near a root add up to the distance from it."""
        if not abs(z) < 1e9 or not abs(first := ratio(z)) < 2e-3:
            return False
        second = ratio(z - first)
        return abs(second) < abs(first) / 20 and abs(first + second) <= 1e-3

    system = {"kind": "newton", "formula": formula, "tolerance": 1e-3}
    return Sort(system, from_pixel, lambda p, z: z - ratio(z), captured)


def over(a, b):
    """a / b, which mpc takes minutes to round once an orbit has all but reached the real axis."""
    return a * b.conjugate() * (1 / g.norm(b))


def nova(c, z):
    following = z - over(z**3 - 1, 3 * z * z) + c
    return following, following - z


def hopalong(p, z):
    x, y = z.real, z.imag
    root = g.sqrt(abs(x - mpfr("0.5")))
    return mpc(y * mpfr("1.1") - (root if x > 0 else -root) + x * x / 4, 1 - x)


def program(c, z, w):
    return (z * z + c + w / 8 if z.real > -0.5 else g.sin(z) * z + c), z


PROGRAM = """
init:
    z = 0
    w = 0
loop:
    old = z
    if re(z) > -0.5
        z = z^2 + c + w/8
    else
        z = sin(z)*z + c
    end
    w = old
"""
SORTS = {
    "magnet": Sort(
        escape("((z^2 + c - 1)/(2z + c - 2))^2", starts=["0"], until="abs(z - 1) < 0.001"),
        from_point(0),
        lambda c, z: over(z * z + c - 1, 2 * z + c - 2) ** 2,
        lambda z: not abs(z) <= 100 or abs(z - 1) < 0.001,
        (1, 0, 5),
    ),
    "mcmullen": Sort(
        escape("z^2 + k/z^2", params={"k": ["0.01", "0.03"]}, plane="dynamic"),
        from_pixel,
        lambda p, z: z * z + over(mpc(mpfr("0.01"), mpfr("0.03")), z * z),
    ),
    "sine": Sort(
        escape("c*sin(z)", starts=["pi/2"]),
        lambda c: (mpc(g.const_pi() / 2),),
        lambda c, z: c * g.sin(z),
        near=(1, 1, 2),
    ),
    "exp": Sort(
        escape("exp(z) + c", starts=["c"]), from_pixel, lambda c, z: g.exp(z) + c, near=(0.5, 1, 2)
    ),
    "tanh": Sort(
        escape("z^2*tanh(z) + cosh(z)/9 + c", starts=["0"]),
        from_point(0),
        lambda c, z: z * z * g.tanh(z) + g.cosh(z) / 9 + c,
    ),
    "power": Sort(
        escape("z^2.3 + c", starts=["0"]),
        from_point(0),
        lambda c, z: (g.exp(mpfr("2.3") * g.log(z)) if z else 0) + c,
    ),
    "root": Sort(
        escape("sqrt(z^4 + 0.1) + c", starts=["0"]),
        from_point(0),
        lambda c, z: g.sqrt(z**4 + mpfr("0.1")) + c,
    ),
    "log": Sort(
        escape("z^2*log(z + 2) + c", starts=["0"]),
        from_point(0),
        lambda c, z: z * z * g.log(z + 2) + c,
    ),
    "inverses": Sort(
        escape("z*asinh(z) + z^2*atan(z/3) + c", starts=["0"]),
        from_point(0),
        lambda c, z: z * g.asinh(z) + z * z * g.atan(z / 3) + c,
    ),
    "modulus": Sort(
        escape("z^2*abs(z) + conj(z)^2/4 + c", starts=["0"]),
        from_point(0),
        lambda c, z: z * z * abs(z) + z.conjugate() ** 2 / 4 + c,
    ),
    "phoenix": Sort(
        escape("z^2 + c - zprev/2", starts=["0"]),
        lambda c: (mpc(0), mpc(0)),
        lambda c, z, old: (z * z + c - old / 2, z),
    ),
    "nova": Sort(
        escape("z - (z^3 - 1)/(3z^2) + c", starts=["1"], convergence=1e-4, bailout=1e6),
        lambda c: (mpc(1), mpc(1)),
        lambda c, z, _: nova(c, z),
        lambda z, stride: abs(stride) < 1e-4 or not abs(z) <= 1e6,
        (-0.4, 0.1, 1),
    ),
    "program": Sort(
        {"kind": "escape", "program": PROGRAM, "plane": "parameter"},
        lambda c: (mpc(0), mpc(0)),
        program,
    ),
    "hopalong": Sort(
        {"kind": "basin", "formula": ["1.1 y - sign(x) sqrt(abs(x - 0.5)) + x^2/4", "1 - x"]},
        from_pixel,
        hopalong,
    ),
    "newton": newton("z^3 - 1", lambda z: over(z**3 - 1, 3 * z * z)),
    "newton's cycles": newton("z^3 - 2z + 2", lambda z: over(z * z * z - 2 * z + 2, 3 * z * z - 2)),
    "newton on sine": newton(
        "sin(z) - z/4",
        lambda z: over(g.sin(z) - z / 4, g.cos(z) - 0.25),
    ),
}


SIZE = (32, 24)


def scene_at(sort, center, span, limit, size=SIZE, **keys):
    tables = {"view": {"center": center, "span": span}, "image": {"size": size}}
    return gf.load({"system": sort.system | {"iterations": limit}, **tables}, keys)


def dive(sort, decades, renderer=gf, seed=0, patience=6):
    """Return a scene of span 10^-decades, found by closing in on slow orbits, tenfold each time.

    An orbit that takes `patience` steps more than the last is passed over, or counts would soar.
    From a view that shows next to nothing, the dive backs out and takes another way.
    """
    random, (*center, span) = np.random.default_rng(seed), sort.near
    path, setbacks = [(center, 20)], 0
    while True:
        (center, count), decade = path[-1], len(path) - 1
        scene = scene_at(sort, center, f"{span}e-{decade}", 2 * count + 200)
        counts = renderer.compute(scene, ["iterations"])["iterations"]
        if len(np.unique(counts[counts > 0])) < 5 and decade and setbacks < 10 * decades:
            setbacks += 1
            del path[max(decade - int(random.geometric(0.5)) + 1, 1) :]
            continue
        if decade == decades:
            return scene
        most = max(count, counts[counts > 0].min()) + patience * random.uniform(
            1, 1 + min(setbacks, 2)
        )
        slowest = np.where(counts <= most, counts, -9) + 3 * random.random(counts.shape)
        row, column = np.unravel_index(slowest.argmax(), counts.shape)
        with exact.digits_for(scene, 1):
            point = exact.point_of(scene, row, column)
            center = [f"{part:.{decade + 8}f}" for part in (point.real, point.imag)]
        path.append((center, max(int(counts[row, column]), count)))


def agreement(sort, scene, found, pixels):
    """Return for some steady pixels whether each has gmpy2's count, and how many counts differ.

    A pixel is steady if its exact count is the same a thirtieth of a pixel away, on two sides.
    """
    right, seen = [], set()
    with exact.digits_for(scene, 3):
        for row, column in zip(*exact.some_pixels(scene, pixels), strict=True):
            places = [(row + dy, column + dx) for dy, dx in ((0, 0), (0.03, 0.01), (-0.01, -0.03))]
            counts = (
                sort.count(exact.point_of(scene, *p), scene.system.iterations) for p in places
            )
            first = next(counts)
            if all(count == first for count in counts):
                right.append(found[row, column] == first)
                seen.add(first)
    return right, len(seen)
