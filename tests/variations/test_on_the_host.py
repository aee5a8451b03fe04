"""Each variation on NumPy arrays, against the same independent forms as on the device."""

import numpy as np
import pytest

from gpufractal.systems.points.flame.stepping import HostTransform
from gpufractal.systems.points.flame.variation_code import applied
from gpufractal.systems.points.flame.variations import VARIATIONS
from tests.variations.test_families import FAMILIES, trials_of
from tests.variations.trial import Given, starts_of


def misses(trial):
    text = applied(trial.variation, trial.weight, trial.transform, True).code.procedure.text
    if "for (" in text and "next_float" in text:  # the host draws these in another order
        return 0
    starts = starts_of(trial)
    points = np.insert(starts[:7], 4, 1, axis=0)
    stream = Given(starts[0] + 0j, starts[2], None, (), 1, "flam3")
    step = HostTransform(trial.transform, trial.own, True, {}, None)
    with np.errstate(all="ignore"):
        return trial.misses(starts, step(points, stream.random))


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_follows_its_forms(family):
    trials = [
        t for name in VARIATIONS if VARIATIONS[name].family == family for t in trials_of(name)
    ]
    assert [trial.variation.name for trial in trials if misses(trial) > 2] == []


@pytest.mark.parametrize("prefix", ["pre_", "post_", "post_add_"])
def test_a_variation_runs_before_or_after_the_others(prefix):
    assert max(misses(trials_of(name, prefix + name)[0]) for name in ("julian", "bubble2")) <= 2
