"""Kalles Fraktaler's and Fraktaler 3's files, against those programs' own pixel formulas."""

import random
import warnings
from decimal import Decimal

import numpy as np
import pytest
from PIL import Image, PngImagePlugin

import gpufractal as gf
from tests.samples import SAMPLES, needs_samples

W, H = 40, 26
KFR = "Re: -0.4\nIm: 0.3\nZoom: 1.5E0\nIterations: 40\nSmoothMethod: 1\n"
COLORED = KFR + "Colors: 0,0,255,0,255,0,255,0,0,0,0,0,\nIterDiv: 0.03125\nColorOffset: 256\n"
F3 = """program = "fraktaler-3"
location.real = "-0.4"
location.imag = \"\"\"
0.\\
3\"\"\"
location.zoom = "1.5"
bailout.iterations = 40
bailout.escape_radius = 2.0
"""
HYBRID = (
    "UseHybridFormula: 1\nHybridFormula: 1/1|0,0,0,0,2,1,0;0,0,0,0,0,0,0;0"
    "/2|1,1,0,0,2,1,0;0,0,0,0,0,0,0;0/1|0,0,0,0,1,1,0;0,1,1,0,2,0.5,0.25;2|1,0,0,0,1,1,0;0,0,0,0,0,0,0;0\n"
)


