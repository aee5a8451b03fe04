"""A legend is read as a reader would: at its labels, against pixels of known raw value."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.color.legend import Quantity
from gpufractal.rendering.figures import legend
from gpufractal.rendering.figures.bar_ticks import ticks_along
from gpufractal.rendering.figures.marks import Label, Line
from gpufractal.systems.tints import point_names

SIZE = (360, 300)
FLAT = {"image.samples": 1, "color.outline": 0, "color.lighting": 0}


def number(text):
    return float(text.replace("−", "-"))


class Reader:
    """A picture with and without its legend."""

    def __init__(self, monkeypatch, name, changes):
        layouts, real = [], legend.laid_out
        monkeypatch.setattr(legend, "laid_out", lambda *a: layouts.append(real(*a)) or layouts[-1])
        picture = gf.render(gf.load(name, {"image.size": SIZE, "figure.legend": True, **changes}))
        self.scene = picture.scene.replace({"figure.legend": False})
        self.shown, self.bare = picture.pixels.astype(int), gf.render(self.scene).pixels.astype(int)
        self.layout = layouts[-1]
        self.labels = [mark for mark in self.layout.marks if isinstance(mark, Label)]

    def name_of(self, strip):
        _, y = strip.point(0, 0.5)
        return next(label.text for label in self.labels if abs(label.center[1] - y) < 1)

    def ticks(self, key=0):
        """Yield each tick's value, and its distance along the bars."""
        strip = self.layout.strips[key][-1]
        (x0, y0), (x1, y1) = strip.point(0, 1), strip.point(strip.length, 1)
        for line, label in zip(self.layout.marks, self.layout.marks[1:], strict=False):
            if isinstance(line, Line) and isinstance(label, Label):
                x, y = line.start
                if x0 <= x <= x1 and y1 <= y <= y0:
                    yield number(label.text), y0 - y if strip.upward else x - x0

    def assert_true(self, strip, along, value, raw):
        """The picture's pixel with the nearest value has the color of the bar at that place."""
        gaps = np.abs(np.where(np.isfinite(raw), raw, np.inf) - value)
        pixel = self.bare.reshape(-1, 3)[gaps.argmin()]
        places = (strip.point(along + step, 0.5) for step in (-1, 0, 1))
        near = np.array([self.shown[int(y), int(x)] for x, y in places])
        assert (near.min(axis=0) - 2 <= pixel).all() and (pixel <= near.max(axis=0) + 2).all(), (
            value
        )

    def assert_bar(self, raw, key=0, least=3, near=0.01):
        (strip,), checked = self.layout.strips[key], 0
        for value, along in self.ticks(key):
            is_met = np.nanmin(np.abs(raw - value)) <= near * max(abs(value), 0.01)
            if is_met and 3 < along < strip.length - 3:
                self.assert_true(strip, along, value, raw)
                checked += 1
        assert checked >= least

    def swatches(self, key=0):
        middles = {self.name_of(s): s.point(s.length / 2, 0.5) for s in self.layout.strips[key]}
        return {name: self.shown[int(y), int(x)] for name, (x, y) in middles.items()}


@pytest.fixture
def read(monkeypatch):
    return lambda name, changes: Reader(monkeypatch, name, changes)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {
            "color.scale": "linear",
            "color.levels": [2, 30],
            "color.cycles": 2.5,
            "color.offset": 0.3,
        },
        {"color.scale": "equalize", "color.gamma": 1.7, "color.palette": "viridis"},
    ],
)
def test_a_bar_of_counts_is_true_on_any_scale(read, changes):
    reader = read("mandelbrot", {**FLAT, **changes})
    smooth = gf.compute(reader.scene)["smooth"]
    reader.assert_bar(smooth)
    assert (reader.swatches(1)["bounded"] == reader.bare[np.isnan(smooth)][0]).all()
    left, top, width, height = reader.layout.panel
    reader.shown[top : top + height, left : left + width] = 0
    reader.bare[top : top + height, left : left + width] = 0
    assert (reader.shown == reader.bare).all()


def test_the_outside_and_the_inside_have_a_bar_each(read):
    reader = read("mandelbrot", {**FLAT, "color.by": "distance", "color.inside": "multiplier"})
    fields = gf.compute(reader.scene, ["pixel_distance", "inside"])
    reader.assert_bar(SIZE[0] / fields["pixel_distance"], least=2)
    reader.assert_bar(fields["inside"], key=1, least=2)


def test_exponents_and_periods(read):
    reader = read("mandelbrot", {**FLAT, "color.by": "lyapunov", "system.iterations": 300})
    reader.assert_bar(gf.compute(reader.scene, ["lyapunov"])["lyapunov"], least=2)
    reader = read("mandelbrot", {**FLAT, "color.by": "period", "system.iterations": 300})
    fields = gf.compute(reader.scene, ["lyapunov", "period"])
    strips = {int(reader.name_of(strip)): strip for strip in reader.layout.strips[0]}
    assert {1, 2, 3, 4} <= set(strips) <= set(fields["period"].ravel())
    along = dict(reader.ticks())[-1]
    for period in (1, 2):
        exponents = np.where(fields["period"] == period, fields["lyapunov"], np.nan)
        reader.assert_true(strips[period], along, -1, exponents)


