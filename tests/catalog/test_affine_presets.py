"""The presets of the kinds ifs, tile, digraph and chaos-game, against their known numbers."""

import pickle
import re

import gmpy2
import numpy as np
import pytest

import gpufractal as gf
from gpufractal.formats.presets import preset_files
from gpufractal.systems.arithmetic import Arithmetic, PreciseArithmetic
from tests.catalog.entries import of_kinds

AFFINE = of_kinds("ifs", "tile", "digraph", "chaos-game")
ENTRIES = {name: entry for name, entry in AFFINE.items() if "lattice" not in entry}
SIDE = 400


def having(*keys):
    names = [name for name, entry in ENTRIES.items() if entry.keys() & set(keys)]
    return pytest.mark.parametrize("name", names)


def measured(name, points=10**6, **view):
    """Return the density, the x and y of each pixel, and a pixel's size."""
    changes = {f"view.{key}": value for key, value in view.items()}
    fields = gf.compute(
        gf.load(name, {"image.size": (SIDE,) * 2, "image.points": points} | changes)
    )
    left, right, bottom, top = fields.extent
    steps = (np.arange(SIDE) + 0.5) / SIDE
    places = np.meshgrid(left + (right - left) * steps, top + (bottom - top) * steps)
    return fields["density"], np.array(places), (right - left) / SIDE


def box_of(places):
    return np.column_stack([places.min(axis=1), places.max(axis=1)]).ravel()


def assert_fills(found, box, pixel):
    """Points stay inside a box, and may fall a few percent short of its edges."""
    outward = (found - box) * [-1, 1, -1, 1]
    assert outward.max() <= pixel / 2 + 1e-4
    assert outward.min() >= -0.03 * max(box[1] - box[0], box[3] - box[2]) - pixel


@having("bbox")
def test_box_centroid_and_framing(name):
    entry, (density, places, pixel) = ENTRIES[name], measured(name)
    assert_fills(box_of(places[:, density > 0]), entry["bbox"], pixel)
    assert (density * places).sum(axis=(1, 2)) == pytest.approx(entry["centroid"], abs=0.51 * pixel)
    assert 1.05 < SIDE * pixel / np.diff(entry["bbox"])[::2].max() < 1.15
    assert box_of(gf.load(name).system.outline().T) == pytest.approx(entry["bbox"], abs=1e-3)


@having("bboxes")
def test_the_box_of_each_node(name):
    boxes, graph = np.array(ENTRIES[name]["bboxes"]), gf.load(name).system.graph
    side_by_side = gf.load(name, {"system.overlay": False, "image.size": (1500, 500)})
    fields = gf.compute(side_by_side.replace({"image.points": 10**6}))
    left, right, _, top = fields.extent
    rows, columns = np.nonzero(fields["density"])
    pixel = (right - left) / 1500
    places = np.array([left + (columns + 0.5) * pixel, top - (rows + 0.5) * pixel])
    boxes[:, :2] += side_by_side.system.graph.shifts[:, :1]
    assert (boxes[1:, 0] > boxes[:-1, 1]).all()
    owners = np.searchsorted((boxes[1:, 0] + boxes[:-1, 1]) / 2, places[0])
    for node, box in enumerate(boxes):
        assert_fills(box_of(places[:, owners == node]), box, pixel)
    assert graph.side_by_side != ENTRIES[name].get("overlay", False)


@having("mean")
def test_mean_deviation_and_step(name):
    entry = ENTRIES[name]
    assert gf.load(name).system.kind == entry["kind"]
    views = {(0, 1): {}}
    if len(entry["mean"]) == 3:
        flat = {"turn": 0, "perspective": 0}
        views = {(0, 1): {"tilt": 0, **flat}, (0, 2): {"tilt": 90, **flat}}
    for axes, view in views.items():
        density, places, _ = measured(name, **view)
        mean = (density * places).sum(axis=(1, 2))
        deviation = np.sqrt((density * places**2).sum(axis=(1, 2)) - mean**2 + 1e-12)
        assert mean == pytest.approx(np.take(entry["mean"], axes), abs=0.01)
        assert deviation == pytest.approx(np.take(entry["std"], axes), abs=0.01)
    steps = np.linalg.norm(np.diff(gf.orbit(name, 10_000), axis=0), axis=1)
    assert steps.mean() == pytest.approx(entry["step"], abs=0.01)
    vertices = [[float(value) for value in vertex] for vertex in gf.load(name).system.vertices]
    np.testing.assert_allclose(vertices, entry["vertices"], atol=1e-8)


@having("maps", "edges", "map_count")
def test_maps_and_probabilities(name):
    entry, system = ENTRIES[name], gf.load(name).system
    assert system.kind == entry["kind"]
    graph = system.graph
    rows = np.hstack([graph.maps[..., :2].reshape(-1, 4), graph.maps[..., 2]])
    chances = graph.flows / graph.masses[graph.of]
    if "edges" in entry:
        np.testing.assert_allclose(np.c_[graph.into, graph.of, rows], entry["edges"], atol=1e-8)
    elif "maps" in entry:
        order = np.abs(rows - np.array(entry["maps"])[:, None]).sum(axis=2).argmin(axis=1)
        # Automatic digits come in an order of their own.
        np.testing.assert_allclose(
            rows[order] if getattr(system, "matrix", ()) else rows, entry["maps"], atol=1e-8
        )
    assert len(rows) == (entry.get("map_count") or len(entry.get("maps") or entry["edges"]))
    expected = entry.get("probabilities", 1 / len(rows))
    np.testing.assert_allclose(chances, expected, atol=1e-7)
    with gmpy2.context(precision=200):
        exact = graph.build(PreciseArithmetic())
    np.testing.assert_allclose(exact.astype(float), graph.maps, atol=1e-14)


@pytest.mark.parametrize("name", [*ENTRIES, "tetrahedron", "fern-3d"])
def test_a_preset_is_exact_described_and_survives_copying(name):
    text, scene = preset_files()[name].read_text(encoding="utf-8"), gf.load(name)
    assert re.fullmatch(r"# [A-Z].{10,90}\.", text.partition("\n")[0])
    assert not re.search(r"\.\d{8}", text)
    assert np.prod(scene.image.size) <= 2.2e6
    assert gf.Scene.from_toml(scene.to_toml()) == scene == pickle.loads(pickle.dumps(scene))


@having("initiator", "initiators", "initiator_disk")
def test_initiators(name):
    entry, initiators = ENTRIES[name], gf.load(name).system.initiators
    shapes = [entry["initiator"]] if "initiator" in entry else entry.get("initiators", [])
    for index, points in enumerate(shapes):
        corners = initiators[index].corners(Arithmetic())
        assert corners == pytest.approx([complex(*point) for point in points], abs=1e-10)
    if "initiator_disk" in entry:
        assert initiators[0].radius == entry["initiator_disk"]
