"""Whatever a widget's page sends, the kernel's side goes on."""

import json
import random
from types import SimpleNamespace

import pytest

import gpufractal as gf
from gpufractal.viewer.notebook import live
from tests.viewer.garbling import message
from tests.viewer.undrawn import Undrawn


@pytest.fixture
def opened(monkeypatch):
    """Its thread does not run, so no error can be hidden there."""
    monkeypatch.setattr(live, "Explorer", Undrawn)
    monkeypatch.setattr(live.LiveScene, "_run", lambda self: None)

    def make(preset):
        scene, sent = gf.load(preset, {"image.size": (48, 32)}), []
        shown = live.LiveScene(scene, None, None, lambda packet, _: sent.append(packet), int, len)
        return SimpleNamespace(scene=scene, live=shown, sent=sent)

    return make


@pytest.mark.parametrize("preset", ["julia", "henon", "flame-koi"])
def test_random_messages_leave_a_scene_that_can_be_saved_and_reset(opened, preset):
    widget, chance, scenes = opened(preset), random.Random(preset), set()
    sliders = list(widget.live._panel()["sliders"])
    for _ in range(150):
        widget.live.take(message(chance, sliders))
        json.dumps(widget.live._panel(), allow_nan=False, ensure_ascii=False).encode()
        scenes.add(widget.live.scene.to_toml())
    assert len(scenes) > 30
    widget.live.take({"view": "v", "events": [["release"], ["reset"]], "batch": 2})
    assert (widget.live.scene, widget.live.error) == (widget.scene, "")


def test_a_flood_of_events_is_refused_whole_and_still_answered(opened):
    widget = opened("julia")
    widget.live.take({"view": "v", "events": [["wheel", 0, 0, 1]] * 2001, "batch": 1})
    assert "over 2,000 events" in widget.live.error
    assert (widget.live.scene, widget.sent) == (widget.scene, [{"heard": ["v", 1]}])
