"""The formula editor and the points in a real window, worked by xdotool."""


def test_a_new_name_gets_a_row_that_turns_complex_and_is_then_dragged_in_the_picture(window):
    window.open("mandelbrot")
    window.type_into("system.formula", "z^2 + c + k")
    window.until("'k' in explorer.scene.system.params")
    window.do("key", "Return")
    window.click("i")
    window.until("explorer.finished")
    before = window.ask("explorer.scene.system.to_dict()")
    x, y = map(round, window.ask("panel.points.placed()[0][1]"))
    window.drag((x, y), (x - 10, y - 10), (x - 20, y - 20))
    k, pixel = window.ask("explorer.scene.system.params['k'].value, float(explorer.frame.pixel)")
    assert abs(k - (0.25 - 20 * pixel + 20j * pixel)) < pixel / 10
    window.do("key", "u")
    assert window.ask("explorer.scene.system.to_dict()") == before
    window.click("x")
    assert window.ask("explorer.notice").startswith("k is still in use")


def test_a_long_program_is_pasted_whole_or_not_at_all(window):
    window.open("julia-swinging")
    program = "'# a remark\\n' * 3000 + 'z = z^3 + c'"
    window.click("enlarge")
    window.do("mousemove", 400, 300, "click", 1)
    window.ask(f"setattr(app.window, 'clipboard', {program})")
    window.do("key", "ctrl+a", "ctrl+v")
    window.until(f"explorer.scene.system.program == {program}")
    window.ask(f"setattr(app.window, 'clipboard', ({program}) * 4)")
    window.do("key", "ctrl+a", "ctrl+v")
    assert window.ask("explorer.error").startswith("nothing was pasted")
    window.click("Done")
    assert window.ask(f"explorer.scene.system.program == {program}, panel._popup") == (True, False)
