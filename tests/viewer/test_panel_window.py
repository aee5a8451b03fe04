"""The panel in a real window, worked by xdotool."""

import pytest

from tests.viewer.driving import PICTURE


def test_a_drag_on_a_slider_is_one_step_to_undo_and_then_the_window_rests(window):
    window.open("julia", "Color")
    window.point_at("color.gamma", 260)
    for words in (("mousedown", 1), ("mousemove_relative", 20, 0), ("mouseup", 1)):
        window.do(*words)
    assert window.ask("explorer.scene.color.gamma") > 2
    window.do("key", "u")
    assert window.ask("explorer.scene.color.gamma") == 1
    window.until("not panel.animating")


def test_the_panel_follows_a_change_of_monitor(window):
    window.open("julia")
    measures = (
        "panel.layout.dock.width, (style := imgui.get_style()).frame_padding, style.font_scale_main"
    )
    usual = window.ask(measures)
    for scale, expected in ((1.25, None), (2, (680, (12, 6), 2)), (1, usual)):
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
    window.until(
        "(m := form.fields.mistake('system.formula')) and m.excerpt(40) == ('z^3+', '*', 'c')"
    )
    assert window.ask("explorer.finished, explorer.scene.system.formula") == (True, "z^2 + c")
    window.do("key", "Left", "BackSpace")
    window.until("explorer.scene.system.formula == 'z^3+c' and not explorer.error")
    window.until("not panel.animating")


def test_nothing_typed_closes_the_window(window):
    window.open("julia")
    window.type_into("system.formula", "q%s%n##q")
    window.do("key", "ctrl+a", "ctrl+c")
    assert window.ask("app.window.clipboard") == "q%s%n##q"
    window.ask("setattr(app.window, 'clipboard', 'w%s' * 30_000)")
    window.do("key", "ctrl+v")
    window.until("any(draft.text.startswith('w%s') for draft in form.fields._drafts.values())")
    window.do("key", "Escape", "Escape", "q")
    window.ask("explorer.tell('%s%n\\0\\udc80##' * 999)")
    assert window.ask("explorer.error, explorer.scene.system.formula") == ("", "z^2 + c")


def test_an_exception_is_shown_and_the_window_stays(window):
    window.open("julia")
    assert "ZeroDivisionError" in window.ask("draw_once(lambda: (imgui.push_id('open'), 1 / 0))")


def test_enter_opens_the_julia_set_of_the_inset_and_returns(window):
    window.open("mandelbrot")
    window.do("mousemove", 350, 200, "key", "j")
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
    handle = "panel.lenses.maps.frames.images([[1, 0]])[0]"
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
    window.ask("solved.clear()")
    window.open(preset, "Color")
    assert window.ask(f"{key!r} in rows, 'color.by' in rows, len(solved)") == (True, True, 0)


def test_a_program_is_typed_in_lines_and_keeps_its_mistake(window):
    window.open("julia-swinging")
    window.type_into("system.program", "w = z^2 # square")
    window.do("key", "Return")
    window.do("type", "z = w + ?")
    window.until("'line=2, column=9' in str(form.fields.mistake('system.program'))")
    window.do("key", "BackSpace", "c")
    window.until("explorer.scene.system.program == 'w = z^2 # square\\nz = w + c'")


def test_the_default_of_a_colorings_parameter_can_be_dragged(window):
    window.open("julia-swinging", "Color")
    window.ask("panel.dock.tabs.update(Own=lambda: form.row('color.params'))")
    window.click("Own##tab")
    window.point_at("color.params", 200)
    for words in (("mousedown", 1), ("mousemove_relative", 20, 0), ("mouseup", 1)):
        window.do(*words)
    window.click("System##tab")
    window.ask("panel.dock.tabs.pop('Own') and None")
    assert window.ask("explorer.scene.color.params.numbers()['reach']") > 0.6


def test_the_picture_lies_beside_the_panel_and_takes_its_room_when_it_hides(window):
    window.open("julia")
    assert window.ask("explorer.size, panel.layout.dock.left") == (PICTURE, PICTURE[0])
    window.do("key", "Tab")
    assert window.ask("explorer.size == app.window.size")
    window.do("key", "Tab")
    assert window.ask("explorer.scene.image.size") == PICTURE


def test_only_the_lenses_that_apply_are_offered(window):
    for preset, offered in (("mandelbrot", True), ("fern", False)):
        window.open(preset)
        assert window.ask("'Julia inset (J)' in items") == offered


def test_the_list_of_keys_stays_within_the_window_and_a_click_closes_it(window):
    window.open("julia")
    window.click("Keys")
    (left, top), (width, height) = window.ask("windows['keys']")
    across, down = window.ask("app.window.size")
    assert 0 <= left < left + width <= across
    assert 0 <= top < top + height <= down
    window.do("mousemove", 300, 300, "click", 1)
    assert not window.ask("panel.helping")


def test_a_row_edits_the_selected_layer(window):
    window.open("julia", "Color")
    window.ask("explorer.edit({'layer.0.blend': 'multiply'}), panel.selection.select(0)")
    window.until("explorer.finished")
    window.point_at("color.gamma")
    window.do("click", 3)
    window.do("key", 3, "Return")
    assert window.ask("[s.color.gamma for s in (explorer.scene, panel.selection.scene)]") == [1, 3]


def test_productions_keep_their_lines_when_one_is_added(window):
    window.open("row-of-trees")
    window.point_at("system.rules")
    window.do("click", 1)
    window.do("key", "ctrl+End")
    window.do("type", "G -> GG")
    window.do("mousemove", 2, 2, "click", 1)
    window.until("explorer.scene.system.rules.endswith('F(x*q)\\nG -> GG') and not explorer.error")


def test_a_button_leads_from_a_julia_set_to_its_plane(window):
    window.open("julia")
    assert not window.ask("any('minibrot' in label for label in items)")
    window.click("Parameter plane (Enter)")
    window.until("any('minibrot' in label for label in items)")
    assert window.ask("'Parameter plane (Enter)' in items") is False


@pytest.mark.parametrize(("key", "x"), [("color.by", 150), ("color.background", 124)])
def test_escape_closes_a_list_or_a_picker(window, key, x):
    window.open("julia", "Color")
    window.point_at(key, x)
    window.do("click", 1)
    window.until("panel._popup")
    window.do("key", "Escape")
    window.until("not panel._popup")
