"""No picture may depend on what GLSL leaves undefined, where Mesa happens to be kind.

The built-in functions are wrapped, so that a uniform decides what they give outside their domains.
"""

from dataclasses import replace

import pytest
from numpy.testing import assert_array_equal

import gpufractal as gf
from gpufractal.gpu.device import Device
from gpufractal.gpu.programs import Shader
from tests.kinds import scene_of

# For each function of floats: its arguments, and where its result is undefined.
DOMAINS = {
    "pow": ("x y", "x < 0.0 || (x == 0.0 && y <= 0.0)"),
    "sqrt": ("x", "x < 0.0"),
    "inversesqrt": ("x", "x <= 0.0"),
    "log": ("x", "x <= 0.0"),
    "atan": ("y x", "x == 0.0 && y == 0.0"),
    "asin": ("x", "abs(x) > 1.0"),
    "acos": ("x", "abs(x) > 1.0"),
    "sin": ("x", "abs(x) > 3.1416"),
    "cos": ("x", "abs(x) > 3.1416"),
}
OUTSIDE = "any(lessThan(at, ivec2(0))) || any(greaterThanEqual(at, textureSize(table, 0)))"


def wrappers(doubles):
    yield "uniform float whim;"
    yield "bool is_nan(float x) { return floatBitsToUint(x) << 1 > 0xff000000u; }"
    forms = {name: (names, f"{test} ? whim : ") for name, (names, test) in DOMAINS.items()}
    either = "is_nan(x) || is_nan(y) ? (whim > 0.0 ? x : y) : "
    forms |= {"min": ("x y", either), "max": ("x y", either)}
    forms["clamp"] = ("x y z", "is_nan(x) ? (whim > 0.0 ? x : z) : ")
    for name, (arguments, exception) in forms.items():
        names, is_bound = arguments.split(), name in ("min", "max", "clamp")
        call = f"{name}({', '.join(names)})"

        def defined(first, rest, body, name=name, names=names):
            types = [first, *[rest] * (len(names) - 1)]
            listed = ", ".join(map(" ".join, zip(types, names, strict=True)))
            return f"{first} odd_{name}({listed}) {{ return {body}; }}"

        yield defined("float", "float", exception + call)
        for size in (2, 3, 4):
            vector = f"vec{size}"
            lanes = (f"odd_{name}({', '.join(f'{n}[{k}]' for n in names)})" for k in range(size))
            yield defined(vector, vector, f"{vector}({', '.join(lanes)})")
            if is_bound:
                widened = ", ".join(f"{vector}({n})" for n in names)
                yield defined(vector, "float", f"odd_{name}({widened})")
        takes_doubles = doubles and (is_bound or "sqrt" in name)
        for scalar in ["int", "uint"] * is_bound + ["double"] * takes_doubles:
            for kind in (scalar, *(f"{scalar[0]}vec{size}" for size in (2, 3, 4))):
                for rest in dict.fromkeys([kind, scalar] if is_bound else [kind]):
                    yield defined(kind, rest, call)
    for letter in ("", "i", "u"):
        yield (
            f"{letter}vec4 odd_texelFetch({letter}sampler2D table, ivec2 at, int level) {{ return "
            f"{OUTSIDE} ? {letter}vec4(abs(whim)) : texelFetch(table, at, level); }}"
        )
    yield from (f"#define {name} odd_{name}" for name in [*forms, "texelFetch"])


@pytest.fixture
def under_whims(monkeypatch):
    """Gives a function that draws a scene on two devices that differ only in what is undefined."""
    sources, program, whim = Shader.sources, Device.program, [0.0]

    def wrapped(shader):
        found = sources(shader)
        for stage, source in found.items():
            version, rest = source.text.split("\n", 1)
            text = "\n".join([version, *wrappers("330" not in version), rest])
            found[stage] = replace(source, text=text)
        return found

    def whimsical(device, shader):
        found = program(device, shader)
        found.set({"whim": whim[0]})
        return found

    def draw(scene):
        for whim[0] in (3e4, -0.7):
            with gf.Renderer() as renderer:  # a new one, which remembers no fields
                yield renderer.render(scene).pixels

    monkeypatch.setattr(Shader, "sources", wrapped)
    monkeypatch.setattr(Device, "program", whimsical)
    return draw


@pytest.mark.parametrize("name", ["escape", "newton", "deep", "ifs", "map", "flame", "lattice"])
def test_pictures_do_not_depend_on_undefined_results(under_whims, name):
    assert_array_equal(*under_whims(scene_of(name).replace({"engine.tuning": "gpu"})))


def test_a_shader_that_does_is_noticed(under_whims, monkeypatch):
    sources = Shader.sources

    def careless(shader):
        guard, none = "max(excess, 0.0) / scale_knee", "excess / scale_knee - 2.0"
        return {k: replace(s, text=s.text.replace(guard, none)) for k, s in sources(shader).items()}

    monkeypatch.setattr(Shader, "sources", careless)
    first, second = under_whims(scene_of("escape").replace({"color.scale": "log"}))
    assert (first != second).any()
