"""The real window under Xvfb."""

import os
import signal
import time
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

import gpufractal as gf
from gpufractal.viewer.exploring import navigation
from gpufractal.viewer.panel.layout import DOCK_WIDTH
from tests.viewer.desktop import OPENGL_41, SIZE, Desktop, living, until

VIEW = ("--center", "-0.75,0", "--span", "4.8")  # a hundred pixels to the unit


def near(scene, pixel):
    return float(scene.view.frame(scene.image.size).pixel) == pytest.approx(pixel, rel=1e-6)


@pytest.mark.parametrize("context", [{}, OPENGL_41], ids=["default", "4.1"])
@pytest.mark.parametrize("source", ["mandelbrot", "de-jong"])
@pytest.mark.cases(2)
def test_at_rest_the_screen_shows_the_headless_picture(desktop, context, source):
    desktop.environment |= context
    desktop.view(source, *VIEW)
    desktop.xdotool("click", "--repeat", 2, "--delay", 20, 4)
    zoomed = desktop.scene(lambda scene: near(scene, 0.01 / 1.4**2))
    under_pointer = navigation.point_at(zoomed.view.frame(SIZE), (400, 100))
    assert [*map(float, under_pointer)] == pytest.approx([0.85, 0.2], abs=1e-5)
    desktop.xdotool("mousedown", 1, "mousemove", 470, 130, "mouseup", 1)
    expected = navigation.panned(zoomed.view, SIZE, (70, 30))
    moved = desktop.scene(lambda scene: scene == replace(zoomed, view=expected))
    picture = desktop.headless(moved)
    desktop.rest()
    desktop.shows(picture)
    desktop.xdotool("key", "s")
    desktop.quit()
    with Image.open(desktop.folder / f"{source}.png") as saved:
        assert np.array_equal(saved, picture)


def test_at_rest_both_processes_sleep_and_ctrl_c_ends_them(desktop):
    desktop.view("mandelbrot")
    group = desktop.process.pid
    assert len(living(group)) == 2

    def asleep():
        before = sum(living(group).values())
        time.sleep(1)
        return sum(living(group).values()) - before <= 1  # the clock's own step

    until(asleep, "a second without work")
    os.killpg(group, signal.SIGINT)
    status, _, errors = desktop.ending()
    assert status == 130
    assert "Traceback" not in errors


def test_with_no_worker_to_help_the_picture_still_moves_and_leaves_no_hole(desktop):
    desktop.view("newton-cubic", "--set", "color.background=#ff00ff")
    before = desktop.headless(desktop.scene())
    desktop.shows(before)
    (worker,) = living(desktop.process.pid).keys() - {desktop.process.pid}
    os.kill(worker, signal.SIGSTOP)
    desktop.xdotool("mousedown", 1, "mousemove", 460, 140, "mouseup", 1)
    desktop.shows(np.pad(before[:-40, :-60], [(40, 0), (60, 0), (0, 0)], "edge"))


def test_resizing_and_the_clipboard(desktop):
    desktop.view("mandelbrot", *VIEW)
    desktop.xdotool("key", "ctrl+v", "key", "ctrl+c", "key", "Left")  # nothing to paste at first
    desktop.scene(lambda scene: scene.view.center[0] < -0.75)
    desktop.xdotool("key", "ctrl+v")
    desktop.scene(lambda scene: scene.view.center[0] == -0.75)
    desktop.xdotool("windowsize", desktop.window, 700 + DOCK_WIDTH, 120)
    wide = desktop.scene(lambda scene: scene.image.size == (700, 120))
    assert wide.view.frame((700, 120)).extent[2:] == pytest.approx((-1.2, 1.2))
    desktop.shows(desktop.headless(wide))
    desktop.quit()


def test_resume_after_a_crash(desktop):
    desktop.view("fern", *VIEW)
    desktop.xdotool("click", 5)
    left = desktop.scene(lambda scene: near(scene, 0.014))
    desktop.process.kill()
    desktop.ending()
    desktop.start("-m", "gpufractal", "view", "--resume")
    desktop.attach()
    desktop.shows(desktop.headless(left))


def test_view_from_a_thread_between_headless_renders(desktop):
    code = """
import concurrent.futures, gpufractal as gf
scene = gf.load("mandelbrot", {"image.size": (480, 240), "view": {"center": 0j, "span": 4.8}})
before = gf.render(scene).pixels
with concurrent.futures.ThreadPoolExecutor() as pool:
    window = pool.submit(gf.view, scene)
    while concurrent.futures.wait([window], 0.5).not_done:
        assert (gf.render(scene).pixels == before).all()
    left = window.result()
assert (gf.render(scene).pixels == before).all()
print(left.to_toml())
"""
    desktop.start("-c", code)
    desktop.attach()
    desktop.xdotool("click", 4)
    zoomed = desktop.scene(lambda scene: near(scene, 0.01 / 1.4))
    assert gf.Scene.from_toml(desktop.quit()) == zoomed


def test_a_dropped_file_opens_and_its_export_outlasts_the_window(desktop):
    (desktop.folder / "dropped.toml").write_text(gf.load("newton-cubic").to_toml())
    code = """
import gpufractal as gf
from gpufractal.viewer.app import App
app = App(gf.load("mandelbrot", {"image.size": (480, 240)}))
app.window.events.append(("drop", (["dropped.toml"],)))
app.tick()
app.explorer.save()
app.window.quit()
app.run()
"""
    desktop.start("-c", code)
    status, _, errors = desktop.ending()
    assert status == 0, errors
    assert "Finishing dropped.png" in errors
    assert gf.load(desktop.folder / "dropped.png").system.kind == "newton"


@pytest.mark.parametrize(
    ("display", "command"),
    [
        ("", ("-m", "gpufractal", "view")),
        ("not a display", ("-m", "gpufractal", "view")),
        ("", ("-c", "import gpufractal as gf; gf.view()")),
    ],
)
def test_without_a_display_the_error_points_to_render(tmp_path, display, command):
    desktop = Desktop(display, tmp_path)
    desktop.start(*command)
    status, _, errors = desktop.ending()
    assert status == 1
    assert "gpufractal render" in errors.splitlines()[-1]
    assert command[0] == "-c" or len(errors.splitlines()) == 1
