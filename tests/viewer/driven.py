"""The window's side of `driving.py`: it evaluates a line of its input between frames."""

import queue
import sys
import threading

import glfw
from slimgui import imgui

import gpufractal as gf
from gpufractal.formats.presets import preset_entries  # noqa: F401
from gpufractal.viewer.app import App
from gpufractal.viewer.exploring import navigation  # noqa: F401

WIDGETS = (
    *("button", "small_button", "invisible_button", "checkbox", "selectable", "tree_node"),
    *("input_text", "input_text_with_hint", "input_text_multiline", "slider_float", "drag_float"),
)

app = App(gf.load("julia", {"image.size": [*map(int, sys.argv[1:])], "image.samples": 1}))
explorer, panel, form = app.explorer, app.interface, app.interface.form
glfw.set_window_pos(app.window.handle, 0, 0)
glfw.focus_window(app.window.handle)
# Where the last frame had each row, each widget and each of imgui's windows.
rows, items, windows = {}, {}, {}
solved = []


def watch(owner, name, note):
    """After each call of a function, call `note` with its arguments."""
    function = getattr(owner, name)

    def watched(*arguments, **named):
        result = function(*arguments, **named)
        note(*arguments)
        return result

    setattr(owner, name, watched)


def note_item(label, *_):
    items[label] = imgui.get_item_rect_min(), imgui.get_item_rect_max()


def note_window(name, *_):
    windows[name] = imgui.get_window_pos(), imgui.get_window_size()


def begin_with(preset, tab):
    scene = gf.load(preset, {"image.samples": 1})
    explorer.go_to(scene if scene.system.fills_view else scene.replace({"image.points": 50000}))
    panel.lenses.on.clear()
    app.controls.path.drawer = False
    panel.selection.select(None)
    panel.dock.browser.showing = False
    panel.dock.tab = tab


def draw_once(tab):
    """Show a tab for one frame, and return the error."""
    usual, panel.dock.tab, panel.dock.tabs["Own"] = panel.dock.tab, "Own", tab
    app.draw(0.01)
    panel.dock.tab = usual
    del panel.dock.tabs["Own"]
    return explorer.error


def faults_in_every_row(preset):
    explorer.scene = explorer.shown = scene = gf.load(preset)
    sections = (scene.system, scene.view, scene.color, scene.image, scene.engine)
    keys = [f"{s.table}.{name}" for s in sections for name in s.settings()]
    return draw_once(lambda: [form.row(key) for key in keys]), sorted(set(keys) - set(rows))


def listen():
    for line in sys.stdin:
        lines.put(line)
        app.window.wake()
    app.window.quit()


for widget in WIDGETS:
    watch(imgui, widget, note_item)
watch(imgui, "begin", note_window)
watch(form, "row", lambda key, *_: rows.update({key: imgui.get_cursor_screen_pos()}))
watch(app.screen, "begin", lambda *_: [seen.clear() for seen in (rows, items, windows)])
watch(gf.Basin, "attractor_points", solved.append)
watch(gf.Map, "cloud", solved.append)
lines = queue.SimpleQueue()
threading.Thread(target=listen, daemon=True).start()
while not app.window.closing:
    app.tick()
    while not (lines.empty() or app.window.closing):
        answer = eval(lines.get())
        app.draw(0.01)
        print(repr(answer), flush=True)
app.close()
