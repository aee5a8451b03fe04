"""The flame editor in a real window."""

FLAME = "explorer.scene.system"


def test_a_flame_is_built_by_clicks(window):
    window.open("flame-koi")
    window.click("Transforms")
    window.click("Frames")
    left, top, *_ = window.ask("[p.tag for p in panel.lenses.maps.placed if p.title == '1'][0]")
    x, y = round(left) + 8, round(top) + 8
    window.drag((x, y), (x + 20, y))
    window.click("Copy")
    window.until(f"{FLAME}.transforms[2:] == {FLAME}.transforms[1:2]")
    window.click("Add a variation")
    window.do("type", "post curl")
    window.do("key", "Return")
    window.click("remove##julian")
    window.until(f"list({FLAME}.transforms[2].variations) == ['post_curl']")
    window.click("Xaos")
    window.click("xaos 0 2")
    window.click("Transforms")
    window.click("transform 1")
    window.click("Delete")
    window.until(f"len({FLAME}.transforms) == 2")
    assert window.ask(f"[t.xaos for t in {FLAME}.transforms], explorer.error") == ([(1, 0), ()], "")


def test_a_mutant_is_bred_in_the_background_and_taken_by_a_click(window):
    window.open("flame-koi")
    window.click("Mutations")
    window.until("panel.nursery.children")
    window.click("child 0")
    window.until("panel.nursery.tried == 0")
    window.click("Undo")
    window.until(f"{FLAME} == gf.load('flame-koi').system")
    assert window.ask("explorer.error") == ""
    window.click("Transforms")


def test_keeping_a_random_flame_moves_no_row_and_leaves_the_way_to_the_next(window):
    window.open("medallion-flame")
    place, first = window.place_of("Mutations"), window.ask("explorer.scene.image.seed")
    window.click("Transforms")
    window.click("Final")
    window.until(f"not {FLAME}.is_random")
    assert window.place_of("Mutations") == place
    window.click("Next random flame")
    window.until(f"{FLAME} == gf.load('medallion-flame').system")
    assert window.ask("explorer.scene.image.seed, explorer.error") == (first + 1, "")
