"""The notebook's widget, driven by the messages that its page sends. benchmarks/notebook.py drives
the page itself."""

import base64
import io
import json
import os
import random
import subprocess
import sys
import threading
import time
from decimal import Decimal

import numpy as np
import psutil
import pytest
from PIL import Image

import gpufractal as gf
from gpufractal.formats.presets import preset_files
from gpufractal.viewer.background.messages import Offer, Rows, Status
from gpufractal.viewer.exploring import explorer, navigation
from gpufractal.viewer.exploring.works import last_view_path
from gpufractal.viewer.notebook import live
from gpufractal.viewer.notebook import widget as widgets
from gpufractal.viewer.notebook.feed import Feed, Snapshot
from gpufractal.viewer.notebook.previews import Collage
from gpufractal.viewer.notebook.sliders import Sliders
from gpufractal.viewer.notebook.steering import Steering
from gpufractal.viewer.notebook.throttle import Throttle
from tests.viewer.desktop import PATIENCE, until

SMALL = {"image.size": (96, 64)}


def decoded(data):
    return np.asarray(Image.open(io.BytesIO(data)))


class Page:
    """Does what page.js does, through the widget's own channel."""

    def __init__(self, widget):
        self.widget, self.packets, self.panel, self.batch = widget, [], {}, 0
        self._read, self._pieces, self.png, self.after = 0, b"", None, None
        widget.comm.send = self._receive

    def _receive(self, data, buffers):
        if "number" in (content := json.loads(json.dumps(data["content"], allow_nan=False))):
            self.packets.append((content, b"".join(buffers)))

    def say(self, **content):
        data = {"method": "custom", "content": {"view": "v", **content}}
        self.widget._handle_msg({"content": {"data": data}, "buffers": []})

    def do(self, *events):
        self.batch += 1
        self.say(events=[list(event) for event in events], batch=self.batch)
        return self.widget.scene

    def read(self):
        for packet, data in self.packets[self._read :]:
            self._read += 1
            self.panel, self.after = packet.get("panel", self.panel), packet.get("after")
            if picture := packet.get("picture"):
                self._pieces = (self._pieces if picture.get("start") else b"") + data
                self.png = self._pieces if len(self._pieces) == picture.get("total") else None
            self.say(got=packet["number"])
        return self.panel

    def settle(self):
        """Return the pixels that the page ends up with."""
        png = self.widget.picture(PATIENCE).encode()
        until(lambda: self.read() and self.png == png and not self.panel["stage"], "the picture")
        return decoded(self.png)


@pytest.fixture
def open_page():
    pages = []

    def opened(source, changes=SMALL, room=(800, 1), **options):
        pages.append(Page(gf.widget(gf.load(source, changes), **options)))
        if room:
            pages[-1].say(room=list(room))
        return pages[-1]

    yield opened
    for page in pages:
        page.widget.close()


class NoWorker:
    def __init__(self, *arguments):
        self.post = self.close = lambda *arguments: None
        self.arrivals = list


@pytest.fixture
def no_worker(monkeypatch):
    monkeypatch.setattr(explorer, "Link", NoWorker)


def workers():
    own = [p for p in psutil.process_iter(["ppid", "cmdline"]) if p.info["ppid"] == os.getpid()]
    return {p.pid for p in own if "drawing.worker" in " ".join(p.info["cmdline"] or ())}


def test_the_hand_moves_the_scene_and_the_last_picture_is_the_headless_one(open_page):
    page, seen = open_page("julia", room=(800, 2)), []
    widget, first = page.widget, page.widget.scene
    widget.observe(seen.append, "scene")
    assert np.array_equal(page.settle(), gf.render(first.replace({"image.size": "192x128"})).pixels)
    assert (widget.scene, seen) == (gf.load("julia", SMALL), [])

    before = widget.picture().scene.resolved().view.frame((96, 64))
    zoomed = page.do(("wheel", 0.75, 0.25, 2))
    frame = zoomed.view.frame((96, 64))
    assert float(before.pixel / frame.pixel) == pytest.approx(1.4**2)
    held = navigation.place_of(frame, navigation.point_at(before, (72, 16)))
    assert held == pytest.approx((72, 16), abs=0.01)
    page.do(("press", 0.75, 0.25, "left", []), ("move", 0.6, 0.3))
    panned = page.do(("move", 0.5, 0.5), ("release",))
    assert navigation.place_of(frame, panned.view.center) == pytest.approx((72, 16), abs=0.01)
    slid = page.do(("grab",), ("slide", "system.params.c:1", 0.75))
    assert complex(slid.system.params["c"]) == complex(first.system.params["c"]) + 0.5j
    assert [change.new for change in seen][-2:] == [panned, slid]
    assert (seen[0].old, slid.image.size) == (first, (96, 64))
    assert np.array_equal(page.settle(), gf.render(slid.replace({"image.size": "192x128"})).pixels)
    assert page.after == ["v", page.batch]

    steps = [page.do((name,)) for name in ("undo", "undo", "redo", "reset", "undo")]
    assert steps == [panned, zoomed, panned, first, panned]
    page.settle()
    assert page.do(("key", "left", [])).view.center[0] < panned.view.center[0]
    assert not last_view_path().exists()


