"""Each variation against its NumPy form, with one shader for each family."""

import tomllib
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest

from gpufractal.systems.points.flame.variations import FOLDER, VARIATIONS
from tests.variations.trial import Result, Trial, case, failures

FAMILIES = sorted({path.stem for path in FOLDER.glob("*.toml")} - {"common"})


def trials_of(name, staged=None):
    forms = import_module(f"tests.variations.forms.{VARIATIONS[name].family}")
    form = getattr(forms, name)
    cases = getattr(form, "cases", None) or case()(lambda: None).cases
    return [Trial(staged or name, form, **keys) for keys in cases]


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_follows_its_forms(family, session):
    tables = tomllib.loads((FOLDER / f"{family}.toml").read_text(encoding="utf-8"))
    names = [name for name in tables if name != "functions"]
    assert [VARIATIONS[name].family for name in names] == [family] * len(names)  # no name twice
    trials = []
    for name in names:
        trials += (own := trials_of(name))
        tried = {
            k for t in own for k, v in t.transform.params.items() if v != t.variation.params[k]
        }
        assert "like" in tables[name] or tried == VARIATIONS[name].params.keys(), name
    assert not failures(session, trials)


def test_any_variation_runs_before_or_after_the_others(session):
    names = ("julian", "blur", "blur3D", "dc_linear", "bubble2", "waves", "ztranslate", "foci")
    prefixes = ("pre_", "post_", "pre_add_", "post_add_")
    trials = [trials_of(name, prefix + name)[0] for name in names for prefix in prefixes]
    trials = [trial for trial in trials if trial.variation.name != "pre_blur"]
    assert not failures(session, trials)


def test_a_wrong_form_fails(session):
    right = trials_of("spherical")[0]
    forms = (lambda v, k: 1.001 * right.form(v, k), lambda v, k: right.form(v, k).conj())
    wrong = [Trial("spherical", form, 0.9, "flam3", 1, {}) for form in forms]
    assert len(failures(session, [right, *wrong])) == 2


def test_some_differ_before_or_after_the_others(session):
    wraps, falloff = trials_of("bwraps", "pre_bwraps")[0], trials_of("falloff2", "post_falloff2")[0]

    def weighed_only_in_bubbles(v, k):
        out = wraps.form(v, k)
        is_outside = out == v.w * v.p
        return Result(out / v.w**is_outside, v.w * v.z / v.w**is_outside)

    def added(v, k):
        result = falloff.form(v, k)
        return replace(result, out=result.out + v.p, z=result.z + v.z)

    def from_both_points(v, k):
        scale = v.w * (1 + 0.5 * abs(0.5 * v.z))
        return Result(scale * v.p, scale * v.z)

    def mapped_within_a_square(v, k):
        reach = np.maximum(abs(v.x), abs(v.y))
        scale = v.w * np.where(reach < 2, 1, 1 / reach)
        return Result(scale * v.p, v.w * v.z * np.where(reach < 2, 1, 0.5))

    crop = Trial("post_smartcrop", mapped_within_a_square, 0.9, "flam3", 2, {"static": 3})
    crop.transform = replace(crop.transform, variations={"linear3D": 0.5, "post_smartcrop": 0.9})
    depth = Trial("post_depth", from_both_points, 0.9, "flam3", 1, {})
    depth.transform = replace(depth.transform, variations={"linear3D": 0.5, "post_depth": 0.9})
    trials = [
        Trial("pre_bwraps", weighed_only_in_bubbles, 0.9, "apophysis", 1, {"space": 0.3}),
        Trial("post_falloff2", added, 0.9, "jwildfire", 1, {}),
        depth,
        crop,
    ]
    assert not failures(session, trials)
