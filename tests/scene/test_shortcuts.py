"""A scene that is changed a little at a time is the one that reading it afresh gives."""

import dataclasses
import json
import pickle
import random
import zlib
from contextlib import suppress

import pytest

import gpufractal as gf
from gpufractal.scene.scene import recording
from gpufractal.schema.section import plain

EDITS = [
    {"view.rotation": 3},
    {"view.center": ["1.0", 2]},
    {"view.center": [1, 2]},
    {"view": None},
    {"system.params.c": [0.3, 0.1]},
    {"system.iterations": 50},
    {"system.maps.0.0": 0.5},
    {"system.transforms.0.weight": 2},
    {"image.size": "A6"},
    {"image.dpi": 100},
    {"image.seed": 4},
    {"color.trap": "cross", "color.trap_center": [1, 2], "color.trap_radius": 3},
]
WORKED_OUT = {"view.span": 3, "color.levels": [1, 2.5], "image.points": 100, "color.dot": 1}


def fingerprint(scene, key):
    table, name = key.split(".")
    inputs = getattr(scene, table).settings()[name].inputs
    inputs += ("image.seed",) * ("system" in inputs and scene.system.is_random)
    given = {"system.kind": scene.system.kind}
    for section in (scene.system, scene.view, scene.color, scene.image):
        for field in dataclasses.fields(section):
            dotted, value = f"{section.table}.{field.name}", getattr(section, field.name)
            if value != field.default and {section.table, dotted} & set(inputs):
                given[dotted] = plain(value)
    return f"{zlib.crc32(json.dumps(given, sort_keys=True).encode()):08x}"


@pytest.mark.parametrize("name", ["julia", "newton-cubic", "fern", "flame-koi", "dragon"])
def test_a_chain_of_edits_equals_a_fresh_reading(name):
    chance, scene = random.Random(name), gf.load(name)
    for edit in chance.choices(EDITS, k=30):
        with suppress(gf.InputError):
            scene = scene.replace(edit)
        for key in chance.sample(sorted(WORKED_OUT), 2):
            scene = recording(scene, {key: WORKED_OUT[key]})
            fresh = gf.Scene.from_dict(scene.to_dict())
            assert (fresh, fresh.record) == (scene, scene.record)
            assert fresh.resolved().to_dict() == scene.resolved().to_dict()
        assert all(entry.inputs == fingerprint(scene, entry.key) for entry in scene.record)


def test_what_a_scene_keeps_for_speed_is_not_pickled():
    scene = recording(gf.load("julia"), WORKED_OUT)
    before = len(pickle.dumps(scene))
    scene.resolved().system.orbits()
    scene.replace({"system.params.c": 0, "view.rotation": 1})
    assert len(pickle.dumps(scene)) == before


def test_an_edit_leaves_the_first_scene_as_it_was():
    scene = gf.load("fern")
    scene.replace({"system.maps.0.0": 0.125})
    assert scene.replace({"system.maps.1.0": 0.5}) == gf.load("fern", {"system.maps.1.0": 0.5})