def test_a_deep_picture_does_not_end_on_a_borrowed_reference_orbit(open_page):
    page = open_page("deep-julia", {"image.size": (48, 32)})
    page.settle()
    moved = page.do(("wheel", 0.3, 0.4, 1))
    assert np.array_equal(page.settle(), gf.render(moved).pixels)


def test_two_widgets_keep_apart_and_leave_nothing_behind(open_page):
    before, threads = workers(), threading.active_count()
    space = open_page("lorenz", SMALL | {"image.points": 20_000})
    clear = open_page("koch-curve", SMALL | {"image.transparent": True, "image.bits": 16})
    space.settle()
    assert space.panel["orbits"]
    view = space.widget.picture().scene.resolved().view
    turned = space.do(("press", 0.5, 0.5, "left", []), ("move", 0.6, 0.5), ("release",))
    assert (turned.view.turn - view.turn) % 360 == pytest.approx(340)
    assert np.array_equal(space.settle(), gf.render(turned).pixels)
    eight = clear.widget.scene.replace({"image.bits": 8})
    assert np.array_equal(clear.settle(), gf.render(eight).pixels)
    assert (clear.widget.scene.image.bits, len(workers() - before)) == (16, 2)
    for page in (space, clear, clear):
        page.widget.close()
    assert workers() <= before
    assert threading.active_count() <= threads + 1  # the headless renderer's
    assert space.widget.scene == turned
    with pytest.raises(gf.InputError, match="closed"):
        space.widget.scene = "julia"


def test_failures_are_text_and_the_view_goes_on(open_page, monkeypatch):
    shown = []
    monkeypatch.setattr(widgets, "display", lambda data, **options: shown.append((data, options)))
    monkeypatch.setattr(live, "_STILL_AFTER", 0.01)
    impossible = SMALL | {"color.by": "density"}
    page, seen = open_page("julia", impossible), []
    widget = page.widget
    with pytest.raises(gf.FractalError, match="colored by"):
        widget.picture(PATIENCE)
    until(lambda: "colored by" in page.read().get("error", ""), "the error")

    widget.scene = good = gf.load("julia", SMALL)
    pixels = page.settle()
    widget.observe(seen.append, "scene")
    widget.scene = gf.load("julia", impossible)
    until(lambda: len(seen) == 2, "the return to the last good scene")
    assert seen[-1].new == widget.scene == good
    assert page.do(("type", "system.params.c", "<b>1")) == good
    until(lambda: "<" in page.read()["error"], "the refusal")
    widget._ipython_display_()
    widget.scene = good.replace({"color.offset": 0.5})
    newer = page.settle()
    until(lambda: shown[-1][1].get("update"), "the still")
    (view, _), (still, named), *_, (last, renamed) = shown
    assert "application/vnd.jupyter.widget-view+json" in view
    assert named["display_id"] == renamed["display_id"] == widget._still_class
    for bundle, exact in ((still, pixels), (last, newer)):
        assert bundle["image/jpeg"] in bundle["text/html"]
        assert np.abs(decoded(base64.b64decode(bundle["image/jpeg"])) - 1.0 * exact).mean() < 15
    widget._live._explorer.error = "<b>"
    assert "&lt;b&gt;" in widget._bundle(None)["text/html"]


