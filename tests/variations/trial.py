"""One step of many variations in one shader, and what their NumPy forms say it should give.

A form is a function named as its variation, of `v`, a `Given`, and `k`, the parameters. It returns
what the variation adds to x + iy, or a `Result`. `@case(...)` gives it parameters to be tried with.
"""

from dataclasses import dataclass
from itertools import count
from types import SimpleNamespace

import numpy as np

from gpufractal.gpu.programs import Shader
from gpufractal.systems.points.flame.transform import Transform
from gpufractal.systems.points.flame.transform_code import TransformCode
from gpufractal.systems.points.flame.variations import NO_OWN, variation_named
from tests import glslang

POINTS = 256
MAP = (0.9, 0.3, -0.2, 0.85, 0.45, -0.35)
EARLIER = 0.3  # the weight of a linear3D that comes first, so that there is a sum to read
_MAIN = """
#include "points/flame/point.glsl"
{functions}
uniform sampler2D starts, numbers;
out vec4 result;

void main() {{
    ivec2 texel = ivec2(gl_FragCoord.xy);
    int row = texel.y / 2;
    vec4 start = texelFetch(starts, ivec2(texel.x, 0), 0);
    vec4 kept = texelFetch(starts, ivec2(texel.x, 1), 0);
    Point point = Point(start.xyz, start.w, 1.0, kept.xyz);
    Stream random = Stream(uint(texel.x) * 2654435769u, 12345u);
    {calls}
    result = vec4(point.place, point.color);
    if (texel.y % 2 == 1) result = vec4(point.visibility, point.memory);
}}
"""
_CALL = """if (row == {0}) {{
    float n[{2}];
    {1}
    point = apply_case{0}(point, n, random);
}}"""


def case(params=None, /, *, w=0.9, dialect="flam3", extent=1.0, **more):
    """Stack several for several modes. The points lie about `extent` from the origin."""

    def marked(form):
        keys = {"weight": w, "dialect": dialect, "extent": extent}
        form.cases = [keys | {"params": (params or {}) | more}, *getattr(form, "cases", ())]
        return form

    return marked


def hashed(*wholes):
    """The language's hash(a, b, c)."""
    factors = zip(wholes, (374761393, 668265263, 2246822519), strict=True)
    bits = sum(np.int64(whole) * factor for whole, factor in factors).astype(np.uint32)
    for factor in (2146121005, 2221713035):
        bits = (bits ^ bits >> 15) * np.uint32(factor)
    return (bits >> 8) / 2**24


@dataclass
class Result:
    """What is None stays as it is; z then follows `carries_z`."""

    out: object = 0
    z: object = None
    color: object = None
    hide: object = False
    sum: object = None  # replaces the sum so far, before `out` is added
    sum_z: object = None
    kept: tuple = ()  # the new values of `keeps`, for those that it assigns


class Given:
    def __init__(self, p, z, color, kept, weight, dialect):
        self.p, self.x, self.y, self.z, self.color, self.kept = p, p.real, p.imag, z, color, kept
        self.r, self.theta, self.phi = abs(p), np.angle(p), np.arctan2(p.real, p.imag)
        self.w, self.dialect, self.map = (
            weight,
            dialect,
            SimpleNamespace(**dict(zip("abcdef", MAP, strict=True))),
        )
        self.sum, self.sum_z = 0 * p, 0 * z
        self._states = np.arange(POINTS, dtype=np.uint32) * np.uint32(2654435769)

    def random(self, where=True):
        """The shader's next draws: one for each random() in the program's order, in all branches.

        In a repeat, `where` tells which points are still going round.
        """
        following = self._states * np.uint32(747796405) + np.uint32(12345)
        self._states = np.where(where, following, self._states)
        return (self._states >> 8) / 2**24

    def bell(self):
        return sum(self.random() for _ in range(4)) - 2


