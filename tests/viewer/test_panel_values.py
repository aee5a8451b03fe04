"""The panel's logic, without a window."""

from decimal import Decimal

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.formats.presets import preset_entries
from gpufractal.schema.values import Real, Whole

pytest.importorskip("slimgui")

from gpufractal.viewer.exploring import knobs
from gpufractal.viewer.panel import values
from gpufractal.viewer.panel.backend import DrawCommand, changed_rows, sorted_out
from gpufractal.viewer.panel.footer import signed
from gpufractal.viewer.panel.layout import Rectangle
from gpufractal.viewer.panel.pickers import matching_palettes


@pytest.mark.parametrize("preset", {e["kind"]: e["name"] for e in preset_entries()}.values())
def test_the_text_of_a_field_reads_back_as_its_value(preset):
    scene = gf.load(preset)
    changes = {
        f"{section.table}.{name}": values.from_text(
            declared.type, values.to_text(declared.type, vars(section)[name])
        )
        for section in (scene.system, scene.view, scene.color)
        for name, declared in section.settings().items()
    }
    assert scene.replace(changes) == scene


def test_only_huge_ranges_are_logarithmic():
    assert knobs.SliderScale.of(Real(0, 2)).value(0.5) == 1
    track = knobs.SliderScale.of(Whole(1, 10**6))
    assert [track.value(place) for place in (0, 0.5, 1)] == [1, 1000, 10**6]
    assert track.position(1000) == pytest.approx(0.5)
    assert knobs.SliderScale.of(Real()) is None


def test_a_search_puts_the_exact_name_first():
    assert matching_palettes("Blues")[0].lower() == "blues"
    assert {"viridis", "glacier"} <= set(matching_palettes(""))
    assert matching_palettes("viridis %s##") == []


def test_only_the_rows_of_changed_triangles_are_redrawn():
    def triangles(*tops):
        rows = [[0, top + down, 0, 0, 0] for top in tops for down in (0, 0, 5)]
        return [DrawCommand(1, (0, 0, 99, 99), np.array(rows, np.float32))]

    assert changed_rows(triangles(0, 20, 80), triangles(0, 20, 80)) is None
    assert changed_rows(triangles(0, 20, 80), triangles(0, 30, 40, 80)) == (20, 45)
    assert changed_rows([], triangles(0, 80)) == (0, 85)


@pytest.mark.parametrize(("number", "text"), [("0E-9", " 0"), ("-0E-30", " 0"), ("-1E-9", "-1e-9")])
def test_zero_has_no_exponent(number, text):
    assert signed(Decimal(number)) == text


def test_a_popups_part_over_the_dock_stays_above_the_popup():
    def window(number, left, right):
        return [DrawCommand(number, (0, 0, 400, 300), np.array([[left, 0], [right, 99]], "f4"))]

    dock = Rectangle(300, 0, 100, 300)
    lens, tab, popup, part = (0, 0, 300), (1, 300, 400), (2, 250, 390), (3, 310, 380)
    parts, floating = sorted_out([window(*each) for each in (lens, tab, popup, part)], [dock])
    assert [batch.texture for batch in parts[dock]] == [1]
    assert [batch.texture for batch in floating] == [0, 2, 3]