def test_a_widget_that_is_not_seen_gives_its_worker_back(open_page, monkeypatch):
    monkeypatch.setattr(live, "_STILL_AFTER", 0.01)
    monkeypatch.setattr(live, "_IDLE_UNSEEN", 0.05)
    before, page = workers(), open_page("koch-curve", room=None)
    page.widget.picture(PATIENCE)
    until(lambda: workers() <= before, "the idle worker to end")
    assert page.packets == []
    page.say(room=[48, 1])
    assert len(workers() - before) == 1
    page.say(gone=True)  # as when its cell runs again
    assert workers() <= before
    page.say(room=[48, 1])
    assert page.settle().shape == (32, 48, 3)


def test_nothing_waits_for_a_picture_and_no_packet_for_another(open_page, no_worker, monkeypatch):
    monkeypatch.setattr("gpufractal.viewer.notebook.throttle._PATIENCE", PATIENCE)
    page = open_page("julia")
    until(lambda: page.packets, "the first packet")
    for step in range(20):
        page.do(("type", "system.iterations", str(100 + step)))
        time.sleep(0.005)
    assert len(page.packets) == 1
    with pytest.raises(gf.FractalError, match="more than 0 s"):
        page.widget.picture(0)
    until(lambda: page.read()["sliders"]["system.iterations"]["text"] == "119", "the last panel")
    assert len(page.packets) == 2


