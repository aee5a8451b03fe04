"""Mesa forgives what other drivers refuse, so the reference compiler reads our shaders too."""

import re
from itertools import islice
from pathlib import Path

import moderngl
import pytest

import gpufractal as gf
from gpufractal.gpu.device import Device
from gpufractal.gpu.programs import Shader
from gpufractal.gpu.source import assemble
from gpufractal.gpu.speed import additions_per_second
from gpufractal.rendering.renderer import session_of
from tests import glslang

LONG = {"view.center": (0.25, 0), "view.span": 2e-7, "system.iterations": 20_000}
SLOW = {"system.relaxation": 1e-3, "system.iterations": 9000}
DEEP = {"view.center": (0, 1), "view.span": "1e-40"}
CHAIN = "".join(f"v{k} = v{k - 1}; " for k in range(9, 0, -1))
PROGRAM = {
    "system.program": f"{CHAIN} v0 = z; if re(v9) < row: z = z^2 + c; end; until: |z - 1| < 0.01",
    "system.mapping": "1/c",
    "system.starts": [0],
    "color.programs.own": "t += n dz; final: t + fraction",
    "color.by": "own",
    "color.inside": "trap",
    "color.fill": "#102030",
    "color.edges": "colors",
}
LIT = {
    "color.by": "trap",
    "color.trap": "picture",
    "color.trap_picture": "data:image/png;base64,iVBORw0KGgoAAAANSUhEUgAAAAEAAAABAQAAAAA3bvkk"
    "AAAACklEQVR4nGNoAAAAggCBd81ytgAAAABJRU5ErkJggg==",
    "color.slopes": "coloring",
    "color.inside": "convergence",
    "color.inside_lighting": 0.5,
    "color.highlight": 0.5,
}
PAIRS = {"engine.precision": "multifloat"}
CORE = {"color.dot_core": 0.5}
SCENES = [
    ("mandelbrot", PROGRAM),
    ("mandelbrot", LIT),
    ("mandelbrot", DEEP),
    (
        "mandelbrot",
        DEEP | {"color.by": "stripes", "system.phases": ["abs(re(z^2)) + i*im(z^2) + c"]},
    ),
    ("mandelbrot", DEEP | {"system.formula": "z^3 - z + c", "color.by": "trap"}),
    ("mandelbrot", DEEP | {"system.formula": "z^2.5 + tan(floor(z))/9 + c", "system.starts": [0]}),
    ("mandelbrot", DEEP | {"color.by": "period"}),
    ("newton-cubic", {"engine.precision": "perturbation"}),
    ("mandelbrot", {"layer": [{"blend": "hue", "color.by": "trap"}]}),
    ("mandelbrot", {}),
    ("mandelbrot", LONG),
    ("burning-ship", {"color.by": "stripes", "color.scale": "equalize"}),
    ("henon-basin", {"color.by": "trap", "color.trap": "circle", "system.iterations": 50}),
    ("newton-cubic", SLOW),
    ("newton-exp", {"engine.precision": "double"}),
    ("mandelbrot-periods", {"system.iterations": 20_000}),
    ("mandelbrot-periods", PAIRS | {"system.iterations": 20_000}),
    ("mandelbrot", PAIRS | {"view.center": (0, 1), "view.span": 1e-13}),
    ("newton-exp", PAIRS | {"system.formula": "exp(z) - abs(z)^re(z)", "system.iterations": 9}),
    ("henon-lyapunov", {}),
    ("coupled-basins", {}),
    ("pendulum-wada", {"system.iterations": 150}),
    ("julia-mosaic", {}),
    ("mandelbrot-two-critical", {}),
    ("newton-cubic", {"system.formula": "(z - 1)^3 (z + 1)"}),
    ("mandelbrot", {**LONG, "system.iterations": 200_000}),
    ("mandelbrot-relief", {}),
    ("mandelbrot", {"system.sphere": True, "system.equipotentials": 2}),
    ("dragon", {}),
    ("dragon", {"figure.axes": True, "figure.legend": True, "image.size": (160, 120)}),
    ("logistic-cobweb", {}),
    ("logistic", {"view.center": (3.5699, 0.5), "view.span": (1e-3, 1), "image.points": 200}),
    ("henon", {"figure.legend": True, "image.size": (160, 120)}),
    ("hilbert", {"engine.driver": "readback"}),
    ("golden-squares", {}),
    ("coastline", {"system.depth": 3}),
    ("leafy-bush", {"system.depth": 3}),
    ("golden-squares", {"engine.driver": "readback"}),
]
FLAME = {"kind": "flame", "transforms": [{"variations": {"linear": 1, "julia": 0.5}}]}
ZOOM = {"view.span": 2, "keyframe": [{"time": 1, "view.span": 0.5}], "animation.frames": 24}
FOLDER = Path(__file__).parents[2] / "shaders"
# What OpenGL 3.3 promises to each stage.
UNIFORM_WORDS, SAMPLERS, SAMPLER_TYPES = 1024, 16, (0x8B5E, 0x8DCA, 0x8DD2)