def load(tmp_path, text, name="a.kfr"):
    (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return gf.load(tmp_path / name, {"image.size": (W, H)})


def turn(degrees):
    return np.exp(1j * np.radians(degrees))


def stretched(offset, angle, factor):
    along = offset * turn(-angle)
    return (along.real * factor + 1j * along.imag / factor) * turn(angle)


def offsets():
    """To the right, and upward."""
    rows, columns = np.mgrid[:H, :W]
    return (columns + 0.5 - W / 2 + 1j * (H / 2 - rows - 0.5)) * 4 / 1.5 / H


def fold(z):
    return abs(z.real) + 1j * abs(z.imag)


def assert_draws(scene, offset, step=lambda z, n: z * z, z=0j):
    c, expected = -0.4 + 0.3j + offset, np.full((H, W), -1)
    with np.errstate(all="ignore"):
        for n in range(40):
            z = step(z + 0 * c, n) + c
            expected[(expected < 0) & (abs(z) > 2)] = n + 1
    assert len(np.unique(expected)) > 5
    assert np.mean(gf.compute(scene, ["iterations"])["iterations"] == expected) > 0.985


def hybrid_step(z, n):
    if n == 0 or n % 3:
        return z * z if n == 0 else fold(z) ** 2
    w = z * (0.5 + 0.25j) * (-z.real + 1j * abs(z.imag)) ** 2
    return abs(w.real) + 1j * w.imag


@pytest.mark.parametrize("up", [0, 1])
def test_kfr_view(tmp_path, up):
    keys = f"RotateAngle: 25\nStretchAngle: 70\nStretchAmount: 0.6\nImagPointsUp: {up}\n"
    offset = offsets() if up else offsets().conj()
    assert_draws(load(tmp_path, KFR + keys), stretched(offset * turn(25), 70, 2**0.6))


@pytest.mark.parametrize(
    ("keys", "step"),
    [
        ("Power: 3", lambda z, n: z**3),
        ("FractalType: 1", lambda z, n: fold(z) ** 2),
        ("FractalType: 2", lambda z, n: fold(z * z).conj()),
        ("FractalType: 2\nPower: 3", lambda z, n: fold(z**3)),
        ("FractalType: 3", lambda z, n: abs((z * z).real) + 1j * (z * z).imag),
        ("FractalType: 4", lambda z, n: z.conj() ** 2),
        ("FractalType: 7", lambda z, n: (z.real - 1j * abs(z.imag)) ** 2),
        ("FractalType: 46\nFactorAR: 0.5\nFactorAI: 1", lambda z, n: (0.5 + 1j) * z * z - z**4),
        ("FractalType: 55", lambda z, n: z * fold(z) ** 2),
        (HYBRID, hybrid_step),
    ],
)
def test_kfr_formulas(tmp_path, keys, step):
    assert_draws(load(tmp_path, KFR + keys), offsets().conj(), step)


def test_kfr_seed(tmp_path):
    assert_draws(load(tmp_path, KFR + "SeedR: 0.2\nSeedI: -0.3"), offsets().conj(), z=0.2 - 0.3j)


@pytest.mark.parametrize("smooth", [0, 1])
def test_kfr_colors(tmp_path, smooth):
    scene = load(tmp_path, f"{COLORED}Smooth: {smooth}\nInteriorColor: 10,20,30,")
    fields = gf.compute(scene)
    pixels, outside = (
        gf.render(scene.replace({"image.samples": 1})).pixels,
        fields["iterations"] > 0,
    )
    counts = (fields["smooth"] if smooth else fields["iterations"] - 1)[outside]
    key, rest = np.divmod((counts / 0.03125 + 256) / 256, 1)
    keys = np.array([(255, 0, 0), (0, 255, 0), (0, 0, 255), (0, 0, 0)])
    early, late = (keys[(key.astype(int) + k) % 4] for k in (0, 1))
    expected = early + (late - early) * (1 - np.cos(np.pi * rest))[:, None] / 2
    assert np.abs(pixels[outside] - expected).mean() < 2
    assert np.abs(pixels[~outside].astype(int) - (30, 20, 10)).max() <= 1


@pytest.mark.parametrize("reflect", [False, True])
def test_f3_view(tmp_path, reflect):
    keys = "[transform]\nrotate = 25\nstretch_angle = 70\nstretch_amount = 60.0\n"
    scene = load(tmp_path, F3 + keys + f"reflect = {str(reflect).lower()}", "a.f3.toml")
    offset = stretched(offsets().conj() if reflect else offsets(), 70, 2**0.6)
    assert_draws(scene, offset * turn(-25 if reflect else 25))


def test_f3_formulas(tmp_path):
    tables = [
        "",
        "abs_x = true\nneg_y = true\npower = 3",
        'opcodes = "negx absx absy store sqr mul negy rot{30} add"',
    ]
    steps = [
        lambda z: z * z,
        lambda z: (abs(z.real) - 1j * z.imag) ** 3,
        lambda z: (fold(z) ** 3).conj() * turn(30),
    ]
    scene = load(tmp_path, F3 + "".join(f"[[formula]]\n{table}\n" for table in tables), "a.f3.toml")
    assert_draws(scene, offsets(), lambda z, n: steps[n % 3](z))


def test_deep_numbers_stay_exact(tmp_path):
    digits = "-0." + "1234567890" * 120
    scene = load(tmp_path, f"Re: {digits}\nIm: 0\nZoom: 1E1086\nIterations: 9")
    assert scene.view.center[0] == Decimal(digits)
    for size in ((640, 360), (200, 900)):
        assert scene.resolved().view.seen_span(size)[1] == Decimal("4e-1086")


@pytest.mark.parametrize("ending", ["png", "jpg"])
@pytest.mark.parametrize(("text", "name"), [(KFR, "a.kfr"), (F3, "a.f3.toml")])
def test_comments_in_pictures(tmp_path, ending, text, name):
    info = PngImagePlugin.PngInfo()
    info.add_text("Comment", text.replace("\n", "\r\n"))
    Image.new("RGB", (4, 4)).save(path := tmp_path / f"p.{ending}", pnginfo=info, comment=text)
    assert gf.load(path, {"image.size": (W, H)}) == load(tmp_path, text, name)


@pytest.mark.parametrize(
    "changed",
    [
        lambda text: text.replace("\n", "\r\n\r\n").encode("utf-16"),
        lambda text: text.upper().encode() + b"\x1a",
        lambda text: text.lower().replace(".", ",").encode("utf-8-sig"),
        lambda text: text + "Re: 7\nAuthor: Zoë\n",
    ],
)
@pytest.mark.parametrize("name", ["A.KFR", "renamed.txt"])
def test_kfr_as_people_save_it(tmp_path, changed, name):
    assert load(tmp_path, changed(COLORED), name) == load(tmp_path, COLORED)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (KFR + "FractalType: 23", "line 6: FractalType: type 23 is not supported"),
        (KFR[:17], "line 2: Im: the location has no Zoom"),
        (KFR.replace("40", "4,000"), "line 4: Iterations: its comma"),
        (KFR.replace("1.5E0", "1E999999"), "line 3: Zoom"),
        (KFR + "Colors: 1,2,3,4", "line 6: Colors"),
        (KFR + "imag: 0", "line 6: imag"),
        (KFR + HYBRID.replace("1/1|", "1/9999|"), "line 7: HybridFormula"),
        ("Re: -0.123\n456\nIm: 0\nZoom: 1", "line 2: .*wrapped"),
        (F3 + "transform.exponential_map = true", "line 9: transform.exponential_map"),
        (F3 + "transform.rotat = 3", "line 9: .*did you mean 'transform.rotate'"),
        (F3 + '[[formula]]\nopcodes = "sqr sin add"', "line 9: formula: the opcode 'sin'"),
        (F3 + '[[formula]]\nopcodes = "' + "absx sqr " * 99 + 'add"', "too many operations"),
        (F3[:60], r"line \d: not valid TOML"),
    ],
)
def test_refusals_name_their_cause_and_line(tmp_path, text, message):
    name = "a.f3.toml" if text.startswith("program") else "a.kfr"
    with pytest.raises(gf.InputError, match=f"{name}.*{message}"):
        load(tmp_path, text, name)


