"""The search for attractors, on the device and on the host."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.gpu.device import Device
from gpufractal.systems.pixels import escape_time
from tests.engines.scenes import framed


def basin(formula, **keys):
    return {"kind": "basin", "formula": formula, "iterations": 400, **keys}


def found(system):
    """Return the device's attractors, and check that the host finds as many."""
    scene = framed(system, (0, 0), 3, (4, 4))[0]
    points = gf.compute(scene, ["basin", "attractors"])["attractors"]
    assert len(scene.system.attractor_points()) == len(points)
    return points


@pytest.mark.every_context
def test_a_cycle_is_kept_beside_a_cloud_that_passes_close_by():
    system = basin(["1 - 1.065*x^2 + y", "0.3*x"], iterations=1000)
    assert len(found(system)) == 2
    scene, places = framed(system, (0, 0), 3, (60, 40))
    x, y, tail = places.real, places.imag, []
    with np.errstate(all="ignore"):
        for _ in range(1000):
            x, y = 1 - 1.065 * x * x + y, 0.3 * x
            tail = [*tail[-6:], x]
        cycling, bounded = abs(tail[0] - tail[6]) < 1e-9, abs(x) < 2
    indices = gf.compute(scene)["basin"]
    assert 0.1 < cycling[bounded].mean() < 0.3
    assert (indices == np.where(bounded, cycling, -1)).mean() > 0.99


def test_orbits_on_their_way_neither_count_nor_join_two_cycles():
    assert len(found(basin(["1 - 1.3*x^2 + y", "0.3*x"]))) == 1
    assert len(found(basin(["1 - 1.43*x^2 + y", "0.3*x"]))) == 0
    coupled = ["1 - 1.5*x^2 + 0.12*(y - x)", "1 - 1.5*y^2 + 0.12*(x - y)"]
    assert len(found(basin(coupled))) == 2


@pytest.mark.every_context
@pytest.mark.parametrize("seed", range(4))
def test_fixed_points_are_found_at_any_place_and_scale(seed, device_info):
    random = np.random.default_rng(seed)
    size = [0.03, 0.3, 1, 4][seed]
    p, q = (random.uniform(-3, 3, 2) * size).round(3).tolist()
    formula = ["p + 1.3*(x - p) - 0.3*(x - p)^3/s^2", "q + (y - q)/2 + (y - q)^2/s/4"]
    points = found(basin(formula, params={"p": p, "q": q, "s": size}))
    error = 1e-10 if device_info["doubles"] else 1e-5
    np.testing.assert_allclose(points, [[p - size, q], [p + size, q]], rtol=0, atol=error)


@pytest.mark.parametrize(("rate", "count"), [(3.2, 2), (3.5, 4), (3.62, 2), (3.9, 1)])
def test_two_like_maps_have_an_attractor_for_each_shift_of_phase(rate, count):
    assert len(found(basin(["r*x*(1 - x)", "r*y*(1 - y)"], params={"r": rate}))) == count


@pytest.mark.every_context
@pytest.mark.parametrize("formula", [["2*x^2 - 1", "y/2"], ["4*x*(1 - x)", "y/2"]])
def test_a_point_that_traps_only_rounded_orbits_is_no_attractor(formula):
    assert len(found(basin(formula))) == 1


@pytest.mark.every_context
@pytest.mark.parametrize(("a", "count"), [(0.3675, 1), (0.9125, 1), (1.08, 2)])
def test_slow_cycles_are_not_split_nor_touching_clouds_joined(a, count):
    assert len(found(basin(["1 - a*x^2 + y", "0.3*x"], params={"a": a}))) == count


@pytest.mark.every_context
def test_a_rare_cycle_within_a_cloud_does_not_replace_it():
    scene = gf.load("coupled-basins", {"system.params.a": 1.4, "image.size": (40, 40)})
    fields = gf.compute(scene)
    assert (fields["basin"][fields["iterations"] < 0] == 0).mean() > 0.97


def slow_julia(multiplier, period, keys=None):
    c = multiplier / 2 - multiplier**2 / 4 if period == 1 else multiplier / 4 - 1
    return c, gf.load("julia", {"system.params.c": c, "image.size": (40, 30), **(keys or {})})


def found_share(fields):
    return (fields["basin"][fields["iterations"] < 0] == 0).mean()


