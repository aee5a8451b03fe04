"""The flame engine against known measures, and a direct NumPy version of its tone."""

import pickle

import numpy as np
import pytest

import gpufractal as gf

SIZE = (48, 36)
CORNERS = [(0, 0), (1, 0), (0, 1), (1, 1)]
# The four quarters of the unit square, which they fill evenly.
SQUARE = [{"map": [0.5, 0, 0, 0.5, x / 2, y / 2], "color": x} for x, y in CORNERS]
CURLY = [
    {"map": [0.6, 0.3, -0.3, 0.6, 0.4, 0], "variations": {"spherical": 0.4, "linear": 0.5}},
    {"map": [0.5, 0, 0.2, 0.5, -0.5, 0.3], "variations": {"sinusoidal": 1}, "color": 1},
]


def flame(transforms=SQUARE, keys=None, **system):
    tables = {"view": {"center": (0.5, 0.5), "span": 2}, "image": {"size": SIZE}}
    return gf.load(
        {"system": {"kind": "flame", "transforms": transforms, **system}, **tables}, keys
    )


def changed(index, **keys):
    return [t | keys if k == index else t for k, t in enumerate(SQUARE)]


def quarters(scene):
    density = gf.compute(scene)["density"][::-1]
    return [density[6 + 12 * y :, 12 + 12 * x :][:12, :12].sum() for x, y in CORNERS]


@pytest.mark.every_context
@pytest.mark.parametrize("copies", [1, 9])  # few transforms are picked, and many fetched
def test_weights_and_opacity_give_the_shares(copies):
    transforms = changed(0, weight=3) * copies
    assert quarters(flame(transforms)) == pytest.approx(np.array([3, 1, 1, 1]) / 6, abs=0.004)
    faint = changed(3, opacity=0.5) * copies
    assert quarters(flame(faint)) == pytest.approx(np.array([10, 10, 10, 1]) / 31, abs=0.004)


def test_xaos_gives_the_shares_of_its_markov_chain():
    moves = np.ones((4, 4))
    moves[0], moves[2] = [0, 5, 1, 1], [1, 0, 0, 1]
    transforms = [t | {"xaos": row} for t, row in zip(SQUARE, moves, strict=True)]
    settled = np.linalg.matrix_power(moves / moves.sum(axis=1, keepdims=True), 64)[0]
    assert quarters(flame(transforms)) == pytest.approx(settled, abs=0.004)


def test_the_final_transform_is_not_fed_back():
    final = {"map": [0.5, 0, 0, 0.5, 0, 0], "opacity": 0.6}
    assert quarters(flame(final=final)) == pytest.approx([0.7, 0.1, 0.1, 0.1], abs=0.004)


def test_a_color_is_the_address_of_its_point():
    """Halfway to 0 on the left and to 1 on the right, a point's color is its x."""
    scene = flame(keys={"color.palette": [f"#{k:02x}00{255 - k:02x}" for k in range(256)]})
    color = gf.compute(scene, ["color"])["color"][10:26, 12:36]
    assert np.abs(color[..., 0] - (np.arange(24) + 0.5) / 24).max() < 0.005
    assert color.sum(axis=2) == pytest.approx(1, abs=1e-6)


def test_void_steps_neither_darken_nor_thin_the_picture():
    doomed = {"weight": 0.7, "map": [0, 0, 0, 0, 1e20, 0]}
    keys = {"color.palette": ["white", "white"], "view.span": 3, "view.center": (0, 0)}
    scene = flame([*SQUARE, doomed], keys, gamma=1, brightness=0.1, estimator_radius=0, filter=0)
    # Nearly all the points fall in view, and the level is the logarithm of their density.
    scene = scene.replace({"image.bits": 16})
    density = np.expm1(gf.render(scene).pixels[..., 0] / 65535 / 0.1 / (268 / 256))
    assert density.sum() * (3 / SIZE[0]) ** 2 == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(("vibrancy", "gamma"), [(1, 4), (0.3, 2.2)])