def test_dropped_styling_is_one_warning(tmp_path):
    with pytest.warns(gf.FractalWarning, match="waves.*slope.*ColorMethod 7") as given:
        load(tmp_path, COLORED + "ColorMethod: 7\nSlopes: 1\nMultiColor: 1")
    assert len(given) == 1


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"system.formula": "c + z*z*z", "view.rotation": 140},
        {"system.formula": "z^12 + c", "view.matrix": [[2, 0.5], [0.3, -1]], "view.rotation": 9},
        {
            "system.formula": "(|re(z)| + i|im(z)|)^2 + c",
            "view.fit": "stretch",
            "view.span": (3, 3),
        },
        {"system.formula": "a z^2 + z^3 + c", "system.params.a": "0.5+i", "system.starts": ["0"]},
        {"system.phases": ["conj(z)^3 + c"] * 2 + ["-z^2 + c"], "system.repeat_from": 2},
        {"system.starts": ["0.25i"], "color.by": "trap", "color.palette": "viridis"},
    ],
)
def test_a_written_location_reads_back(tmp_path, keys):
    scene = gf.load("mandelbrot", {"image.size": (W, H), "system.iterations": 50, **keys})
    gf.save(scene, tmp_path / "out.KFR")
    assert (tmp_path / "out.KFR").read_bytes().startswith(b"Re: ")
    back = gf.load(tmp_path / "out.KFR", {"image.size": (W, H)})
    assert np.mean(gf.compute(back)["iterations"] == gf.compute(scene)["iterations"]) > 0.99


def test_a_written_location_keeps_its_digits_and_colors(tmp_path):
    view = {"view.center": ("0." + "0" * 400 + "7", 1), "view.span": "1e-399"}
    plain = {"color.scale": "linear", "color.outline": 0, "color.lighting": 0, "image.samples": 1}
    scene = gf.load("mandelbrot", {"image.size": (W, H), **view, **plain})
    gf.save(scene, tmp_path / "out.kfr")
    back = gf.load(tmp_path / "out.kfr", {"image.size": (W, H), "image.samples": 1})
    assert back.view.center == scene.view.center
    assert np.abs(gf.render(back).pixels.astype(int) - gf.render(scene).pixels).mean() < 2


@pytest.mark.parametrize(
    ("name", "keys"),
    [("fern", {}), ("julia", {}), ("mandelbrot", {"system.formula": "z^2 + z/9 + c"})],
)
def test_what_kfr_cannot_hold_is_refused(tmp_path, name, keys):
    with pytest.raises(gf.InputError, match="save a scene file"):
        gf.save(gf.load(name, keys), tmp_path / "out.kfr")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (COLORED + HYBRID + "StretchAmount: 1\nSeedR: 0\nPower: 2", "a.kfr"),
        (
            F3 + 'transform.rotate = 1\n[[formula]]\nopcodes = "store sqr mul rot{1} add"',
            "a.f3.toml",
        ),
    ],
)
def test_damaged_files_give_a_scene_or_our_error(tmp_path, text, name):
    chance, outcomes = random.Random(8), set()
    pieces = [*'0-9.,;|/:\n"[]{}=e', "1e999", "nan", "99999999999", "", "true", "−"]
    for _ in range(400):
        at = chance.randrange(len(text))
        damaged = text[:at] + chance.choice(pieces) + text[at + chance.choice([0, 1, 3, 999]) :]
        try:
            with warnings.catch_warnings(action="ignore", category=gf.FractalWarning):
                outcomes.add(type(load(tmp_path, damaged, name)))
        except gf.InputError:
            outcomes.add(gf.InputError)
    assert outcomes == {gf.Scene, gf.InputError}


@needs_samples
def test_samples_open():
    paths = [*SAMPLES.glob("kfr/*"), *SAMPLES.glob("f3.toml/*")]
    with warnings.catch_warnings(action="ignore", category=gf.FractalWarning):
        scenes = {path.name: gf.load(path) for path in paths}
    assert len(scenes) == 21
    assert scenes["deep-1e30.kfr"].view.center == scenes["deep-1e30.f3.toml"].view.center
    # Its location lies on the set only with the very constants that its own program uses.
    fish = gf.compute(scenes["flying-fish.f3.toml"].replace({"image.size": (32, 18)}))
    assert 0.1 < np.mean(fish["iterations"] < 0) < 0.6
