"""What the browser offers, and the thumbnails' cache, without a window."""

import os
from pathlib import Path

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.viewer.background import thumbnail_cache
from gpufractal.viewer.background.messages import Sketch
from gpufractal.viewer.background.thumbnail_cache import cache_path, recall, remember
from gpufractal.viewer.background.thumbnailer import drawn
from gpufractal.viewer.exploring.library import Bookmarks, grouped, listed, preset_cards


@pytest.fixture(autouse=True)
def private_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(thumbnail_cache, "cache_folder", lambda: tmp_path / "cache")


def test_presets_are_grouped_by_kind_and_an_exact_name_comes_first():
    assert next(iter(grouped(preset_cards()))) == "escape"
    for search, name in (("Julia", "julia"), (" fern  3d", "fern-3d"), ("lorenz", "lorenz")):
        assert next(iter(grouped(preset_cards(), search).values()))[0].title == name
    assert grouped(preset_cards(), "julia %s##") == {}


def test_each_card_opens_its_own_entry_though_names_repeat_or_are_numbers(tmp_path):
    names = ("3", "twin", "twin", "1", "a:b")
    entries = (f"{name} {{\nangle {n + 3}\naxiom F\nF=F+F\n}}\n" for n, name in enumerate(names))
    (path := tmp_path / "curves.l").write_text("".join(entries))
    cards = listed(path).cards
    assert tuple(card.title for card in cards) == names
    angles = [gf.load(card.source).system.angle.value for card in cards]
    assert angles == [120, 90, 72, 60, 360 / 7]


def test_a_folder_lists_what_can_be_opened_and_a_fault_is_named(tmp_path):
    (tmp_path / "z").mkdir()
    for name in ("B.FLAME", "a.toml", "notes.doc", ".hidden.toml"):
        (tmp_path / name).write_text("?")
    assert [card.title for card in listed(tmp_path).cards] == ["z", "a.toml", "B.FLAME"]
    assert "a.toml" in listed(tmp_path / "a.toml").failure
    for name in ("absent", "nul\0", "long" * 999):
        assert listed(tmp_path / name).failure


def test_no_bookmark_replaces_another_or_leaves_its_folder():
    bookmarks, scenes = Bookmarks(), [gf.load(name) for name in ("julia", "fern", "mandelbrot")]
    assert bookmarks.cards() == []
    paths = [bookmarks.add(*pair) for pair in zip(scenes, ("a", "a", "../b\0"), strict=True)]
    assert {path.parent for path in paths} == {bookmarks.folder}
    assert bookmarks.rename(paths[0], "a") == paths[0]
    bookmarks.rename(paths[2], "a")
    bookmarks.delete(paths[1])
    assert len(bookmarks.cards()) == 2
    bookmarks.restore()
    kept = {card.title: gf.load(card.source) for card in Bookmarks().cards()}
    assert kept == dict(zip(("a", "a-2", "a-3"), scenes, strict=True))


@pytest.fixture
def renderer():
    with gf.Renderer() as renderer:
        yield renderer


def test_a_thumbnail_is_recalled_until_its_file_changes(renderer):
    Path("own.toml").write_text(gf.load("julia", {"image.samples": 1}).to_toml())
    sketch = Sketch("own.toml", (24, 18))
    slow = Sketch("julia", (3000, 3000), patience=0)
    assert drawn(slow, renderer).late
    assert recall(cache_path(slow)) is None
    pixels = drawn(sketch, renderer).pixels
    assert np.array_equal(recall(cache_path(sketch))[..., :3], pixels)
    cache_path(sketch).write_bytes(cache_path(sketch).read_bytes()[:80])
    assert recall(cache_path(sketch)) is None
    remember(cache_path(sketch), pixels)
    Path("own.toml").write_text("changed")
    assert recall(cache_path(sketch)) is None
    assert "own.toml" in drawn(sketch, renderer).failure


def test_a_palette_file_has_its_strip_for_a_thumbnail():
    Path("two.hex").write_text("ff0000\n0000ff\n")
    (row,) = drawn(Sketch("two.hex", (24, 18)), None).pixels
    assert np.allclose(row[[0, -1]], [[255, 0, 0, 255], [0, 0, 255, 255]], atol=3)


def test_the_cache_drops_what_was_seen_longest_ago(monkeypatch):
    paths = [cache_path(Sketch("julia", (side, 8))) for side in range(8, 12)]
    for age, path in enumerate(paths[:3]):
        remember(path, np.zeros((8, 8, 3), np.uint8))
        os.utime(path, (age, age))
    monkeypatch.setattr(thumbnail_cache, "MOST_BYTES", 3 * paths[0].stat().st_size)
    recall(paths[0])
    remember(paths[3], np.zeros((8, 8, 3), np.uint8))
    assert [path.exists() for path in paths] == [True, False, True, True]