def test_tone_follows_its_formula(vibrancy, gamma):
    tone = {"vibrancy": vibrancy, "gamma": gamma, "brightness": 0.4, "gamma_threshold": 0.05}
    keys = {"color.background": "#204060"}
    scene = flame(changed(0, weight=4), keys, estimator_radius=0, filter=0, **tone)
    fields = gf.compute(scene, ["density", "color"])
    level = 0.4 * 268 / 256 * np.log1p(fields["density"] / (2 / 48) ** 2)[..., None]
    color, rise = np.nan_to_num(fields["color"]), np.minimum(level / 0.05, 1)
    alpha = (1 - rise) * rise * 0.05 ** (1 / gamma) + rise * level ** (1 / gamma)
    expected = vibrancy * alpha * color + (1 - vibrancy) * (level * color) ** (1 / gamma)
    expected += (1 - np.minimum(alpha, 1)) * np.array([0x20, 0x40, 0x60]) / 255
    assert np.abs(gf.render(scene).pixels - np.minimum(256 * expected // 1, 255)).max() <= 1


def test_size_keeps_framing_and_brightness():
    small, large = (
        gf.render(flame(keys={"image.size": size}, brightness=0.5)).pixels.astype(float)
        for size in ((96, 72), (288, 216))
    )
    assert np.abs(large.reshape(72, 3, 96, 3, 3).mean(axis=(1, 3)) - small).mean() < 2


@pytest.mark.every_context
def test_drivers_and_bands_give_the_same_bytes(device_info):
    scene = flame(CURLY, {"image.size": (200, 150)}, oversample=2, quality=3, estimator_radius=4)
    expected = gf.render(scene).pixels
    assert len(np.unique(expected)) > 100
    for keys in (
        {"engine.memory": 2},
        *({"engine.driver": d} for d in device_info["point_drivers"]),
    ):
        assert np.array_equal(gf.render(scene.replace(keys)).pixels, expected), keys


@pytest.mark.every_context
def test_a_device_with_small_limits_gives_the_same_bytes(monkeypatch):
    scene = flame(CURLY, {"image.size": (90, 60)}, quality=0.2, estimator_radius=40)
    expected, defines = gf.render(scene).pixels, {}
    assert len(np.unique(expected)) > 50
    with gf.Renderer() as renderer:
        device = renderer._session.device
        device.max_varyings, program = 0, device.program
        monkeypatch.setattr(device, "program", lambda s: defines.update(s.defines) or program(s))
        assert np.array_equal(renderer.render(scene).pixels, expected)
    assert defines["RELAYED"] == 0


def test_a_long_run_writes_out_its_steps_and_counts_the_same_points(monkeypatch):
    gentle = dict.fromkeys(("linear", "sinusoidal", "bubble", "cylinder", "eyefish"), 0.15)
    scene = flame([each | {"variations": gentle} for each in SQUARE], {"view.center": (0, 0)})
    found, defines = {}, {}
    with gf.Renderer() as renderer:
        device = renderer._session.device
        program = device.program
        monkeypatch.setattr(device, "program", lambda s: defines.update(s.defines) or program(s))
        for many in (1e9, 1):
            monkeypatch.setattr("gpufractal.engines.points.flame.counting._MANY_POINTS", many)
            density = renderer.compute(scene.replace({"engine.tuning": "cpu"}))["density"]
            found[defines["UNROLLED"]] = density
    assert np.count_nonzero(found[False]) > 50
    assert np.abs(found[True] - found[False]).sum() < 1e-3  # another seed gives over 1e-2


def test_a_gamma_near_zero_overflows_to_the_limit_of_the_same_hue():
    tone = {"gamma": 0.01, "highlight_power": 0, "brightness": 1e4}
    pixels = gf.render(flame(keys={"color.palette": "#ff8000,#ff8000"}, **tone)).pixels
    middle = pixels[len(pixels) // 2, pixels.shape[1] // 2].tolist()
    assert middle == pytest.approx([254.5, 127.5, 0], abs=0.5)  # both lie on a level's edge


def test_tiles_of_a_wide_picture_meet():
    keys = {"image.size": (1500, 4), "view.span": (0.9, 0.2), "view.fit": "stretch"}
    scene = flame(keys=keys, oversample=4, quality=1000, estimator_radius=1)
    columns = gf.render(scene.replace({"color.palette": "gray,gray", "system.brightness": 0.3}))
    assert np.ptp(columns.pixels.mean(axis=(0, 2))) < 5


def test_the_device_carries_its_overflow(device_info):
    if "compute" not in device_info["point_drivers"]:
        pytest.skip("the device has no compute shaders")
    points = [{"map": [0, 0, 0, 0, 0.51, 0.51], "weight": 99}, {"map": [0, 0, 0, 0, 0.01, 0.01]}]
    scene = flame(points, {"engine.driver": "compute", "image.points": 17_500_000})
    assert gf.compute(scene)["density"].max() == pytest.approx(0.99, abs=1e-3)


def test_an_orbit_takes_one_transform_at_each_step():
    points = gf.orbit(flame(), 700, start=(0.3, 0.9))
    shifts = 2 * points[1:] - points[:-1]
    assert points[0].tolist() == [0.3, 0.9]
    assert np.abs(shifts - shifts.round()).max() < 1e-6
    assert {tuple(shift) for shift in shifts.round()} == set(CORNERS)


def test_a_flame_frames_itself_and_reloads(tmp_path):
    scene = gf.load(gf.Flame(transforms=SQUARE, quality=20), {"image.size": SIZE})
    picture = gf.render(scene)
    view = picture.scene.resolved().view
    assert np.array([*view.center, *view.span], float) == pytest.approx([0.5, 0.5, 1.1, 1.1], 0.01)
    picture.save(tmp_path / "f.png")
    assert np.array_equal(gf.render(tmp_path / "f.png").pixels, picture.pixels)
    assert pickle.loads(pickle.dumps(scene)) == gf.Scene.from_toml(scene.to_toml()) == scene


def test_transparency_composes_to_the_opaque_picture():
    scene = flame(CURLY, {"color.background": "white"}, brightness=0.3)
    clear = gf.render(scene.replace({"image.transparent": True})).pixels / 255
    composed = clear[..., :3] * clear[..., 3:] + 1 - clear[..., 3:]
    assert np.abs(255 * composed - gf.render(scene).pixels).max() < 2.5


def test_an_empty_view_warns():
    with pytest.warns(gf.FractalWarning, match="no point falls in view"):
        gf.render(flame(keys={"view.center": (50, 50)}, quality=1))


@pytest.mark.parametrize(
    ("transforms", "system", "message"),
    [
        (
            changed(1, variations={"sperical": 1}),
            {},
            "item 1.*'sperical'; did you mean 'spherical'",
        ),
        (changed(0, params={"curl_c3": 1}), {}, "unknown parameter 'curl_c3'"),
        (changed(0, variations={"formula": 1}), {}, "formula: is missing"),
        (changed(0, formula="z + w"), {}, "'w'"),
        (changed(2, xaos=[0, 0, 0, 0]), {}, "xaos of item 2"),
        ([{"weight": 0}], {}, "every weight is 0"),
        (SQUARE, {"oversample": 16}, "estimator_radius: reaches over"),
    ],
)
def test_faults_are_named(transforms, system, message):
    with pytest.raises(gf.InputError, match=message):
        flame(transforms, **system)
