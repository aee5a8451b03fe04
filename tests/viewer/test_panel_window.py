"""The panel in a real window, worked by xdotool."""

import ast
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

pytest.importorskip("slimgui")
pytestmark = pytest.mark.skipif(
    not (shutil.which("Xvfb") and shutil.which("xdotool")), reason="needs Xvfb and xdotool"
)

# The window, in a process that evaluates a line of its input between frames.
PROGRAM = """
import queue, sys, threading
import glfw
from slimgui import imgui
import gpufractal as gf
from gpufractal.formats.presets import preset_entries
from gpufractal.viewer.exploring import navigation
from gpufractal.viewer.app import App

app = App(gf.load("julia").replace({"image.size": [800, 600], "image.samples": 1}))
explorer, panel, form = app.explorer, app.interface, app.interface.dock.form
glfw.set_window_pos(app.window.handle, 0, 0)
glfw.focus_window(app.window.handle)
rows, row, lines = {}, form.row, queue.SimpleQueue()

solved = []
for owner, name in ((gf.Basin, "attractor_points"), (gf.Map, "cloud")):
    def noted(*arguments, name=name, solve=getattr(owner, name)):
        solved.append(name)
        return solve(*arguments)
    setattr(owner, name, noted)

def noted_row(key, options=None):
    top = imgui.get_cursor_screen_pos()[1]
    row(key, options)
    rows[key] = (top, imgui.get_cursor_screen_pos()[1])

def faults_in_every_row(preset):
    explorer.scene = explorer.shown = scene = gf.load(preset)
    sections = (scene.system, scene.view, scene.color, scene.image, scene.engine)
    keys = [f"{s.table}.{name}" for s in sections for name in s.settings()]
    usual = panel.dock.sections
    panel.dock.sections = {"System": lambda: [form.row(key) for key in keys]}
    rows.clear()
    app.draw(0.01)
    panel.dock.sections = usual
    return explorer.error, sorted(set(keys) - set(rows))

def listen():
    for line in sys.stdin:
        lines.put(line)
        app.window.wake()
    app.window.quit()

form.row = noted_row
threading.Thread(target=listen, daemon=True).start()
while not app.window.closing:
    app.tick()
    while not (lines.empty() or app.window.closing):
        answer = eval(lines.get())
        app.draw(0.01)
        print(repr(answer), flush=True)
app.close()
"""


class Driver:
    def __init__(self, process, environment):
        self.process, self.environment = process, environment

    def ask(self, expression):
        print(expression, file=self.process.stdin, flush=True)
        answer = self.process.stdout.readline()
        assert answer, "the window has closed"
        return ast.literal_eval(answer)

    def until(self, expression):
        deadline = time.monotonic() + 30
        while not self.ask(f"bool({expression})"):
            assert time.monotonic() < deadline, (expression, self.ask("explorer.error"))
            time.sleep(0.03)

    def do(self, *words):
        subprocess.run(["xdotool", *map(str, words)], env=self.environment, check=True)
        time.sleep(0.05)
        self.until("panel._owed == 0")

    def open(self, preset, section="System"):
        self.do("mousemove", 790, 10, "click", 1)
        small = f"gf.load({preset!r}).replace({{'image.samples': 1, 'image.points': 50000}})"
        self.ask(f"explorer.go_to({small}), panel.lenses.on.clear()")
        self.ask(f"setattr(panel.dock, 'opened', {{{section!r}}})")
        self.until("explorer.finished")

    def point_at(self, key, x=150):
        self.do("mousemove", x, round(self.ask(f"rows[{key!r}][1]")) - 15)

    def type_into(self, key, text):
        self.point_at(key)
        self.do("click", 1)
        self.do("key", "ctrl+a")
        self.do("type", text)


@pytest.fixture(scope="module")
def window(tmp_path_factory):
    folder = tmp_path_factory.mktemp("panel")
    pipes = {"stdout": subprocess.PIPE, "text": True}
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "800x600x24"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, **pipes) as server:
        environment = os.environ | {
            "DISPLAY": f":{server.stdout.readline().strip()}",
            "XDG_STATE_HOME": str(folder),
            "PYTHONPATH": str(Path(__file__).parents[2]),
        }
        environment.pop("WAYLAND_DISPLAY", None)
        command = [sys.executable, "-c", PROGRAM]
        try:
            with subprocess.Popen(
                command, stdin=subprocess.PIPE, env=environment, cwd=folder, **pipes
            ) as process:
                driver = Driver(process, environment)
                driver.until("explorer.finished")
                yield driver
        finally:
            server.terminate()


def test_a_drag_on_a_slider_is_one_step_to_undo_and_then_the_window_rests(window):
    window.open("julia", "Color")
    window.point_at("color.gamma", 240)
    for words in (("mousedown", 1), ("mousemove_relative", 20, 0), ("mouseup", 1)):
        window.do(*words)
    assert window.ask("explorer.scene.color.gamma") > 2
    window.do("key", "u")
    assert window.ask("explorer.scene.color.gamma") == 1
    window.until("not panel.animating")


