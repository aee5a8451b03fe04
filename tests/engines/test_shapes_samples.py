"""Random drawings against plain NumPy: sample by sample, and part by part."""

import math

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.engines.shapes.blocks import unrepeated
from gpufractal.engines.shapes.parts import Parts
from gpufractal.systems.arithmetic import Arithmetic, PreciseArithmetic
from gpufractal.systems.shapes.drawing import Copy, Node
from tests.engines.drawings import coverage, placed

SIZE = (97, 61)
VIEW = ((0, 0), SIZE[0], SIZE)  # a unit is a pixel
DRIVERS = pytest.mark.parametrize("driver", ["auto", "readback"])


def scattered(shape, maps):
    return {"kind": "ifs", "maps": [[0.5, 0, 0, 0.5, 0, 0]], "depth": 0} | {
        "initiators": [[[z.real, z.imag] for z in shape]],
        "copies": maps.tolist(),
    }


def random_maps(rng, count):
    """From far below a pixel to beyond the picture, some of them mirrored or very thin."""
    linear = rng.normal(size=(count, 4)) * 10 ** rng.uniform(-1, 1.6, (count, 1))
    linear[::3, 2:] *= 0.02
    return np.column_stack([linear, rng.uniform(-50, 50, count), rng.uniform(-32, 32, count)])


def mapped(shape, row):
    (a, b, c, d, e, f), z = row, np.array(shape, complex)
    return a * z.real + b * z.imag + e + 1j * (c * z.real + d * z.imag + f)


def samples(offsets):
    x, y = (np.arange(side) - side / 2 for side in SIZE)
    return (x - 1j * y[:, None])[..., None] + offsets.conj()


@pytest.mark.every_context
@DRIVERS
@pytest.mark.parametrize("join", ["round", "square"])
@pytest.mark.parametrize("width", [0.6, 2.3, 4.7])
def test_lines_cover_the_right_samples(driver, join, width):
    maps, k = random_maps(np.random.default_rng(int(10 * width)), 30), np.arange(16)
    z = samples((k + 0.5 + 1j * ((5 * k + 2) % 16 + 0.5)) / 16)
    inside = np.zeros(z.shape, bool)
    for a, b in (mapped([0, 1], row) for row in maps):
        along = (z - (a + b) / 2) * abs(b - a) / (b - a)
        gaps = np.maximum(np.abs(along.real) - abs(b - a) / 2, 0), np.abs(along.imag)
        inside |= (np.hypot if join == "round" else np.maximum)(*gaps) < width / 2
    found = coverage(scattered([0, 1], maps), *VIEW, width, color_join=join, engine_driver=driver)
    assert inside.sum() > 500
    assert np.abs(16 * found - inside.sum(axis=2)).sum() <= 2


@pytest.mark.every_context
@DRIVERS
@pytest.mark.parametrize("seed", range(3))
def test_overlapping_polygons_show_the_highest_tint_in_each_sample(driver, seed):
    shape, maps = [0, 1, 1 + 0.4j, 0.3 + 0.3j, 1j], random_maps(np.random.default_rng(seed), 30)
    z, grid = (0.5 + np.arange(4)) / 4, np.zeros((*SIZE[::-1], 16))
    z = samples((z + 1j * z[:, None]).ravel())
    for index, row in enumerate(maps):
        ring = mapped(shape, row)
        turns = sum(
            np.angle((b - z) / (a - z)) for a, b in zip(ring, np.roll(ring, -1), strict=True)
        )
        grid = np.maximum(grid, (np.abs(turns) > np.pi) * (1 + index * 0.381966 % 1))
    keys = {"color_by": "copy", "color_palette": ["#404040", "#fff"], "color_background": "#000"}

    def light(maps):
        scene = placed(
            scattered(shape, maps), *VIEW, 0, engine_driver=driver, image_bits=16, **keys
        )
        srgb = gf.render(scene).pixels[..., 1] / 65535
        return np.where(srgb > 0.04045, ((srgb + 0.055) / 1.055) ** 2.4, srgb / 12.92)

    # Each copy's own color, from a picture in which they lie apart.
    apart = np.array([[3, 0, 0, -30, 3 * k - 48, 30] for k in range(30)], float)
    colors = light(apart)[1, 3 * np.arange(30) + 1]
    tints = 1 + np.arange(30) * 0.381966 % 1
    expected = sum((grid == tint).mean(axis=2) * c for tint, c in zip(tints, colors, strict=True))
    assert len(np.unique(grid)) > 10
    assert (np.abs(light(maps) - expected) > 2e-3).sum() <= 12  # corners are rounded