@pytest.mark.parametrize("by", ["basin", pytest.param("lyapunov", marks=pytest.mark.thorough)])
def test_escapes_are_listed_only_where_some_orbit_does(read, by):
    for span, listed in ((0.1, False), (40, True)):
        keys = {"color.by": by, "view.center": (0, 0), "view.span": span, "system.iterations": 60}
        reader = read("henon-basin", {"system.params.a": 0.2, "image.samples": 1, **keys})
        assert ("escapes" in [label.text for label in reader.labels]) == listed


def test_each_root_has_its_own_bar_of_steps(read):
    reader = read("newton-cubic", {"image.samples": 1, "system.formula": "(z - 1)^2 (z + 2i)"})
    fields = gf.compute(reader.scene, ["basin", "smooth", "roots"])
    assert [reader.name_of(strip) for strip in reader.layout.strips[0]] == ["−2i", "1"]
    checked = 0
    for index, strip in enumerate(reader.layout.strips[0]):
        steps = np.where(fields["basin"] == index, fields["smooth"], np.nan)
        for value, along in reader.ticks():
            if np.nanmin(np.abs(steps - value)) < 0.02 and along > 3:
                reader.assert_true(strip, along, value, steps)
                checked += 1
    assert checked >= 3


@pytest.mark.parametrize("background", ["black", "white"])
def test_a_bar_of_densities(read, background):
    changes = {"image.points": 4e6, "color.dot": 0, "color.background": background}
    reader = read("de-jong", changes)
    reader.assert_bar(
        gf.compute(reader.scene, ["counts"])["counts"] * np.prod(SIZE) / 4e6, near=0.03
    )


def test_swatches_of_maps_are_the_colors_of_their_pieces(read):
    maps = [[0.5, 0, 0, 0.5, x, y] for x, y in ((0, 0), (0.5, 0), (0, 0.5))]
    view = {"view.center": (0.5, 0.5), "view.span": 1.2, "system.depth": 1, "color.by": "map"}
    reader = read({"system": {"kind": "ifs", "maps": maps}}, view)
    for color, (*_, x, y) in zip(reader.swatches().values(), maps, strict=True):
        pixel = reader.bare[round(150 - (y - 0.35) * 300), round(180 + (x - 0.35) * 300)]
        assert np.abs(pixel - color).max() <= 2


def test_a_poster_has_the_same_legend(tmp_path, monkeypatch):
    from PIL import Image

    monkeypatch.setattr("gpufractal.engines.pixels.engine._BAND_PIXELS", 360 * 37)
    scene = gf.load("mandelbrot", {**FLAT, "image.size": SIZE, "figure.legend": True})
    gf.save(scene, tmp_path / "poster.png")
    monkeypatch.undo()
    assert (np.asarray(Image.open(tmp_path / "poster.png")) == np.asarray(gf.render(scene))).all()


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("mandelbrot", {"image.size": (48, 32)}, "does not fit"),
        ("dragon", {"color.by": "plain", "system.depth": 3}, "needs no legend"),
        ("dragon", {"figure.legend": False, "figure.legend_title": "a"}, "without figure.legend"),
    ],
)
def test_a_legend_that_is_left_out_is_reported(name, changes, message):
    with pytest.warns(gf.FractalWarning, match=message):
        gf.render(gf.load(name, {"image.size": (64, 48), "figure.legend": True, **changes}))


def test_ticks_are_true_and_apart_on_any_scale():
    random = np.random.default_rng(0)
    for _ in range(60):
        width, bend = 10 ** random.uniform(-6, 8), 10 ** random.uniform(-3, 1.2)
        low = width * random.normal() * random.choice([0, 1, 1000])

        def value_at(places, low=low, width=width, bend=bend):
            return low + width * np.expm1(bend * places) / np.expm1(bend)

        ticks = ticks_along(Quantity("", value_at), 15, side_by_side=False)
        places, values = np.array([(place, number(text)) for place, text in ticks]).T
        assert len(ticks) >= 2 and np.diff(places).min() * 15 > 1.2
        assert (value_at(places - 1e-3) < values).all() and (values < value_at(places + 1e-3)).all()


def test_a_picture_is_an_array():
    picture = gf.render(gf.load("mandelbrot", {"image.size": (24, 16), **FLAT}))
    assert np.asarray(picture) is picture.pixels
    assert not np.shares_memory(np.array(picture), picture.pixels)
    assert (np.asarray(picture, float) == picture.pixels).all()


def test_points_get_the_digits_that_tell_them_apart():
    assert point_names([(0.2,), (0.200001,)]) == ["0.2", "0.200001"]
    assert point_names([(-0.84113, -5e-7), (0, 0.97118)]) == ["(-0.8411, 0)", "(0, 0.9712)"]
