"""Each preset of a map, flow, inverse map or bifurcation against the catalogue's numbers."""

import numpy as np
import pytest

import gpufractal as gf
from tests.catalog.orbits import (
    CHECKS,
    PARALLEL,
    axes_of,
    growth_per_step,
    named,
    shader_orbit,
    window,
)


def marginals(scene, view):
    """Yield for each coordinate the places of the pixels, and the density along it."""
    if len(view) == 4:
        sights = [(view, {}, (0, 1))]
    else:
        side = [*view[:2], *view[4:]]
        sights = [
            (view[:4], {**PARALLEL, "view.tilt": 0}, (0, 1)),
            (side, {**PARALLEL, "view.tilt": 90}, (1,)),
        ]
    for box, camera, axes in sights:
        fields = gf.compute(scene.replace({**window(*box, (400, 400)), **camera}))
        for axis in axes:
            yield axes_of(fields)[axis], fields["density"].sum(axis=axis)


@pytest.mark.parametrize("name", named("mean"))
def test_mean_spread_and_extent(name):
    check, scene = CHECKS[name], gf.load(name)
    steps = check["steps"] * (10 if check["kind"] == "inverse" else 1)
    keys = {"system.starts": scene.system.starts[:1], "system.skip": check["skip"]}
    means, spreads, box = [], [], []
    for places, shares in marginals(scene.replace({**keys, "image.points": steps}), check["view"]):
        means.append(shares @ places)
        spreads.append(np.sqrt(shares @ (places - means[-1]) ** 2))
        box += [places[shares > 0].min(), places[shares > 0].max()]
    assert means == pytest.approx(check["mean"], abs=check["tol"][0])
    assert spreads == pytest.approx(check["std"], abs=check["tol"][0])
    if "bbox" in check:
        assert box == pytest.approx(check["bbox"], abs=check["tol"][1])


@pytest.mark.parametrize("name", named("after", "map", "flow"))
def test_first_steps(name):
    (steps, *point), scene = CHECKS[name]["after"], gf.load(name)
    assert shader_orbit(scene, steps - 1, 1)[0] == pytest.approx(point, abs=1e-3)
    assert gf.orbit(scene, steps + 1)[steps] == pytest.approx(point, abs=1e-3)


@pytest.mark.parametrize("name", named("after", "inverse"))
def test_branches_in_turn(name):
    (steps, *expected), system = CHECKS[name]["after"], gf.load(name).system
    on_host = on_device = system.starts[0]
    for step in range(steps):
        params = {**system.params.numbers(), "k": step % system.branches}
        branch = gf.load({"system": {"kind": "map", "formula": system.formula, "params": params}})
        on_device = shader_orbit(branch.replace({"system.starts": [list(on_device)]}), 0, 1)[0]
        on_host = system.dynamics().advance(np.array(on_host), float(params["k"]))
    assert on_device == pytest.approx(expected, abs=1e-3)
    assert on_host == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("name", named("lyapunov"))
def test_lyapunov_exponent(name):
    check, scene = CHECKS[name], gf.load(name)
    orbit = shader_orbit(scene, check["skip"], check["steps"] // 2)
    growth = growth_per_step(scene.system.dynamics().jacobians(orbit))
    assert growth / scene.system.time_step == pytest.approx(check["lyapunov"], abs=0.02)


def logistic_column(a):
    keys = {**window(a - 2e-6, a + 2e-6, 0, 1, (1, 16_000)), "image.points": 600_000}
    fields = gf.compute(gf.load("logistic", keys))
    return axes_of(fields)[1][::-1], fields["density"][::-1, 0]


@pytest.mark.parametrize("cycle", CHECKS["logistic"]["cycles"], ids=lambda cycle: str(cycle[0]))
def test_logistic_cycles(cycle):
    places, shares = logistic_column(cycle[0])
    gaps = np.abs(places[:, None] - cycle[1:])
    assert shares @ (gaps < 1e-4) == pytest.approx(1 / len(cycle[1:]), abs=0.002)
    assert not shares[gaps.min(axis=1) >= 1e-4].any()


@pytest.mark.parametrize(("a", "exponent"), CHECKS["logistic"]["exponents"])
def test_logistic_exponents(a, exponent):
    places, shares = logistic_column(a)
    assert shares @ np.log(np.abs(a * (1 - 2 * places))) == pytest.approx(exponent, abs=0.02)


@pytest.mark.parametrize("name", [*CHECKS, "julia-inverse-even"])
def test_presets_are_framed_and_give_no_warning(name):
    scene = gf.load(name)
    width, height = scene.image.size
    assert width * height <= 2.2e6
    keys = {"image.size": (width // 20, height // 20)}
    if scene.image.points != "auto":
        keys["image.points"] = min(scene.image.points, 100_000)
    picture = gf.render(scene.replace({**keys, "image.transparent": True}))
    lit = picture.pixels[..., 3] > 40
    filled = [np.ptp(np.flatnonzero(lit.any(axis=k))) / lit.shape[1 - k] for k in (0, 1)]
    assert min(filled) > 0.7 and max(filled) > 0.85


@pytest.mark.parametrize("name", CHECKS)
def test_a_preset_is_the_system_of_its_entry(name):
    entry, system = CHECKS[name], gf.load(name).system
    assert system.kind == entry["kind"]
    formula = repr(system.formula).replace("^", "**").strip("(,)")
    assert formula == repr(entry["formula"]).strip("[]")
    assert [list(s) for s in system.starts] == [entry["start"], *entry.get("more_starts", [])]
    params = entry.get("params", {}) | ({"c": complex(*entry["c"])} if "c" in entry else {})
    assert system.params.numbers() == pytest.approx(params, abs=1e-11)
    for key in {"method", "dt", "branches", "parameter"} & set(entry):
        assert getattr(system, key) == entry[key]
