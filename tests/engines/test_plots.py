"""Cobwebs, series, exponents and charts of maps, against NumPy and published values."""

import numpy as np
import pytest

import gpufractal as gf

SIZE = (200, 200)


def framed(source, box, changes=(), size=SIZE):
    left, right, bottom, top = box
    view = {"view.center": ((left + right) / 2, (bottom + top) / 2), "view.fit": "stretch"}
    view["view.span"] = (right - left, top - bottom)
    return gf.load(source, {**view, "image.size": size, **dict(changes)})


def assert_drawn(scene, lines, also=()):
    """The picture has the `lines`, each points x 2, and nothing but those and `also`."""
    fields = gf.compute(scene)
    left, right, bottom, top = fields.extent

    def near(lines, reach):
        cells = np.zeros((SIZE[1] + 4, SIZE[0] + 4), bool)
        for line in lines:
            pixels = (np.array(line) - (left, top)) / (right - left, bottom - top) * SIZE
            shares = np.linspace(0, len(line) - 1, 40_000)
            x, y = (np.interp(shares, range(len(line)), part) for part in pixels.T)
            inside = (np.minimum(x, y) > -2) & (np.maximum(x, y) < SIZE[0] + 2)
            cells[(y[inside] + 2).astype(int), (x[inside] + 2).astype(int)] = True
        return grown(cells, reach)[2:-2, 2:-2]

    def grown(cells, reach):
        padded, shifts = np.pad(cells, reach), range(2 * reach + 1)
        return np.any(
            [padded[i:, j:][: len(cells), : len(cells)] for i in shifts for j in shifts], 0
        )

    lit = fields["density"] > 0
    assert not (lit & ~near([*lines, *also], 1)).any()
    assert not (near(lines, 0) & ~grown(lit, 1)).any()


def logistic(r, x, count):
    return np.array([x] + [x := r * x * (1 - x) for _ in range(count)])


@pytest.mark.parametrize(("r", "box", "steps"), [(3.8, (0, 1, 0, 1), 20), (2.9, None, 200)])
def test_a_cobweb_joins_the_graph_and_the_diagonal_at_any_zoom(r, box, steps):
    box = box or (1 - 1 / r + np.array([-1e-8, 1e-8, -1e-8, 1e-8])).tolist()
    corners, across = logistic(r, 0.02, steps).repeat(2), np.linspace(*box[:2], 300)
    web = np.column_stack([corners[:-1], corners[1:]])
    web = web[np.abs(web - np.mean(box)).max(axis=1) < 5 * (box[1] - box[0])]
    curves = [np.column_stack([across, up]) for up in (r * across * (1 - across), across)]
    changes = {"system.params.r": r, "image.points": steps}
    assert_drawn(framed("logistic-cobweb", box, changes), [web, *curves])


def test_a_break_in_a_graph_is_not_joined():
    system = gf.Map(formula="mod(2x, 1)", starts=[[0]])
    lines = [[(0, 0), (0.5, 1)], [(0.5, 0), (1, 1)], [(0, 0), (1, 1)]]
    assert_drawn(framed(system, (0.01, 0.99, 0, 1)), lines)


def test_a_series_counts_steps_or_time():
    steps = logistic(3.8, 0.2, 25)[5:]
    changes = {"system.starts": [[0.2]], "image.points": 20, "system.skip": 5}
    scene = framed("logistic-series", (0, 30, 0, 1), changes)
    assert_drawn(scene, [np.column_stack([range(5, 26), steps])])
    assert scene.system.axis_names() == ("n", "x")
    flow = gf.Flow(formula=["y", "-x"], starts=[[1, 0]], plot="series", plotted="y")
    times = np.linspace(0, 10, 500)
    scene = framed(flow, (0, 12, -2, 2), {"image.points": 1000})
    assert_drawn(scene, [np.column_stack([times, -np.sin(times)])])
    assert flow.axis_names() == ("t", "y")


@pytest.mark.parametrize(
    ("formula", "box", "exponent"),
    [
        (["r*x*(1 - x)"], (2.2, 2.9, -2, -0.01), lambda r: np.log(np.abs(2 - r))),
        (["r*x*(1 - x)"], (3.05, 3.2, -1, -0.01), lambda r: np.log(np.abs(4 + 2 * r - r * r)) / 2),
        (["r*min(x, 1 - x)"], (1.1, 1.9, 0.01, 1), np.log),
        (["4x*(1 - x) + 0r"], (0, 1, 0.5, 0.9), lambda r: 0 * r + np.log(2)),
        (["r*(x - y)", "r*(x + y)"], (0.4, 0.7, -1, -0.005), lambda r: np.log(r * 2**0.5)),
        (["x*exp(-r)", "y*exp(-2r)"], (30, 90, -100, -20), np.negative),
    ],
)
def test_exponents_that_are_known(formula, box, exponent):
    system = gf.Bifurcation(formula=formula, parameter="r", plot="lyapunov", skip=300)
    across = np.linspace(*box[:2], 300)
    assert_drawn(framed(system, box), [np.column_stack([across, exponent(across)])])