def test_the_panel_follows_a_change_of_monitor(window):
    window.open("julia")
    measures = "panel._width, (style := imgui.get_style()).frame_padding, style.font_scale_main"
    usual = window.ask(measures)
    for scale, expected in ((1.25, None), (2, (400, (12, 6), 2)), (1, usual)):
        window.ask(f"setattr(glfw, 'get_window_content_scale', lambda _: ({scale}, {scale}))")
        assert window.ask("panel.lenses.scale, explorer.error") == (scale, "")
        assert expected in (None, window.ask(measures))


def test_a_number_can_be_typed(window):
    window.open("julia")
    window.point_at("system.iterations")
    window.do("click", 3)
    window.do("key", 1, 2, 3, "Return")
    assert window.ask("explorer.scene.system.iterations") == 123


def test_a_broken_formula_keeps_the_picture_and_a_good_one_applies(window):
    window.open("julia")
    window.type_into("system.formula", "z^3+*c")
    window.until("'  z^3+*c\\n      ^' in explorer.error")
    assert window.ask("explorer.finished, explorer.scene.system.formula") == (True, "z^2 + c")
    window.do("key", "Left", "BackSpace")
    window.until("explorer.scene.system.formula == 'z^3+c' and not explorer.error")
    window.until("not panel.animating")


def test_nothing_typed_closes_the_window(window):
    window.open("julia")
    window.type_into("system.formula", "q%s%n##q")
    window.do("key", "ctrl+a", "ctrl+c")
    assert window.ask("app.window.clipboard") == "q%s%n##q"
    window.ask("setattr(app.window, 'clipboard', 'w%s' * 100_000)")
    window.do("key", "ctrl+v")
    window.until("any(draft.text.startswith('w%s') for draft in form.fields._drafts.values())")
    window.do("key", "Escape", "Escape", "q")
    window.ask("explorer.tell('%s%n\\0\\udc80##' * 999)")
    assert window.ask("explorer.error, explorer.scene.system.formula") == ("", "z^2 + c")


def test_an_exception_is_shown_and_the_window_stays(window):
    window.open("julia", "Broken")
    window.ask("panel.dock.sections.update(Broken=lambda: (imgui.push_id('open'), 1 / 0))")
    assert "ZeroDivisionError" in window.ask("panel.dock.sections.pop('Broken') and explorer.error")


def test_enter_opens_the_julia_set_of_the_inset_and_returns(window):
    window.open("mandelbrot")
    window.do("mousemove", 450, 200, "key", "j")
    window.until("explorer.stacks['inset'].layers")
    before, c = window.ask("explorer.scene.to_dict(), [*map(float, panel.lenses.point)]")
    window.do("key", "Return")
    assert window.ask("explorer.scene.system.params['c'].value") == complex(*c)
    window.do("key", "space")
    assert window.ask("explorer.scene.to_dict()") == before


def test_a_frame_is_dragged_in_a_pinned_view_until_it_would_expand(window):
    window.open("fern")
    window.do("key", "m")
    state = "explorer.scene.system.to_dict()['maps'], str(explorer.view.center)"
    maps, center = window.ask(state)
    handle = "panel.lenses.frames.images([[1, 0]])[0]"
    x, y = map(round, window.ask(f"navigation.places_of(explorer.frame, {handle})[0].tolist()"))
    window.do("mousemove", x, y, "mousedown", 1)
    window.do("mousemove", x - 10, y)
    window.do("mousemove", x - 20, y)
    window.until("explorer.view")  # which is unknown until the worker has seen the new maps
    narrow, pinned = window.ask(state)
    assert (narrow[0][0] < maps[0][0], narrow[1:], pinned) == (True, maps[1:], center)
    window.do("mousemove", x + 200, y)
    window.do("mouseup", 1)
    assert window.ask(state)[0] == narrow
    window.do("key", "u")
    window.until("explorer.finished")
    assert window.ask(state)[0] == maps


def test_every_setting_of_every_kind_has_a_widget(window):
    window.open("julia")
    for preset in window.ask("list({e['kind']: e['name'] for e in preset_entries()}.values())"):
        assert window.ask(f"faults_in_every_row({preset!r})") == ("", []), preset


@pytest.mark.parametrize(
    ("preset", "key"), [("henon-basin", "color.ink"), ("de-jong", "color.dot")]
)
def test_the_panel_lists_a_kinds_settings_and_leaves_its_solvers_to_the_worker(window, preset, key):
    window.ask("rows.clear(), solved.clear()")
    window.open(preset, "Color")
    assert window.ask(f"{key!r} in rows, 'color.by' in rows, solved") == (True, True, [])


def test_a_program_is_typed_in_lines_and_keeps_its_mistake(window):
    window.open("julia-swinging")
    window.type_into("system.program", "w = z^2 # square")
    window.do("key", "Return")
    window.do("type", "z = w + q")
    window.until("'line 2, column 9' in str(form.fields._drafts)")
    window.do("key", "BackSpace", "c")
    window.until("explorer.scene.system.program == 'w = z^2 # square\\nz = w + c'")


def test_the_default_of_a_colorings_parameter_can_be_dragged(window):
    window.open("julia-swinging", "Color")
    window.ask("panel.dock.sections.update(Color=lambda: form.row('color.params'))")
    window.point_at("color.params", 200)
    for words in (("mousedown", 1), ("mousemove_relative", 20, 0), ("mouseup", 1)):
        window.do(*words)
    window.ask("panel.dock.sections.update(Color=panel.dock._color)")
    assert window.ask("explorer.scene.color.params.numbers()['reach']") > 0.6