def draw_everything(renderer, drivers):
    def small(source, keys):
        return gf.load(source, {"image.size": (12, 9), **keys})

    clouds = [
        (name, {"engine.driver": driver, "system.sampling": sampling, "image.points": 1000})
        for driver in drivers
        for name, sampling in (("fern", "stratified"), ("fern", "random"), ("carpet", "random"))
    ]
    for tuning in ("cpu", "gpu"):
        for name, keys in SCENES + clouds:
            renderer.render(small(name, {"engine.tuning": tuning, **keys}))
    for name in ("de-jong", "lorenz", "martin", "chaos-triangle"):
        renderer.render(small(name, {"image.points": 1000}))
    few = {"image.points": 1000, "engine.tuning": "gpu"}
    renderer.render(small("buddhabrot-zoom", {"image.points": 1000, "system.limits": [9, 20, 40]}))
    renderer.render(small("buddhabrot-anti", few | PAIRS))
    fork = {"view.center": (3, 0.67), "view.span": (0.1, 0.1), "engine.precision": "double"}
    for driver in drivers:
        renderer.render(small("logistic", few | fork | {"engine.driver": driver}))
    renderer.render(small("logistic", few | fork | PAIRS))
    renderer.render(small("henon-heiles", few))
    renderer.render(small("rossler-chart", {"system.iterations": 4}))
    renderer.render(small("lorenz", few | PAIRS))
    for keys in ({"color.dot": 50}, {"view.aperture": 50}):
        renderer.render(small("lorenz", few | keys))
    renderer.render(small("de-jong", few | {"image.size": (40, 9), "color.dot": 50} | CORE))
    for name in ("lorenz", "martin"):
        renderer.render(small(name, few | {"engine.precision": "float"}))
    for size, dot in (((400, 400), 0), ((400, 400), 20), ((4000, 9), 5)):
        renderer.render(small("de-jong", few | {"image.size": size, "color.dot": dot}))
    renderer.render(small("golden-rectangles", {"system.sampling": "random"}))
    for driver in drivers:
        renderer.render(small({"system": FLAME}, {"engine.driver": driver}))
    renderer.render(small("dragon", {"engine.driver": drivers[0], "system.depth": 10}))
    renderer.render(small("julia", {"system.formula": "z^2 + asinh(re(z))^c + tan(z)"}))
    renderer.render(small({"system": FLAME}, {"engine.tuning": "gpu"}))
    renderer.compute(small("golden-squares", {}))
    renderer.compute(small("leafy-bush", {"system.depth": 3}))
    gf.orbit({"system": FLAME}, 2)
    hazy = {"space": True, "fog": 1, "lens": "jwildfire", "more_finals": [{"map_yz": [0.5] * 6}]}
    graded = {"saturation": 1.2, "red_curve": [[0, 1], [1, 0]]}
    renderer.render(small({"system": FLAME | hazy | graded}, {"view.aperture": 5}))
    session = session_of(renderer)
    session.run(lambda: additions_per_second(session.device, double=False))
    list(
        islice(
            gf.frames(small("mandelbrot", ZOOM | {"image.size": (48, 32)}), renderer=renderer), 3
        )
    )
    everything = {"variations": {"formula": 1, "post_julian": 1, "dc_linear": 1}, "formula": "z^2"}
    renderer.render(small({"system": FLAME | {"transforms": [everything]}}, {}))


@pytest.fixture(scope="module")
def compiled(device_info):
    """The stage and source of every shader, and the uniforms of every program."""
    seen, uniforms = set(), {}
    sources_of, program_of = Shader.sources, Device.program

    def sources(shader):
        found = sources_of(shader)
        seen.update(found.items())
        return found

    def program(device, shader):
        found = program_of(device, shader)
        members = (found.native[name] for name in found.native)
        uniforms[shader] = [each for each in members if isinstance(each, moderngl.Uniform)]
        return found

    with pytest.MonkeyPatch.context() as patch, gf.Renderer() as renderer:
        patch.setattr(Shader, "sources", sources)
        patch.setattr(Device, "program", program)
        draw_everything(renderer, device_info["point_drivers"])
    for path in (FOLDER / "viewer").iterdir():  # the window's and the panel's have no options
        seen.add((path.suffix[1:], assemble(f"viewer/{path.name}", 330)))
    return seen, uniforms


def test_they_use_every_file(compiled, device_info):
    used = {origin.partition(":")[0] for _, source in compiled[0] for origin in source.origins}
    files = {path.relative_to(FOLDER).as_posix() for path in FOLDER.rglob("*.*")}
    assert len(files) > 80
    assert {name for name in files - used if device_info["compute"] or ".comp" not in name} == set()
    texts = [source.text for _, source in compiled[0]]
    assert any("#define RESUMED 1" in text for text in texts)


@pytest.mark.skipif(not glslang.AVAILABLE, reason="needs glslangValidator")
def test_the_reference_compiler_accepts_them(compiled):
    glslang.assert_accepted(compiled[0])


def test_no_condition_names_an_unknown_macro(compiled):
    """Some compilers take it for 0, and others refuse it."""
    for _, source in compiled[0]:
        known = set()
        for line, origin in zip(source.text.splitlines(), source.origins, strict=True):
            known.update(re.findall(r"^#define (\w+)", line))
            if line.startswith(("#if ", "#elif ")):
                names = re.findall(r"\b[A-Z]\w*", re.sub(r"defined\(\w+\)|//.*", "", line))
                assert known.issuperset(names), origin


def test_uniforms_fit_the_least_device(compiled):
    for shader, uniforms in compiled[1].items():
        words = sum(each.array_length * each.element_size for each in uniforms) // 4
        assert words <= UNIFORM_WORDS, shader.file
        assert sum(each.gl_type in SAMPLER_TYPES for each in uniforms) <= SAMPLERS, shader.file
