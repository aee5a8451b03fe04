"""Mesa forgives what other drivers refuse, so the reference compiler reads our shaders too."""

import os
import shutil
import subprocess

import pytest

import gpufractal as gf
from gpufractal.gpu.device import Shader

LONG = {"view.center": (0.25, 0), "view.span": 2e-7, "system.iterations": 20_000}
SLOW = {"system.relaxation": 1e-3, "system.iterations": 9000}
DEEP = {"view.center": (0, 1), "view.span": "1e-40"}
SCENES = [
    ("mandelbrot", DEEP),
    (
        "mandelbrot",
        DEEP | {"color.by": "stripes", "system.phases": ["abs(re(z^2)) + i*im(z^2) + c"]},
    ),
    ("mandelbrot", DEEP | {"system.formula": "z^3 - z + c", "color.by": "trap"}),
    ("mandelbrot", {}),
    ("mandelbrot", LONG),
    ("burning-ship", {"color.by": "stripes", "color.scale": "equalize"}),
    ("henon-basin", {"color.by": "trap", "color.trap": "circle", "system.iterations": 50}),
    ("newton-cubic", SLOW),
    ("newton-exp", {"engine.precision": "double"}),
    ("mandelbrot-periods", {"system.iterations": 20_000}),
    ("henon-lyapunov", {}),
    ("coupled-basins", {}),
    ("julia-mosaic", {}),
    ("mandelbrot-relief", {}),
    ("dragon", {}),
    ("hilbert", {"engine.driver": "readback"}),
    ("golden-squares", {}),
]


@pytest.mark.skipif(
    not (shutil.which("glslangValidator") or os.environ.get("CI")), reason="needs glslangValidator"
)
@pytest.mark.parametrize("tuning", ["cpu", "gpu"])
def test_compiled_shaders_are_valid(device_info, monkeypatch, tmp_path, tuning):
    seen, assemble = set(), Shader.sources

    def recording(shader):
        sources = assemble(shader)
        seen.update((stage, source.text) for stage, source in sources.items())
        return sources

    monkeypatch.setattr(Shader, "sources", recording)
    clouds = [
        (name, {"engine.driver": driver, "system.sampling": sampling, "image.points": 1000})
        for driver in device_info["point_drivers"]
        for name, sampling in (("fern", "stratified"), ("fern", "random"), ("carpet", "random"))
    ]
    with gf.Renderer() as renderer:
        for name, keys in SCENES + clouds:
            renderer.render(gf.load(name, {"image.size": (12, 9), "engine.tuning": tuning, **keys}))
    assert any("#define RESUMED 1" in text for _, text in seen)

    paths = [tmp_path / f"{index}.{stage}" for index, (stage, _) in enumerate(sorted(seen))]
    for path, (_, text) in zip(paths, sorted(seen), strict=True):
        path.write_text(text, encoding="utf-8")
    result = subprocess.run(["glslangValidator", *paths], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
