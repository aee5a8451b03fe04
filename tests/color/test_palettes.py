import subprocess
import sys

import cmap
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpufractal.color import spaces
from gpufractal.color.gradients import spline_gradient
from gpufractal.color.palettes import palette_names, palette_table
from gpufractal.errors import InputError

CYCLES = ["tidewater", "verdigris", "afterglow", "lacquer", "orchard", "abalone", "pewter"]
RAMPS = ["hearth", "frond", "glacier", "heather"]
INKS = ["sumi", "sanguine", "cyanotype"]


def oklab(palette):
    return spaces.linear_to_oklab(palette_table(palette).colors)


def srgb_bytes(palette):
    return np.rint(255 * spaces.linear_to_srgb(palette_table(palette).colors))


def test_known_values_of_the_color_spaces():
    assert spaces.linear_color("#ff800a") == pytest.approx((1, 0.2158605, 0.0030353), abs=1e-7)
    red, white = spaces.linear_to_oklab([[1, 0, 0], [1, 1, 1]])
    assert red == pytest.approx([0.62796, 0.22486, 0.12585], abs=1e-5)
    assert white == pytest.approx([1, 0, 0], abs=1e-6)


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.tuples(*[st.floats(0, 1)] * 3))
def test_color_spaces_round_trip(srgb):
    lab = spaces.linear_to_oklab(spaces.srgb_to_linear(srgb))
    assert spaces.linear_to_srgb(spaces.oklab_to_linear(lab)) == pytest.approx(srgb, abs=1e-6)


def test_a_closed_spline_follows_a_sine():
    positions = np.array([0, 0.1, 0.25, 0.35, 0.5, 0.6, 0.75, 0.9])
    curve = spline_gradient(positions, np.sin(2 * np.pi * positions + 1)[:, None], 99, closed=True)
    assert curve[:, 0] == pytest.approx(np.sin(2 * np.pi * np.linspace(0, 1, 99) + 1), abs=0.004)


def test_our_names_are_all_tested_and_shadow_nothing():
    assert sorted(palette_names()) == sorted([*CYCLES, *RAMPS, *INKS, "jewels", "aurora"])
    assert not set(palette_names()) & {name.lower() for name in cmap.Catalog()}


@pytest.mark.parametrize("name", palette_names())
def test_ours_are_smooth_and_never_clipped(name):
    table = palette_table(name)
    assert (table.colors.shape, table.colors.dtype) == ((1024, 3), np.float32)
    assert 0 < table.colors.min() < table.colors.max() < 1
    assert table.cyclic == (name not in [*RAMPS, *INKS, "aurora"])
    curve = oklab(name)
    if table.cyclic:
        assert curve[0] == pytest.approx(curve[-1], abs=1e-6)
        curve = np.vstack([curve, curve[1:]])
    # Straight lines between the same stops would bend ten times as sharply, or more.
    assert np.abs(np.diff(curve, 2, axis=0)).max() < 4e-5


@pytest.mark.parametrize("name", CYCLES)
def test_cycles_swing_from_dark_to_light(name):
    lightness = oklab(name)[:, 0]
    assert lightness[0] < 0.22
    assert lightness.max() > 0.9


@pytest.mark.parametrize("name", RAMPS + [ink + "_r" for ink in INKS])
def test_ramps_rise_steadily(name):
    lightness = oklab(name)[:, 0]
    assert lightness[0] < 0.22
    assert lightness[-1] > 0.97
    assert np.diff(lightness).min() > 0.5 / 1024


def test_jewels_are_rich_and_equally_light():
    lightness, a, b = oklab("jewels").T
    assert np.ptp(lightness) < 0.15
    assert np.hypot(a, b).min() > 0.08


def test_stops_blend_in_oklab_and_hold_beyond_the_ends():
    lightness = oklab(((0.25, "#000000"), (0.75, "#ffffff")))[:, 0]
    assert lightness == pytest.approx(np.clip(np.linspace(-0.5, 1.5, 1024), 0, 1), abs=1e-5)


def test_stops_at_one_position_make_an_edge():
    colors = srgb_bytes(((0.5, "#ff0000"), (0.5, "#0000ff")))
    assert colors.tolist() == [[255, 0, 0]] * 512 + [[0, 0, 255]] * 512


def test_one_stop_is_a_flat_color():
    assert (srgb_bytes(((0.0, "#ff8800"),)) == [255, 136, 0]).all()


@pytest.mark.parametrize(
    ("palette", "cyclic"),
    [
        (((0, "#000080"), (0.5, "#ffffff"), (1, "#000080")), True),
        (((0, "#000080"), (1, "#ffffff")), False),
        ("twilight", True),
        ("hsv_r", True),
        ("viridis", False),
    ],
)
def test_cyclic_means_that_the_ends_meet(palette, cyclic):
    assert palette_table(palette).cyclic is cyclic


def test_matplotlib_names_in_any_case():
    assert srgb_bytes("VIRIDIS")[[0, -1]].tolist() == [[68, 1, 84], [253, 231, 37]]


def test_separate_colors_share_the_table():
    colors, counts = np.unique(srgb_bytes("tab10"), axis=0, return_counts=True)
    assert len(colors) == 10
    assert np.ptp(counts) <= 1


@pytest.mark.parametrize("name", ["Tidewater", "magma"])
def test_suffix_reverses(name):
    assert (palette_table(name + "_R").colors == palette_table(name).colors[::-1]).all()


def test_names_that_collections_share_log_nothing(caplog):
    for name in ["rainbow", "ocean", "gray", "PRGn", "ice"]:
        palette_table(name)
    assert not caplog.records


@pytest.mark.parametrize(
    ("name", "remedy"),
    [("tidewatr", "'tidewater'"), ("virdis_r", "'viridis'"), ("???", "one of tidewater")],
)
def test_unknown_names(name, remedy):
    with pytest.raises(InputError, match=remedy):
        palette_table(name)


def test_cached_tables_cannot_be_changed():
    assert palette_table("sumi") is palette_table("sumi")
    with pytest.raises(ValueError, match="read-only"):
        palette_table("sumi").colors[0] = 0


def test_our_palettes_import_neither_cmap_nor_pillow():
    script = (
        "import sys; from gpufractal.color.palettes import palette_table;"
        "palette_table('tidewater_r'); assert not {'cmap', 'PIL'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(("name", "level"), [("Black", 0), ("dimgray", 0.1413)])
def test_a_colors_name_is_a_palette_of_that_color(name, level):
    assert np.allclose(palette_table(name).colors, level, atol=1e-4)


def test_a_palette_goes_before_a_color_and_a_word_is_no_hexadecimal_number():
    assert np.ptp(palette_table("gray").colors) == 1
    with pytest.raises(InputError, match="unknown palette 'facade'"):
        palette_table("facade")
