"""The gradient editor, the list of layers and the browser, worked by xdotool."""

BROWSER = "panel.dock.browser"


def test_a_palette_keeps_its_name_until_a_stop_is_dragged(window):
    window.open("julia", "Color")
    window.click("##palettes")
    window.do("type", "magma")
    window.do("key", "Return")
    window.click("All")
    x, y = window.place_of("gradient", 0.47)
    window.do("mousemove", x, y - 10, "click", 1)
    assert window.ask("explorer.scene.color.palette") == "magma"
    window.drag((x, y + 20), (x - 4, y + 20), (x - 8, y + 20))
    assert window.ask("explorer.scene.color.palette[0], explorer.error") == ((0, "#000004"), "")
    window.do("key", "u")
    assert window.ask("explorer.scene.color.palette") == "magma"


def test_a_stop_is_recolored_faded_and_deleted(window):
    window.open("julia", "Color")
    window.ask("explorer.edit({'color.palette': 'red lime blue'})")
    x, y = window.place_of("gradient")
    window.do("mousemove", x, y + 20, "click", 1)
    window.do("mousemove", *window.place_of("##alpha", 0.02), "click", 1)
    assert window.ask("explorer.scene.color.palette[1]") == (0.5, "#00ff0000")
    left, top = window.place_of("##at", -0.5)
    window.do("mousemove", left, top, "click", 1)
    window.do("mousemove", left + 60, top + 110, "click", 1)
    window.do("key", "Escape")
    red, green, blue, alpha = bytes.fromhex(window.ask("explorer.scene.color.palette[1][1]")[1:])
    assert (0 < red == blue < green < 255, alpha, window.ask("panel._popup")) == (True, 0, False)
    window.do("mousemove", x, y + 20, "click", 3)
    assert window.ask("explorer.scene.color.palette") == ((0, "#ff0000"), (1, "#0000ff"))


def test_a_layer_is_chosen_in_the_browser_dragged_down_and_hidden(window):
    window.open("julia", "Layers")
    window.ask("explorer.edit({'layer.0.blend': 'multiply'})")
    window.click("Add a fractal")
    window.until("imgui.is_any_item_active()")
    window.do("type", "mandelbrot")
    window.do("key", "Return")
    window.drag(window.place_of("Layer 1"), window.place_of("Layer 0"))
    window.click("##visible 1")
    blendings = "[(l.blending.blend, l.blending.visible) for l in explorer.scene.layers]"
    assert window.ask(blendings) == [("normal", True), ("multiply", False)]
    assert window.ask(f"panel.selection.layer, {BROWSER}.showing") == (0, False)


def test_a_file_is_typed_an_entry_opened_and_its_bookmark_renamed(window):
    text = "".join(f"e{n} {{\nangle {n + 3}\naxiom F\nF=F+F\n}}\n" for n in range(500))
    (window.folder / "many.l").write_text(text)
    window.open("julia")
    window.do("key", "ctrl+o")
    window.click("Files##shelf")
    window.until(f"not {BROWSER}.lister.busy")
    window.click("##path")
    window.do("key", "ctrl+a")
    window.do("type", "many.l")
    window.do("key", "Return")
    window.click("Entries 1")
    assert window.ask(f"explorer.scene.system.angle.value, {BROWSER}.showing") == (90, False)
    window.do("key", "ctrl+d", "ctrl+o")
    window.click("Bookmarks##shelf")
    window.click("rename## 0")
    window.do("type", "q")
    window.do("key", "Return")
    assert [path.name for path in window.folder.glob("gpufractal/bookmarks/*")] == ["q.toml"]
    window.click("Presets##shelf")
    window.do("key", "Escape", "Escape")
    assert window.ask(f"{BROWSER}.showing, explorer.error") == (False, "")