def test_a_loop_in_a_cell_is_shown_though_the_kernel_hears_no_receipts():
    throttle, now = Throttle(), 0.0
    throttle.received(throttle.sent(0, 0), 0.01)
    budget = throttle.budget
    for _ in range(20):
        throttle.expect_silence(now)
        last = throttle.sent(budget // 2, now)
        now = throttle.opens_at
    assert now == pytest.approx(20 * 0.15)  # half of the link's rate
    for number in range(last + 1):
        throttle.received(number, now + 60)
    throttle.sent(budget, now + 60)
    assert (throttle.budget, throttle.opens_at) == (budget, now + 62)


@pytest.mark.parametrize(
    "event",
    [[], 3, ["move", "a", 1], ["move", 1e300, 0], ["wheel", 0, 0, float("nan")], ["press", 0, 0]],
)
def test_a_garbled_event_changes_nothing_and_is_named(open_page, no_worker, event):
    page = open_page("julia")
    page.say(events=[event], batch=1)
    until(lambda: "no event" in page.read().get("error", ""), "the error")
    assert page.do(("slide", "image.size", 0), ("key", "s", [])) == gf.load("julia", SMALL)


@pytest.mark.parametrize(
    ("size", "width", "room", "css", "pixels"),
    [
        ((1600, 1200), None, (1000, 1), [720, 540], [720, 540]),
        ((1600, 1200), None, (400, 1.5), [400, 300], [600, 450]),
        ((640, 200), 900, (1000, 2), [900, 281], [1800, 562]),
        ((400, 400), 4000, (5000, 3), [4000, 4000], [2880, 2880]),
    ],
)
def test_the_picture_keeps_its_shape_in_any_room(
    open_page, no_worker, size, width, room, css, pixels
):
    page = open_page("julia", {"image.size": size}, room, width=width)
    assert until(page.read, "the panel")["css_size"] == css
    assert (page.packets[0][0]["size"], page.widget.scene.image.size) == (pixels, size)


def test_every_slider_of_every_kind_makes_an_edit_that_reads_back(no_worker):
    chance, scenes = random.Random(1), {}
    for name in ("julia", "lorenz", *chance.sample(sorted(preset_files()), 60)):
        scenes.setdefault((scene := gf.load(name)).system.kind, scene)
    for scene in scenes.values():
        state = explorer.Explorer(scene, embedded=True)
        state.offer = Offer(frozenset(f"color.{name}" for name in scene.color.settings()))
        sliders = Sliders(state)
        for name, slider in sliders.current().items():
            assert 0 <= slider.described()["position"] <= 1
            position = chance.random()
            if state.edit(slider.slid(position)):
                after = sliders.current()[name]
                assert after.value == pytest.approx(
                    slider.track.value(position), abs=0.5 * after.whole
                )
                assert after.track == slider.track
                state.undo()
            else:  # refused for the sake of another key, never for its own range
                assert "expected" not in state.error


def test_a_slider_leaves_the_other_half_of_a_number_exact(open_page, no_worker):
    digits = "-0.7436438870371587047521915061147"
    page = open_page("julia", {"system.params.c": [digits, "1/3"]})
    assert page.do(("slide", "system.params.c:1", 0.5)).system.params["c"].plain() == [
        digits,
        0.333,
    ]
    assert page.do(("type", "system.params.c:1", "1/7")).system.params["c"].plain()[1] == "1/7"


def showing_noise(size, span="4"):
    """Return an explorer to which a worker has sent random pixels, and those."""
    changes = {"image.size": size, "view.center": "0.5,0", "view.span": span, "view.fit": "contain"}
    state = explorer.Explorer(scene := gf.load("julia", changes), embedded=True)
    pixels = np.random.default_rng(1).integers(256, size=(*size[::-1], 4), dtype=np.uint8)
    rows = Rows("main", 1, 1, scene.view.frame(size), range(size[1]), pixels)
    state._link.arrivals = lambda: [Status(1, recorded=scene), rows]
    state.update()
    return state, pixels[..., :3]


def test_the_wheel_is_exact_at_any_depth(no_worker):
    state, _ = showing_noise((96, 64), "1e-1000")
    Steering(state).take([["wheel", 1, 0.5, 1]])
    gap = (state.scene.view.center[0] - Decimal("0.5")) / Decimal("1e-1000")
    assert float(gap) == pytest.approx(0.5 * (1 - 1 / 1.4), rel=1e-3)


def test_a_preview_moves_the_last_picture_and_draws_out_its_edge(no_worker):
    state, pixels = showing_noise((96, 64))
    state.move(lambda view, size: navigation.panned(view, size, (10, 0)))
    drawn = np.asarray(Collage.of(state).drawn((96, 64))).astype(int)
    assert np.abs(drawn[:, 10:] - pixels[:, :-10]).max() <= 1
    assert (drawn[:, :10] == pixels[:, :1]).all()


def test_a_large_picture_goes_in_pieces_that_a_new_preview_cuts_short(no_worker):
    state, pixels = showing_noise((320, 240))
    finished = gf.Picture(pixels, state.scene)
    feed, now = Feed(), Snapshot({}, state.size, None, Collage.of(state), finished)
    greeting, preview, *pieces = iter(lambda: feed.next_packet(now, 20_000), None)
    assert (greeting[1], preview[0]["picture"]["type"]) == (b"", "jpeg")
    assert max(len(data) for _, data in (preview, *pieces)) <= 20_000
    assert np.array_equal(decoded(b"".join(data for _, data in pieces)), finished.pixels)

    feed = Feed()
    assert [feed.next_packet(now, 20_000) for _ in range(3)][-1][0]["picture"]["start"] == 0
    state.move(lambda view, size: navigation.panned(view, size, (10, 0)))
    now = Snapshot({}, state.size, ("v", 1), Collage.of(state), None)
    ((packet, _),) = iter(lambda: feed.next_packet(now, 20_000), None)
    assert (packet["picture"], packet["after"]) == ({"type": "jpeg"}, ("v", 1))


@pytest.mark.parametrize("latency", [0.002, 0.3])
@pytest.mark.parametrize("rate", [6e4, 1e6, 5e6])
def test_packets_come_to_suit_the_link(rate, latency):
    throttle, now = Throttle(), 0.0
    for size in (0, *[None] * 15):
        size = throttle.budget if size is None else size
        number = throttle.sent(size, now)
        assert throttle.opens_at > now + 1
        throttle.received(number, now := now + latency + size / rate)
    assert throttle.budget / rate == pytest.approx(max(0.15, latency), rel=0.05)


def test_a_latency_that_grows_is_not_taken_for_a_narrow_link():
    throttle = Throttle()
    throttle.received(throttle.sent(0, 0), 0.002)
    for now in range(1, 25):
        throttle.received(throttle.sent(throttle.budget, now), now + 0.25)
    assert throttle.budget > 1e6


def test_a_missing_extra_or_a_bad_width_is_explained():
    with pytest.raises(gf.InputError, match="width: expected a whole number from 16"):
        gf.widget(width="wide")
    script = """if True:
        import sys, gpufractal as gf, gpufractal.viewer.notebook.live
        assert not {"glfw", "slimgui", "anywidget"} & sys.modules.keys()
        sys.modules["anywidget"] = None
        gf.widget()
    """
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "InputError: a widget needs anywidget" in result.stderr
    assert "gpufractal[notebook]" in result.stderr
