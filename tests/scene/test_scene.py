"""Scenes as values: reading, changing and copying them."""

import dataclasses
import decimal
import multiprocessing
import pickle
from decimal import Decimal

import pytest

import gpufractal as gf
from gpufractal.formats.presets import preset_files

HEAD = '[system]\nkind = "escape"\nformula = "z^2 + c"\n'
LONG = "-0." + "7436438870" * 600 + "1"


@pytest.mark.parametrize("quote", ["", '"'])
def test_decimals_stay_exact(quote):
    view = f"[view]\ncenter = [{quote}{LONG}{quote}, 0.1]\nspan = {quote}1e-5000{quote}"
    with decimal.localcontext(prec=3):
        scene = gf.Scene.from_toml(HEAD + view).replace({"view.rotation": 5})
        scene = gf.Scene.from_toml(scene.to_toml())
    assert scene.view.center == (Decimal(LONG), Decimal("0.1"))
    assert scene.view.span == Decimal("1e-5000")


@pytest.mark.parametrize("name", preset_files())
def test_round_trips(name):
    scene = gf.load(name)
    copies = [gf.Scene.from_dict(scene.to_dict()), gf.Scene.from_toml(scene.to_toml())]
    for copy in [*copies, pickle.loads(pickle.dumps(scene))]:
        assert copy == scene
        assert hash(copy) == hash(scene)


def test_scenes_and_errors_cross_to_a_spawned_process():
    scene = gf.load("julia", {"view.center": [LONG, 0]})
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        changed = pool.apply_async(gf.load, (scene, {"image.seed": 3})).get(60)
        assert changed == scene.replace({"image.seed": 3})
        with pytest.raises(gf.InputError, match=r"did you mean 'view\.span'"):
            pool.apply_async(gf.load, (scene, {"view.spam": 3})).get(60)


def test_replace_changes_only_a_copy():
    scene = gf.load("henon-basin")
    changed = scene.replace({"system.params.a": 1.2, "image.size.0": 7})
    assert changed.system.params.numbers() == {"a": 1.2, "b": 0.3}
    assert changed.image.size == (7, scene.image.size[1])
    assert changed.replace({"system.params.a": 1.4, "image.size": None}) == scene
    with pytest.raises(dataclasses.FrozenInstanceError):
        scene.view.span = 1


def test_replace_changes_the_kind():
    scene = gf.load("mandelbrot", {"system.kind": "newton", "system.formula": "z^4 - 1"})
    assert scene.system == gf.Newton(formula="z^4 - 1")


def test_typed_systems_equal_their_tables():
    scene = gf.Scene(gf.Escape(formula="z^2 + c"), view=gf.View(span="1e-3"))
    assert scene == gf.Scene.from_toml(HEAD + "[view]\nspan = 0.001")
    with pytest.raises(gf.InputError, match=r"system\.maps"):
        gf.IFS(maps=[[1, 2]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "iteratons = 5", r"line 4: .*did you mean 'system.iterations'"),
        (HEAD + "\n[veiw]\nspan = 1", r"line 5: .*did you mean 'view'"),
        ("span = 1\n" + HEAD, r"line 1: .*did you mean 'view.span'"),
        (HEAD + "[image]\nsize = [0, 1]", r"line 5: image.size"),
        (HEAD + "[color]\nlight-angle = nan", r"line 5: color.light_angle"),
        (HEAD + '[view]\n"spam" = 1', r"line 5: view.spam"),
        (HEAD + "[view]\nspan = 0,5", r"line 5.*not a comma"),
        ("version = 2\n" + HEAD + "[future]", r"version 2.*upgrade"),
        ("version = 0\n" + HEAD, r"line 1: version"),
        ("version =\u00a01\n" + HEAD, "no-break"),
        ("", r"no \[system\]"),
    ],
)
def test_faults_name_their_place(text, message):
    with pytest.raises(gf.InputError, match=message):
        gf.Scene.from_toml(text)


def test_a_missing_version_is_the_current_one():
    assert gf.Scene.from_toml(HEAD) == gf.Scene.from_toml("version = 1\n" + HEAD)


@pytest.mark.parametrize(
    "text", [f"{LONG},0.1", f"({LONG}, 0.1)", f"{LONG}+0.1i", f"{LONG} + 1e-1j"]
)
def test_a_center_as_people_type_it(text):
    assert gf.View(center=text).center == (Decimal(LONG), Decimal("0.1"))