@pytest.mark.every_context
@DRIVERS
def test_a_coastlines_land_lies_within_its_shore(driver):
    system = {"kind": "coastline", "depth": 5, "roughness": 0.9}
    root = gf.load({"system": system}).system.drawing(Arithmetic(), "plain", 4)
    shore = [item[0] for item in items_of(Copy(root), -math.inf) if len(item) == 2]
    ring = np.array([*shore, 1, *root.copies[0].node.corners[2:0:-1]])
    view = ((0.5, 0), 1.3, (80, 60))
    x, y = ((np.arange(4 * side) + 0.5) / 4 - side / 2 for side in view[2])
    z = 0.5 + (x - 1j * y[:, None]) * 1.3 / 80
    turns = sum(np.angle((b - z) / (a - z)) for a, b in zip(ring, np.roll(ring, -1), strict=True))
    expected = (np.rint(turns / 2 / np.pi) % 2).reshape(60, 4, 80, 4).mean(axis=(1, 3))
    found = coverage(system, *view, 0, image_seed=4, engine_driver=driver)
    assert expected.sum() > 200
    assert np.abs(found - expected).sum() <= 6 / 16


def items_of(copy, level):
    """Open one node at a time, and yield the corners of what is left."""
    node = copy.node
    if not node.copies:
        yield [complex(copy.place(z)) for z in node.corners]
    elif node.count > 1 and node.radius <= 2 ** (level / 64):
        if node.stand_in:
            whole = list(items_of(copy._replace(node=node.stand_in), -math.inf))
            yield from [item for item in whole if len(item) > 2] or whole
        else:
            yield [complex(copy.place(z)) for z in node.ends]
    else:
        for part in node.rounded:
            yield from items_of(part.within(copy), level - round(64 * math.log2(part.stretch)))


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("tree-wild", {}),
        ("coastline", {"system.depth": 8}),
        ("meadow", {"system.depth": 6}),
        ("fern", {"system.depth": 4}),
    ],
)
def test_a_flattened_node_is_right_at_every_level_that_it_claims(name, keys):
    root = gf.load(name, keys).system.drawing(Arithmetic(), "plain", 1)
    parts, counts = Parts(root), set()
    for octaves in np.random.default_rng(0).uniform(3, 7, 4):
        flat = parts.flattened(parts.number(root), round(64 * (math.log2(root.radius) - octaves)))
        counts.add(len(flat.geometry))
        for level in (int(max(flat.finest, -5000)), int(flat.coarsest)):
            items = list(items_of(Copy(root), level))
            lines = np.array([item for item in items if len(item) == 2]).reshape(-1, 2)
            corners = sum(rings.sum() for rings, _ in flat.geometry.fills.values())
            assert flat.geometry.ends == pytest.approx(lines)
            assert corners == pytest.approx(sum(sum(item) for item in items if len(item) > 2))
            assert len(flat.geometry) == len(items)
    assert len(counts) > 2


@pytest.mark.parametrize("numbers", [Arithmetic(), PreciseArithmetic()], ids=["float", "exact"])
@pytest.mark.parametrize("name", ["tree-wild", "coastline"])
def test_a_ranks_member_is_the_node_that_its_copies_make(name, numbers):
    rng = np.random.default_rng(2)
    member = gf.load(name, {"system.depth": 13}).system.drawing(numbers, "depth", 5).copies[-1].node
    while member.copies:
        node = Node(member.copies, stand_in=member.stand_in)
        for key in (
            "count",
            "lines",
            "length",
            "step",
            "thinnest",
            "width",
            "ends",
            "box",
            "radius",
        ):
            assert getattr(member, key) == pytest.approx(getattr(node, key)), key
        inner = [copy.node for copy in member.copies if copy.node.copies] or [Node()]
        member = inner[rng.integers(len(inner))]


def test_of_repeated_rows_the_highest_tint_stays():
    rows = np.random.default_rng(0).integers(-1, 2, (500, 4)).astype(np.float32)
    rows[::2] *= -1  # zeros of both signs
    highest = {}
    for a, tint, b, c in rows.tolist():
        highest[a, b, c] = max(highest.get((a, b, c), tint), tint)
    kept = [((a, b, c), tint) for a, tint, b, c in rows[unrepeated(rows, 1)].tolist()]
    assert sorted(kept) == sorted(highest.items())
