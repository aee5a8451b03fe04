"""The real window, showing the images of a thread that shares its textures."""

import os
import signal
import time

import numpy as np
import pytest
from PIL import Image

import gpufractal as gf
from tests.viewer.desktop import OPENGL_33, OPENGL_41, PATIENCE, SIZE, living, until

GPU = ("--set", "engine.tuning=gpu")
VIEW = ("--center", "-0.75,0", "--span", "4.8")
CONTEXTS = {"default": {}, "4.1": OPENGL_41, "3.3": OPENGL_33}
OPEN = f"""
import gpufractal as gf, numpy as np
from gpufractal.viewer.app import App
def load(source, changes={{}}):
    return gf.load(source, {{"image.size": {SIZE}, "engine.tuning": "gpu", **changes}})
def settle():
    while app.controls.moving or not app.explorer.finished:
        app.tick()
"""


def zoomed(scene):
    return float(scene.view.frame(SIZE).pixel) == pytest.approx(0.01 / 1.4, rel=1e-6)


def processes(desktop):
    return len(living(desktop.process.pid))


def run(desktop, code, patience=PATIENCE):
    desktop.start("-c", OPEN + code)
    status, _, errors = desktop.ending(patience)
    assert status == 0, errors


@pytest.mark.parametrize("context", CONTEXTS)
@pytest.mark.cases(1)
def test_one_process_shows_and_saves_the_headless_picture(desktop, context):
    desktop.environment |= CONTEXTS[context]
    (desktop.folder / "open.toml").write_text(gf.load("mandelbrot").to_toml())
    desktop.view("open.toml", *VIEW, *GPU)
    desktop.xdotool("click", 4)
    picture = desktop.headless(desktop.scene(zoomed))
    desktop.rest()
    desktop.shows(picture)
    desktop.xdotool("key", "s")
    until((desktop.folder / "open.png").exists, "the saved picture")
    with Image.open(desktop.folder / "open.png") as saved:
        assert np.array_equal(saved, picture)
    desktop.xdotool("windowsize", desktop.window, 333, 201, "key", "Tab")
    desktop.shows(desktop.headless(desktop.scene(lambda scene: scene.image.size == (333, 201))))
    assert processes(desktop) == 1
    desktop.quit()


@pytest.mark.parametrize("context", CONTEXTS)
def test_every_kind_ends_as_its_headless_picture(desktop, context):
    desktop.environment |= CONTEXTS[context]
    code = """
from tests.kinds import NAMES, SIZE, scene_of
app = App(load("mandelbrot", {"image.size": SIZE}))
for name in NAMES:
    scene = scene_of(name).replace({"engine.tuning": "gpu"})
    app.explorer.go_to(scene)
    settle()
    assert not (app.explorer.error or app.explorer.worker_pid), (name, app.explorer.error)
    shown = app.explorer.stacks["main"].whole_picture()
    assert np.array_equal(shown[..., :3], gf.render(scene).pixels), name
app.close()
"""
    run(desktop, code, patience=10 * PATIENCE)


def test_the_tuning_chooses_the_path_while_the_window_is_open(desktop):
    scene = gf.load("newton-cubic", {"image.size": SIZE})
    (desktop.folder / "open.toml").write_text(scene.to_toml())
    desktop.view("open.toml")
    for step, tuning in enumerate(["gpu", "cpu", "gpu"]):
        scene = scene.replace({"engine.tuning": tuning, "view.rotation": 10 * step + 10})
        desktop.rewrite("open.toml", scene)
        desktop.shows(desktop.headless(scene))
        assert processes(desktop) == (1 if tuning == "gpu" else 2)
    desktop.quit()


def test_at_rest_the_thread_sleeps_and_ctrl_c_ends_it(desktop):
    desktop.view("mandelbrot", *GPU)
    group = desktop.process.pid

    def asleep():
        before = sum(living(group).values())
        time.sleep(1)
        return sum(living(group).values()) - before <= 1

    until(asleep, "a second without work")
    desktop.xdotool("click", 4)
    os.killpg(group, signal.SIGINT)
    status, _, errors = desktop.ending()
    assert status == 130
    assert "Traceback" not in errors


@pytest.mark.parametrize(
    "obstacle",
    [
        "create = glfw.create_window; glfw.create_window = lambda *a: None if a[4] else create(*a)",
        "drawing_thread.Device = None",
        "drawing_thread.Worker = None",
        "device = 0",
    ],
    ids=["no shared context", "no device", "the thread dies", "a chosen device"],
)
@pytest.mark.cases(2)
def test_otherwise_a_process_draws_the_same_picture(desktop, obstacle):
    code = f"""
import glfw
from gpufractal.viewer.drawing import thread as drawing_thread
device = None
{obstacle}
app = App(load("newton-cubic"), device=device)
settle()
assert app.explorer.worker_pid
np.save("shown", app.explorer.stacks["main"].whole_picture())
app.close()
"""
    run(desktop, code)
    scene = gf.load("newton-cubic", {"image.size": SIZE, "engine.tuning": "gpu"})
    assert np.array_equal(np.load(desktop.folder / "shown.npy")[..., :3], desktop.headless(scene))


def test_a_zoom_shows_finished_frames_and_reads_no_picture(desktop):
    code = """
import dataclasses
from gpufractal.gpu.device import Device
from gpufractal.gpu.images import DeviceImage
from gpufractal.viewer.drawing import thread as drawing_thread
from gpufractal.viewer.drawing import outlets
drawing_thread.HARDWARE = dataclasses.replace(drawing_thread.HARDWARE, frame=1e9, longest_frame=1e9)
outlets.RowCanvas = None
app = App(load("mandelbrot", {"image.samples": 4}))
settle()
shown, draw = set(), app.screen.draw
app.screen.draw = lambda layer, *rest: (shown.add(layer), draw(layer, *rest))
while len(shown) < 5:
    app.controls.scroll(0.02)
    app.tick()
assert all(isinstance(layer.pixels, DeviceImage) for layer in shown)
assert {(layer.frame.size, layer.grain) for layer in shown} == {(app.explorer.size, 1)}
assert len({layer.frame.pixel for layer in shown}) == len(shown)
app.close()
"""
    run(desktop, code)


def test_input_moves_the_picture_while_the_thread_is_busy_in_python(desktop):
    code = """
import glfw
from gpufractal.viewer.drawing import refinement
app = App(load("newton-cubic"))
settle()
stop = []
glfw.hide_window = stop.append  # as the window closes
def endless(*arguments):
    while not stop:
        sum(range(1000))
    raise gf.FractalError("enough")
refinement.picture_task = endless
app.run()
"""
    desktop.start("-c", OPEN + code)
    desktop.attach()
    before = desktop.headless(desktop.scene())
    desktop.shows(before)
    desktop.xdotool("mousedown", 1, "mousemove", 460, 140, "mouseup", 1)
    desktop.shows(np.pad(before[:-40, :-60], [(40, 0), (60, 0), (0, 0)], "edge"))
    desktop.quit()


def test_an_image_is_not_lent_again_until_the_frame_that_showed_it_has_run(desktop):
    code = """
import weakref
app = App(load("newton-cubic"))
settle()
image = weakref.ref(app.explorer.stacks["main"].layers[-1].pixels)
loans = app.screen._loans
wait, loans._wait = loans._wait, lambda *_: 0x911B  # as a device that lags would answer
app.draw(0)
app.explorer.go_to(load("dragon"))
settle()
assert image() is not None
loans._wait = wait
app.window.context.finish()
app.draw(0)
assert image() is None
app.close()
"""
    run(desktop, code)