def test_a_forced_flow_has_the_exponent_of_its_mean_damping():
    keys = {"flow": True, "parameter": "r", "plot": "lyapunov", "dt": 0.1, "skip": 1}
    system, across = gf.Bifurcation(formula=["1 - r*x*sin(t)^2"], **keys), np.linspace(1, 3, 300)
    scene = framed(system, (1, 3, -2, -0.1), {"image.points": 5000})
    assert_drawn(scene, [np.column_stack([across, -across / 2])])


@pytest.mark.parametrize("kind", ["escape", "basin"])
@pytest.mark.parametrize(("precision", "rate"), [("float", 35), ("double", 300)])
def test_a_chart_measures_a_step_that_shrinks_by_very_much(kind, precision, rate):
    formula = ["x*exp(-r)", "0b"] if kind == "escape" else ["x*exp(-r) + 0b"]
    system = {"kind": kind, "formula": formula, "axes": ["r", "b"], "iterations": 20}
    scene = framed({"system": system}, (0, rate, 0, 1), {"engine.precision": precision}, (10, 1))
    found = gf.compute(scene, ["lyapunov"])["lyapunov"][0]
    np.testing.assert_allclose(found, -np.linspace(0.05, 0.95, 10) * rate, rtol=1e-4)


def test_the_tongue_of_fixed_points_ends_where_arnold_says():
    fields = gf.compute(framed("arnold-tongues", (-0.2, 0.2, 0.2, 1), size=(80, 20)), ["period"])
    omega, k = np.meshgrid(np.linspace(-0.1975, 0.1975, 80), np.linspace(0.98, 0.22, 20))
    margin = k / (2 * np.pi) - np.abs(omega)
    assert ((fields["period"] == 1) == (margin > 0))[np.abs(margin) > 1e-3].all()


@pytest.mark.parametrize("sequence", ["AABAB", "bba"])
def test_a_markus_chart_follows_its_sequence(sequence):
    changes = {"system.sequence": sequence, "system.iterations": 600}
    scene = framed("markus-lyapunov", (2, 4, 2, 4), changes, (20, 20))
    b, a = np.meshgrid(np.linspace(2.05, 3.95, 20), np.linspace(3.95, 2.05, 20))
    x, total = 0.5, 0
    nudges = np.array([0, 1e-6, -1e-6])[:, None, None]
    for n in range(600):
        r = (a if sequence[n % len(sequence)] in "Aa" else b) + nudges
        total, x = total + (n >= 300) * np.log(np.abs(r * (1 - 2 * x)) + 1e-99), r * x * (1 - x)
    # Where the exponent hangs on r's last bits, floats cannot be held to it.
    calm, total = np.ptp(total, axis=0) < 0.1, total[0]
    found = gf.compute(scene, ["lyapunov"])["lyapunov"]
    assert calm.sum() > 150 and np.abs(found - total / 300)[calm].max() < 1e-3


def test_a_long_cycle_shows_all_its_branches():
    r, box = 3.5699435, (3.5699435 - 5e-8, 3.5699435 + 5e-8, 0.49, 0.51)
    cycle = logistic(r, 0.4, 2**16 + 2**11)[-(2**11) :]
    expected = np.histogram(cycle, 40, box[2:])[0][::-1] > 0
    lit = gf.compute(framed("logistic", box, {"image.points": 20_000}, (5, 40)))["density"] > 0
    assert expected.sum() >= 4 and (lit[:, 2] == expected).all()


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("henon", {"system.plot": "cobweb"}, "one real coordinate"),
        ("henon", {"system.plotted": "y"}, "belongs to a series"),
        ("logistic-series", {"system.plotted": "y"}, "has no y"),
        ("logistic-cobweb", {"system.sampling": "swarm"}, "one orbit from each start"),
        ("markus-lyapunov", {"system.sequence": "ABC"}, "'C' is no parameter"),
        ("arnold-tongues", {"system.sequence": "K"}, "does not use"),
    ],
)
def test_what_cannot_be_plotted_is_refused(name, changes, message):
    with pytest.raises(gf.InputError, match=message):
        gf.load(name, changes)