@pytest.mark.every_context
@pytest.mark.parametrize(
    ("multiplier", "period"), [(-0.966 + 0.254j, 1), (0.9999 * 1j**1.528, 1), (0.9988j**1.6, 2)]
)
def test_a_slow_cycle_is_exact_and_has_its_whole_basin(multiplier, period):
    c, scene = slow_julia(multiplier, period)
    fields = gf.compute(scene, ["iterations", "basin", "attractors"])
    for (point,) in (fields["attractors"], scene.system.attractor_points()):
        z = start = complex(*point)
        for _ in range(period):
            z = z * z + c
        assert abs(z - start) < 1e-10
    assert found_share(fields) > 0.99


def test_a_parabolic_point_and_a_point_saved_on_its_way_have_theirs_too():
    saved = slow_julia(-0.966 + 0.254j, 1, {"system.attractors": [[-0.4987, 0.1091]]})
    for _, scene in (slow_julia(-1 + 0j, 1), saved):
        assert found_share(gf.compute(scene, ["iterations", "basin"])) > 0.98


def test_orbits_between_the_ends_of_a_slow_flip_belong_to_it():
    scene = gf.load("henon-basin", {"image.size": (60, 45), "system.params.a": 0.3675})
    assert found_share(gf.compute(scene, ["iterations", "basin"])) > 0.999


def test_two_slow_spirals_keep_their_own_basins():
    turn = ["sign(x) + 0.599*(x - sign(x)) - 0.798*y", "0.798*(x - sign(x)) + 0.599*y"]
    scene, places = framed(basin(turn, iterations=600), (0, 0), 3, (24, 8))
    inner = np.hypot(abs(places.real) - 1, places.imag) < 0.95  # these never cross x = 0
    assert np.array_equal(gf.compute(scene, ["basin"])["basin"][inner], places.real[inner] > 0)
    with pytest.warns(gf.FractalWarning, match="reach no known attractor"):
        basins = gf.compute(scene.replace({"system.attractors": [[1, 0]]}), ["basin"])["basin"]
    assert np.array_equal(basins[inner], np.where(places.real[inner] > 0, 0, -1))


@pytest.mark.parametrize("keys", [{}, {"color.settling": 0}, {"system.angles": {"y": [-9, 9]}}])
def test_a_picture_warns_of_orbits_that_reach_no_attractor(keys):
    system = basin(["1.3*x - 0.3*x^3", "y/2"], attractors=[[1, 0]])
    scene = framed(system, (0, 0), 3, (8, 8))[0].replace({"color.by": "basin", **keys})
    with pytest.warns(gf.FractalWarning, match=r"[45]\d% of the bounded .* raise system.iter"):
        gf.render(scene)


def test_a_map_of_space():
    formula = ["1.3*x - 0.3*x^3", "y/2 + z", "z/2 + 0.25"]
    points = found({"kind": "escape", "formula": formula, "plane": "dynamic", "iterations": 9})
    np.testing.assert_allclose(points, [[-1, 1, 0.5], [1, 1, 0.5]], atol=1e-5)


@pytest.mark.parametrize("name", ["henon-basin", "coupled-basins"])
def test_a_moving_parameter_takes_two_small_reads_and_no_orbit_on_the_host(name, monkeypatch):
    scene, sizes, read = gf.load(name, {"image.size": (48, 36)}), [], Device.read

    def counted(*arguments, **keys):
        sizes.append((result := read(*arguments, **keys)).nbytes)
        return result

    with gf.Renderer() as renderer:
        renderer.render(scene)
        monkeypatch.setattr(Device, "read", counted)
        monkeypatch.setattr(escape_time, "find_attractors", None)
        first = renderer.render(scene.replace({"system.params.a": 1.201}))
        searching, sizes[:] = list(sizes), []
        renderer.render(scene.replace({"system.params.a": 1.201}))
    assert len(searching) == len(sizes) + 2 and max(searching) < 2**19
    with gf.Renderer() as renderer:  # which has no search behind it
        assert np.array_equal(renderer.render(first.scene).pixels, first.pixels)


def test_the_default_coloring_follows_the_number_of_attractors():
    def coloring(a):
        scene = gf.load("henon-basin", {"image.size": (16, 12), "system.params.a": a})
        color = gf.render(scene).scene.resolved().color
        return color.by, color.palette

    assert [coloring(1.065), coloring(1.2)] == [("basin", "jewels"), ("smooth", "tidewater")]


def test_a_given_point_that_escapes_is_named():
    scene = gf.load("henon-basin", {"image.size": (16, 12), "system.attractors": [[0, 0], [9, 9]]})
    with pytest.warns(gf.FractalWarning, match="system.attractors escapes"):
        gf.render(scene)
