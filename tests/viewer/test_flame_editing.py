"""The flame editor, without a window."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.animation.interpolation.poses import by_time
from gpufractal.errors import InputError
from gpufractal.systems.points.flame.transform import Transform, xaos_factor
from gpufractal.systems.points.flame.variations import NO_OWN, VARIATIONS, find_variation
from gpufractal.viewer.background.breeder import births
from gpufractal.viewer.exploring import flames, navigation, nursery
from gpufractal.viewer.exploring.selection import Selection
from gpufractal.viewer.lenses import frames
from gpufractal.viewer.lenses.gripping import FrameLens
from tests.viewer.undrawn import Undrawn

SIZE = (600, 400)
FINAL = {"variations": {"linear": 1, "julian": 0.2}, "params": {"julian_power": 3}}


def flame(transforms, **keys):
    return gf.Scene({"kind": "flame", "transforms": transforms, **keys})


def selected(scene, layer=None):
    explorer = Undrawn(scene, size=SIZE, embedded=True)
    selection = Selection(explorer)
    selection.select(layer)
    return explorer, selection


def lens_on(scene, layer=None):
    explorer, selection = selected(scene, layer)
    lens = FrameLens(explorer, selection)
    lens.update(True, 1)
    return explorer, selection, lens


def drag(lens, start, by):
    assert lens.grab(tuple(start))
    lens.drag_to(tuple(np.add(start, by)))
    lens.let_go()
    lens.update(True, 1)


def middle(tag):
    return (tag[0] + tag[2]) / 2, (tag[1] + tag[3]) / 2


def factors(scene):
    played = scene.system.played()
    return np.array([[xaos_factor(t.xaos, to) for to in range(len(played))] for t in played])


@pytest.mark.parametrize("seed", range(8))
def test_xaos_follows_the_transforms_that_come_and_go(seed):
    random = np.random.default_rng(seed)
    count, symmetry = random.integers(2, 7), int(random.integers(1, 4))
    rows = [random.choice([0.5, 1, 3], random.integers(count + symmetry)) for _ in range(count)]
    scene = flame([{"xaos": row.tolist()} for row in rows], symmetry=symmetry)
    place, before = int(random.integers(count)), factors(scene)
    order = list(range(len(before)))

    copied = scene.replace(flames.duplicated(scene.system, str(place)).changes)
    twice = [*order[:count], place, *order[count:]]
    assert (factors(copied) == before[np.ix_(twice, twice)]).all()
    rest = np.delete(order, place)
    fewer = scene.replace(flames.deleted(scene.system, str(place)))
    assert (factors(fewer) == before[np.ix_(rest, rest)]).all()
    more = scene.replace(flames.added(scene.system).changes)
    assert (factors(more) == np.insert(np.insert(before, count, 1, 0), count, 1, 1)).all()


def test_what_led_only_to_a_deleted_transform_goes_on_as_that_did():
    scene = flame([{"xaos": [0, 1, 0]}, {"xaos": [2, 0, 3]}, {"xaos": [1, 0, 1]}])
    assert factors(scene.replace(flames.deleted(scene.system, "1"))).tolist() == [[2, 3], [1, 1]]
    with pytest.raises(InputError, match="needs a transform"):
        flames.deleted(flame([{}, {"weight": 0}]).system, "0")


@pytest.mark.parametrize("layer", [None, 0])
def test_finals_are_copied_changed_and_deleted_in_any_ply(layer):
    explorer, selection = selected(flame([{}], final=FINAL).replace({"layer": [{}]}), layer)
    original = selection.scene.system.final
    assert selection.put(flames.duplicated(selection.scene.system, "final").changes)
    bare = flames.without_variation(original, "julian", NO_OWN)
    assert selection.put(selection.scene.system.with_transform("final", bare))
    assert selection.edit({f"{flames.key_of(selection.scene.system, 'final 2')}.color": 0.25})
    finals = (Transform(), original.changed({"color": 0.25}))
    saved = gf.Scene.from_toml(explorer.scene.to_toml())
    assert selection.scene.system.finals == saved.layer_scenes[0].system.finals == finals
    assert selection.put(flames.deleted(selection.scene.system, "final"))
    assert selection.scene.system.finals == finals[1:]
    assert (explorer.scene.system.final == original) == (layer == 0)


@pytest.mark.parametrize("layer", [None, 0])
def test_changing_a_part_of_a_random_flame_writes_it_out_in_one_step(layer):
    scene = gf.load("medallion-flame", {"layer": [{"image.seed": 5}]})
    explorer, selection = selected(scene, layer)
    drawn = selection.scene.system.seeded(selection.scene.image.seed)
    assert selection.edit({"system.gamma": 2})
    assert selection.scene.system.is_random
    assert selection.edit({"system.transforms.1.color": 0.125})
    first, second, *rest = drawn["system.transforms"]
    assert selection.scene.system.transforms == (first, second.changed({"color": 0.125}), *rest)
    assert selection.scene.color.palette == scene.replace(drawn).color.palette
    assert explorer.scene.system.is_random == (layer == 0)
    explorer.undo()
    assert selection.scene.system.is_random


def test_the_search_finds_forms_families_and_a_scenes_own():
    own = flame([{}], variations={"petals": {"program": "out = w*p"}}).system.variations

    def names(search, stage="plain"):
        return [name for name, _ in flames.matching_variations(search, stage, own)]

    assert names(" JULIA ")[0] == "julia"
    assert names("curl", "post")[0] == names("post_curl")[0] == names("post curl")[0] == "post_curl"
    assert names("")[0] == "petals"
    assert names("pet", "pre")[0] == "pre_petals"
    assert "julian2" in names("julias")
    assert names("no such thing") == []
    assert {*names(""), *names("", "pre"), *names("", "post")} >= set(VARIATIONS)
    assert all(find_variation(name, own) for name in names("blur", "pre") + names("crop", "post"))


def test_variations_come_and_go_with_what_belongs_to_them():
    transform = start = Transform.from_dict(FINAL)
    for name in ("julian", "post_curl", "formula"):
        transform = flames.with_variation(transform, name, NO_OWN)
    assert list(transform.variations) == ["linear", "julian", "julian#1#", "post_curl", "formula"]
    assert flame([transform]).system.variations_used() == set(transform.variations)
    alone = flames.with_variation(transform, "disc", NO_OWN, alone=True)
    assert alone == Transform(variations={"post_curl": 1, "disc": 1})
    for name in ("julian#1#", "post_curl", "formula"):
        transform = flames.without_variation(transform, name, NO_OWN)
    assert transform == start


@pytest.mark.parametrize("shift", [0, 50])
def test_each_of_thirty_frames_that_coincide_is_picked_by_its_tag_even_out_of_sight(shift):
    explorer, _, lens = lens_on(flame([{"map": [1, 0, 0, 1, shift, 0]}] * 30, final={}))
    before = explorer.scene
    for name in before.system.named_transforms():
        x, y = middle(next(each.tag for each in lens.placed if each.title == name))
        assert 0 < x < SIZE[0] and 0 < y < SIZE[1]
        drag(lens, (x, y), (0, 0))
        assert lens.chosen == name
    assert explorer.scene is before


@pytest.mark.parametrize("layer", [None, 0])
@pytest.mark.parametrize("title", ["1", "1 post", "final", "final post", "final 2"])
def test_a_drag_moves_only_its_own_map_and_by_what_the_hand_did(title, layer):
    scene = flame([{}, {}], final=FINAL, more_finals=[{}], turn=40)
    explorer, _, lens = lens_on(scene.replace({"layer": [{"view.rotation": 90}]}), layer)
    lens.chosen, before = title.removesuffix(" post"), explorer.scene
    lens.update(True, 1)
    old = {each.title: each for each in lens.placed}
    drag(lens, middle(old[title].tag), (30, -20))
    for each in lens.placed:
        moved = np.tile([30, -20], (len(frames.MARKS), 1)) * (each.title == title)
        assert each.marks - old[each.title].marks == pytest.approx(moved, abs=0.01)
    assert (explorer.scene.system == before.system) == (layer == 0)
    explorer.undo()
    assert explorer.scene == before


def test_the_chosen_frames_handle_is_reached_under_anothers_tag():
    _, _, lens = lens_on(flame([{}, {"map": [1, 0, 0, 1, 0.95, 1.05]}]))
    corner, (left, top, right, bottom) = lens.placed[0].marks[4], lens.placed[-1].tag
    assert left < corner[0] < right and top < corner[1] < bottom
    assert lens.part_at(corner) == (0, "corner")


def test_keyframes_keep_their_flames_when_a_transform_goes():
    scene = flame([{}, {"color": 1}, {"color": 0.5}], final=FINAL)
    moving = scene.replace({"keyframe": [{"time": 1, "system.transforms.2.weight": 3}]})
    explorer, selection = selected(moving)
    for name in ("2", "final"):
        assert selection.put(flames.deleted(selection.scene.system, name)), explorer.error
    assert [pose.system for pose in by_time(explorer.scene).values()] == [
        pose.system for pose in by_time(moving).values()
    ]


def in_space(tilt):
    camera = {"turn": 25, "tilt": tilt, "perspective": 0.4, "pivot": [0.1, 0, 0.2], "radius": 1}
    return flame([{"map": [0.7, 0.1, 0, 0.6, 0.2, 0]}], space=True).replace({"view": camera})


def test_in_space_a_frame_lies_where_the_camera_sees_it_and_follows_the_hand():
    explorer, _, lens = lens_on(in_space(50))
    points = np.pad(lens.frames.images(frames.MARKS)[0], ((0, 0), (0, 1)))
    seen = navigation.places_of(explorer.frame, explorer.view.camera().project(points))
    assert lens.placed[0].marks == pytest.approx(seen)
    drag(lens, seen[4], (25, 10))
    assert lens.placed[0].marks[4] == pytest.approx(seen[4] + (25, 10), abs=0.01)


def test_frames_that_are_seen_from_their_edge_say_so():
    _, _, lens = lens_on(in_space(90).replace({"view.perspective": 0}))
    assert (lens.placed, lens.grab((300, 200))) == ([], False)
    assert "not shown" in lens.remark


class Breeder:
    """Does the other process's work on the spot."""

    def __init__(self, *_):
        self.broods, self.born = {}, []

    def post(self, _, order):
        self.born.append(next(self.broods.setdefault(order.serial, births(order))))

    def arrivals(self):
        born, self.born = self.born, []
        return born


@pytest.mark.parametrize(("layer", "mate"), [(None, None), (0, "flame-frost")])
def test_a_clicked_child_is_its_preview_whatever_was_tried_before(monkeypatch, layer, mate):
    monkeypatch.setattr(nursery, "Link", Breeder)
    explorer, selection = selected(gf.load("medallion-flame", {"layer": [{}]}), layer)
    brood = nursery.Nursery(explorer, selection)
    brood.mate, brood.kinds = mate, ("final", "palette")
    for _ in range(2):
        brood.tend()
        brood.update()
    for index in (0, 1, 0):
        brood.adopt(index)
        brood.tend(resting=False)
        scene, preview = selection.scene, brood.children[index].preview
        scene = scene.replace(
            scene.system.seeded(scene.image.seed) | {"color": scene.color.given()}
        )
        assert scene.system.named_transforms() == preview.system.named_transforms()
        assert (scene.color, brood.tried) == (preview.color, index)
    assert explorer.scene.view == gf.load("medallion-flame").view
    selection.edit({"system.turn": 10})
    brood.tend(resting=False)
    assert brood.children == []
