"""The timeline and the Export tab, worked with the mouse."""

import pytest

import gpufractal as gf

TIMES = "[keyframe.time for keyframe in explorer.scene.keyframes]"


def test_keyframes_are_dragged_scrubbed_and_deleted(window):
    window.open("mandelbrot")
    for offset in (0, 0.4, 0.8):
        window.ask(f"explorer.edit({{'color.offset': {offset}}})")
        window.until("explorer.view")
        window.do("key", "k")
    assert window.ask(TIMES) == [0, 2, 4]
    (left, _), (right, bottom) = window.ask("items['track']")

    def at(time):
        return round(left + 28 + time / 4.48 * (right - left - 56)), round(bottom - 24)

    window.drag(at(2), at(2.5), at(3))
    assert window.ask(TIMES) == [0, 3, 4]
    window.click("Delete##keyframe")
    assert window.ask(TIMES) == [0, 4]
    window.drag(at(0.5), at(1))
    assert window.ask("explorer.scene.color.offset") == pytest.approx(0.2, abs=0.01)
    window.click("##length")
    window.do("key", "8")
    window.do("key", "Return")
    assert window.ask(TIMES) == [0, 8]
    for _ in range(4):
        window.click("Undo")
    assert window.ask(f"{TIMES}, explorer.error") == ([0, 2, 4], "")
    window.click("Timeline")
    assert window.ask("panel.layout.drawer.height") == 0


def test_a_flame_is_saved_as_a_scene_and_for_other_programs(window):
    window.open("flame-anemone", "Export")
    window.click("720p")
    window.click("Save the scene")
    window.click("Save as .flame")
    window.until("not explorer.exports.pending")
    name, transforms = window.ask("explorer.name, len(explorer.shown.system.transforms)")
    for ending in ("toml", "flame"):
        scene = gf.load(window.folder / f"{name}.{ending}")
        assert (scene.image.size, len(scene.system.transforms)) == ((1280, 720), transforms)
