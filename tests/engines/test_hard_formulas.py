"""Formulas on which a default, a float or a device's doubles can mislead."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import gpufractal as gf
from gpufractal.engines.pixels.kernel import Kernel
from gpufractal.gpu import session
from gpufractal.gpu.device import Device
from gpufractal.gpu.precision import Doubles
from tests.engines.scenes import assert_right_where_calm

NOVA = "z - (z^3 - 1)/(3z^2) + c"
SIZE = (48, 36)


def scene_of(system, center=0j, span=4, **keys):
    view = {"center": center, "span": span}
    return gf.load({"system": system, "view": view, "image": {"size": SIZE}}, keys)


def pixels_of(fields):
    left, right, bottom, top = fields.extent
    x, y = ((np.arange(count) + 0.5) / count for count in SIZE)
    return left + x * (right - left) + 1j * (top + y[:, None] * (bottom - top))


@pytest.mark.every_context
@pytest.mark.parametrize(
    ("formula", "center"),
    [("sech(z)", 95), ("csch(z)", -95), ("sec(z)", 95j), ("csc(z)", -95j), ("1/(1 + exp(z))", 95)],
)
def test_a_quotient_by_what_overflows_is_zero(formula, center):
    system = {"kind": "escape", "formula": formula, "iterations": 1}
    scene = scene_of(system, complex(center), 2, **{"engine.precision": "float"})
    with pytest.warns(gf.FractalWarning, match="no orbit in view escapes"):
        assert (gf.compute(scene, "iterations")["iterations"] == -1).all()


def test_nova_ends_by_convergence_with_a_smooth_count():
    fields = gf.compute(scene_of({"kind": "escape", "formula": NOVA, "starts": [1]}, -0.3 + 0j, 2))
    c, found = pixels_of(fields), np.where(fields["iterations"] < 200, fields["iterations"], -1)

    def counts_at(c, tolerance=1e-4):
        z, counts = np.ones_like(c), np.full(c.shape, -1)
        for step in range(1, 200):
            z, before = z - (z**3 - 1) / (3 * z**2) + c, z
            counts[(counts < 0) & ((abs(z - before) < tolerance) | (abs(z) > 100))] = step
        return counts

    assert (found > 0).mean() > 0.9
    # Near 1, floats measure a step only to a few times 1e-7.
    doubtful = counts_at(c, 1e-4 - 3e-7) != counts_at(c, 1e-4 + 3e-7)
    assert_right_where_calm(found, counts_at, c, doubtful)

    calm = gf.compute(scene_of({"kind": "escape", "formula": NOVA, "starts": [1]}, 0.5 + 0j, 0.3))
    assert len(np.unique(calm["iterations"])) > 3
    assert np.abs(np.diff(calm["smooth"], 2)).max() < 0.1


@pytest.mark.parametrize(
    "system",
    [{"formula": "z^2 + c"}, {"formula": "2z + c/z"}, {"formula": NOVA, "bailout": 50}],
)
def test_convergence_is_left_alone_where_orbits_are_meant_to_escape(system):
    scene = scene_of({"kind": "escape", "iterations": 20, **system}, span=40)
    assert gf.compute(scene).scene.resolved().system.convergence == "auto"


@pytest.mark.parametrize(
    ("formula", "power"),
    [
        ("(z+1)^0.55 * (z^2+1)", 0.55),
        ("(z+1)^1.5 (z^2+1)", 1.5),
        ("(z+1)^0.7 (z^2+1) + 0 sin(z)", 0.7),
    ],
)
def test_a_branch_point_is_a_root_like_any(formula, power):
    fields = gf.compute(scene_of({"kind": "newton", "formula": formula}))
    z = pixels_of(fields)
    with np.errstate(all="ignore"):
        for _ in range(300):
            z = z - np.nan_to_num(1 / (power / (z + 1) + 2 * z / (z * z + 1)))
    assert (fields["basin"] >= 0).mean() > 0.995
    assert (abs(z + 1) < 1e-3).mean() > 0.15
    assert (abs(fields["roots"][fields["basin"]] - z) < 1e-3).mean() > 0.97


@pytest.mark.parametrize("relaxation", [2, 1 + 1j, -0.5])
def test_roots_that_do_not_attract_are_named_at_once(relaxation):
    scene = scene_of({"kind": "newton", "formula": "z^3 - 1", "relaxation": relaxation})
    with pytest.warns(gf.FractalWarning) as caught:
        assert gf.render(scene).scene.resolved().system.iterations == 64
    assert any("no root attracts" in str(each.message) for each in caught)


@pytest.mark.parametrize("precision", ["float", "double"])
def test_a_state_wider_than_the_targets_is_resumed(monkeypatch, device_info, precision):
    if precision == "double" and not device_info["doubles"]:
        pytest.skip("no doubles")
    carried = [["w", "c", "c + 0.01 z"], ["v", "0", "z"], ["u", "0", "v"], ["t", "0", "u"]]
    system = {"kind": "escape", "formula": "z^2 + w + 0.001 conj(t)", "carried": carried}
    scene = scene_of(
        {**system, "iterations": 600}, -0.6 + 0j, 2.5, **{"engine.precision": precision}
    )
    whole = gf.compute(scene, ["iterations", "distance"])
    assert (whole["iterations"] > 96).any()
    layers, held_in = set(), Kernel.held_in
    monkeypatch.setattr(Kernel, "longest_pass", 32)
    monkeypatch.setattr(
        Kernel, "held_in", lambda k, n: layers.add(held_in(k, 1)[1]) or held_in(k, n)
    )
    for name, values in gf.compute(scene, list(whole)).items():
        assert_array_equal(values, whole[name])
    assert min(layers) > 1


@pytest.mark.parametrize(
    ("name", "worth"),
    [
        ("Mesa Intel(R) Xe Graphics (TGL GT2)", "emulated"),
        ("Mesa Intel(R) Graphics (ADL GT2)", "emulated"),
        ("Mesa Intel(R) Graphics (RPL-P)", "emulated"),
        ("Mesa Intel(R) Arc(tm) A770 Graphics (DG2)", "emulated"),
        ("Intel(R) Iris(R) Xe Graphics", "emulated"),
        ("D3D12 (Intel(R) UHD Graphics 770)", "emulated"),
        ("Apple M2", "emulated"),
        ("Mesa Intel(R) UHD Graphics 620 (KBL GT2)", "slow"),
        ("Mesa Intel(R) Arc(tm) Graphics (MTL)", "slow"),
        ("NVIDIA GeForce RTX 4070/PCIe/SSE2", "slow"),
        ("NVIDIA RTX A1000 Laptop GPU/PCIe/SSE2", "slow"),
        ("AMD Radeon RX 6800 (radeonsi, navi21, LLVM 15.0.7, DRM 3.54)", "slow"),
        ("NVIDIA A100-SXM4-80GB/PCIe/SSE2", "quick"),
        ("llvmpipe (LLVM 15.0.6, 256 bits)", "quick"),
    ],
)
def test_what_doubles_are_worth(name, worth):
    assert Doubles.of(name, 460) == worth
    assert Doubles.of(name, 330) == "absent"


@pytest.mark.parametrize(
    ("worth", "formula", "precision", "used"),
    [
        ("quick", "z^2 + c", "auto", "double"),
        ("slow", "z^2 + c", "auto", "perturbation"),
        ("slow", "z^2 + c + 0 sin(z)^2 + 1e-30 exp(z)", "auto", "double"),
        ("emulated", "z^2 + c", "auto", "perturbation"),
        ("emulated", "z^2 + c", "double", "double"),
    ],
)
def test_slow_doubles_are_avoided_and_emulated_ones_must_be_asked_for(
    monkeypatch, device_info, worth, formula, precision, used
):
    if not device_info["doubles"]:
        pytest.skip("no doubles")
    monkeypatch.setattr(Doubles, "of", lambda *_: Doubles(worth))
    system = {"kind": "escape", "formula": formula, "starts": [0], "iterations": 60}
    scene = scene_of(system, 1j, 1e-7, **{"engine.precision": precision})
    shaders, program = [], Device.program
    monkeypatch.setattr(Device, "program", lambda d, s: shaders.append(s) or program(d, s))
    with gf.Renderer() as renderer:
        counts = renderer.compute(scene, "iterations")["iterations"]
        assert any(dict(s.defines).get("DOUBLE") for s in shaders) == (used == "double")
        assert any("deep" in s.file for s in shaders) == (used == "perturbation")
        assert renderer.info()["doubles"] == (worth != "emulated")
    assert 15 < np.median(counts) < 35


def test_errors_left_by_start_up_fail_no_picture(monkeypatch):
    opened = session.open_context

    def careless(index):
        context, index = opened(index)
        context.enable_direct(0x1234)
        return context, index

    monkeypatch.setattr(session, "open_context", careless)
    with gf.Renderer() as renderer:
        assert renderer.render(gf.load("julia", {"image.size": SIZE})).pixels.std() > 1