class Trial:
    """A variation under a name such as post_julian, in a transform that lays its result bare."""

    def __init__(self, name, form, weight, dialect, extent, params, own=NO_OWN):
        self.form, self.weight, self.extent, self.own = form, weight, extent, own
        self.variation = variation_named(name, own)
        first = EARLIER if self.variation.phase == "normal" else 1
        self.transform = Transform(
            map=MAP,
            variations={"linear3D#9#": first, name: weight},
            params={f"{name}_{key}": value for key, value in params.items()},
            dialect=dialect,
            color_speed=0,
        )
        self.transform.check_names(own)

    def expected(self, starts):
        """Return rows of x, y, z, color, visibility and the memory."""
        variation, dialect, (a, b, c, d, e, f) = self.variation, self.transform.dialect, MAP
        x, y, z, color, *memory = starts[:7]
        p = a * x + b * y + e + 1j * (c * x + d * y + f)
        v = Given(p, z, color, tuple(memory), self.weight, dialect)
        share = EARLIER if variation.phase == "normal" else float(variation.adds)
        v.sum, v.sum_z = share * p, share * z
        values = self.transform.values_for(variation).values()
        k = SimpleNamespace(**dict(zip(variation.definition.params, values, strict=True)))
        with np.errstate(all="ignore"):
            result = self.form(v, k)
        result = result if isinstance(result, Result) else Result(result)
        if result.z is None:
            is_added = variation.phase != "normal" and variation.adds and not variation.is_forced
            carries = variation.definition.carries_z and dialect != "jwildfire" and not is_added
            result.z = self.weight * z if carries else 0 if share else z
        place = result.out + (v.sum if result.sum is None else result.sum)
        height = result.z + (v.sum_z if result.sum_z is None else result.sum_z)
        color = color if result.color is None else result.color
        memory[: len(result.kept)] = result.kept
        rows = (np.real(place), np.imag(place), height, color, 1 - np.asarray(result.hide), *memory)
        return np.array(np.broadcast_arrays(x, *rows)[1:], float)

    def misses(self, starts, found):
        """Count the points that are further off than a float's rounding of the start explains."""
        expected = self.expected(starts)
        nudges = np.random.default_rng(2).choice([-4e-6, 4e-6], (3, *starts.shape))
        moved = [self.expected(starts + nudge * (1 + abs(starts))) for nudge in nudges]
        with np.errstate(all="ignore"):
            allowed = 2e-5 * (1 + abs(expected)) + 4 * np.max(abs(moved - expected), axis=0)
            is_lost = ~(abs(expected[:3]) < 1e10).all(axis=0)
            assert is_lost.mean() < 0.5, "most points are lost; give it other parameters"
            is_near = (abs(found - expected) <= allowed).all(axis=0)
        return int(np.where(is_lost, (abs(found[:3]) < 1e9).all(axis=0), ~is_near).sum())


def starts_of(trial):
    rng = np.random.default_rng(1)
    place = trial.extent * rng.normal(size=(3, POINTS))
    rows = [*place, rng.random(POINTS), *rng.normal(size=(3, POINTS)), np.zeros(POINTS)]
    return np.array(rows, np.float32).astype(float)


def stepped(session, trials):
    """Return for each trial the rows that `expected` gives, from the shader."""
    codes = [TransformCode([t.transform], f"case{k}", t.own, True) for k, t in enumerate(trials)]
    functions = "\n".join(code.text([], [1], count()) for code in codes)
    widths = [len(code.columns) for code in codes]
    numbers = np.zeros((len(trials), max(widths), 1), np.float32)
    calls = []
    for row, (code, width) in enumerate(zip(codes, widths, strict=True)):
        numbers[row, :width, 0] = code.table().ravel()[:width]
        fetches = (f"n[{k}] = texelFetch(numbers, ivec2({k}, {row}), 0).x;" for k in range(width))
        calls.append(_CALL.format(row, " ".join(fetches), width))
    text = _MAIN.format(functions=functions, calls="\n".join(calls))
    shader, device = Shader.of("trial.frag", {}, {"trial.frag": text}), session.device
    if glslang.AVAILABLE:
        glslang.assert_accepted(shader.sources().items())

    def run(trial):
        starts = starts_of(trial).reshape(2, 4, POINTS).transpose(0, 2, 1).astype(np.float32)
        target = device.image((POINTS, 2 * len(trials)), 4, np.float32)
        device.shade(shader, {}, {"starts": starts, "numbers": numbers}, [target])
        return device.read(target).transpose(0, 2, 1).reshape(len(trials), 8, POINTS)

    by_extent = {trial.extent: trial for trial in trials}
    found = {extent: session.run(lambda t=trial: run(t)) for extent, trial in by_extent.items()}
    return [found[trial.extent][row] for row, trial in enumerate(trials)]


def failures(session, trials):
    """A few points may fall on the other side of a jump."""
    pairs = zip(trials, stepped(session, trials), strict=True)
    counts = ((trial, trial.misses(starts_of(trial), found)) for trial, found in pairs)
    return [
        f"{t.variation.name} {t.transform.dialect} {t.transform.params}: {missed} of {POINTS}"
        for t, missed in counts
        if missed > 2
    ]
