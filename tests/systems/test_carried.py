"""Further variables, and conditions that end an orbit."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.errors import InputError


def test_variables_move_at_once_and_until_does_not_cut_a_listed_orbit():
    carried = [["w", "2*z", "z"], ["u", "c", "w"]]
    system = gf.Escape(formula="w + u", params={"c": 5}, carried=carried, until="re(z) > 0")
    np.testing.assert_array_equal(system.orbit(5, (1.0, 0.0), 0)[:, 0], [1, 7, 3, 8, 10])


def test_until_ends_orbits_inside_the_main_cardioid():
    system = gf.Escape(formula="z^2 + c", until="abs(z - zprev) < 1e-3", iterations=50)
    view = {"view.center": [0.1, 0], "view.span": 1e-20, "image.size": [2, 2]}
    counts = gf.compute(gf.load(system, view), ["iterations"])["iterations"]
    assert (counts == 4).all()  # 0.1, 0.11, 0.1121, 0.11257


@pytest.mark.parametrize(
    "keys",
    [
        {"formula": "z^2 + c", "carried": [["c", "0", "z"]]},
        {"formula": "z^2 + c", "carried": [["w", "w", "z"]]},
        {"formula": "z^2 + c", "until": "q > 1"},
        {"formula": ["x + p", "y + q"], "until": "x > 1"},
    ],
)
def test_faults_name_their_key(keys):
    with pytest.raises(InputError, match=f"system.{list(keys)[-1]}"):
        gf.Escape(**keys)
