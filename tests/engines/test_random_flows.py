"""Random flows with random keys are refused as they are read, or else drawn."""

import random
import warnings
from contextlib import suppress

import numpy as np
import pytest

import gpufractal as gf

NAMES = ["x", "y", "z", "u", "v", "θ", "p1", "q_2"]
TERMS = (
    *("{0}", "-{0}", "-{0}", "{0}*{1}", "a*{0}", "-{0}^3", "sin({0})", "cos(b*t)", "sin(t^2)", "1"),
    *("abs({0})", "sign({0})", "1/{0}", "sqrt({0})", "exp({0})", "tanh(9{0})", "floor({0})", "t"),
)


def random_scene(seed):
    dice = random.Random(seed)
    names = NAMES[: dice.choice([1, 2, 2, 3, 3, 4, 8])]

    def term():
        return dice.choice(TERMS).format(*dice.choices(names, k=2))

    formula = [
        f"{names[k - 1]} - {names[(k + 1) % len(names)]}/2 + {term()} + {damping}*{name}"
        for k, name in enumerate(names)
        for damping in [dice.choice([0, -0.2, -1])]
    ]
    formula[0] += " + a*sin(b*t)" if dice.random() < 0.5 else " + a - b"
    kind = dice.choice(["flow", "basin", "bifurcation"])
    system = {"kind": kind, "variables": names, "formula": formula, "params": {"a": 0.7, "b": 1.3}}
    system |= {"dt": dice.choice([0.05, 0.2, 0.2, 3]), "method": dice.choice(["rk4", "euler"])}
    system |= {"angles": dice.sample(names, dice.random() < 0.3)}
    system |= dice.choice([{}, {"strobe": "2 pi/b"}, {"strobe": "0.5"}, {"section": term()}])
    if kind != "bifurcation" and dice.random() < 0.15:
        system["conserved"] = " + ".join(f"{name}^2" for name in names) + " - 1"
    color = {}
    if kind == "flow":
        system |= dice.choice(
            [{}, {"plot": "series"}, *({"sampling": way} for way in ("swarm", "orbit"))]
        )
        color = {"by": dice.choice(["auto", "density", "start"])}
    elif kind == "basin":
        axes = dice.sample([*names, "a", "b"], 2)
        system |= {"flow": True, "axes": axes, "iterations": 20}
        system["params"] = {k: v for k, v in system["params"].items() if k not in axes}
        color = {"by": dice.choice(["auto", "auto", "period", "lyapunov", "smooth"])}
    else:
        system |= {"flow": True, "parameter": "a", "plot": dice.choice(["orbits", "lyapunov"])}
    image = {"size": [48, 36]} | ({"samples": 1} if kind == "basin" else {"points": 2000})
    figure = {"legend": dice.random() < 0.5, "axes": dice.random() < 0.5}
    return {"system": system, "color": color, "image": image, "figure": figure}


def first_valid(seed):
    for attempt in range(100 * seed, 100 * seed + 100):
        with suppress(gf.InputError):
            return gf.load(random_scene(attempt))
    pytest.fail("all were refused")


@pytest.mark.cases(2)
@pytest.mark.parametrize("seed", range(20))
def test_a_random_flow_is_drawn_again_from_its_record(seed):
    scene = first_valid(seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gf.FractalWarning)
        picture = gf.render(scene)
        again = gf.render(gf.Scene.from_toml(picture.scene.to_toml()))
    np.testing.assert_array_equal(again, picture)
