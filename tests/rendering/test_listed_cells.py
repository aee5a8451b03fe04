"""Sheets that list their cells, and taking one of those as a source."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.formats.sources import list_entries
from gpufractal.scene.grid import grid_of

NEAR = {"view.span": "0.5", "color.palette": "magma"}
CELLS = [{"name": "far", "system.iterations": 20}, {"name": "near", **NEAR}]


def test_a_cell_has_all_its_keys_and_is_a_source_by_number_or_name(tmp_path):
    plain = gf.load("mandelbrot", {"image.size": (160, 80)})
    picture = gf.render(plain.replace({"figure.sheet": {"cells": CELLS}}))
    grid = grid_of(picture.scene.figure.sheet, (160, 80))
    (left, top), alone = grid.corner(1), gf.render(plain.replace(NEAR | {"image.size": grid.cell}))
    assert np.array_equal(picture.pixels[top:, left:][: grid.cell[1], : grid.cell[0]], alone.pixels)
    picture.save(path := tmp_path / "sheet.png")
    assert gf.load(path) == picture.scene
    assert gf.load(f"{path}:2") == gf.load(f"{path}:near") == plain.replace(NEAR)
    assert [entry["name"] for entry in list_entries(str(path))] == ["far", "near"]
    with pytest.raises(gf.InputError, match="no entry '3'"):
        gf.load(f"{path}:3")


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ({"cells": []}, "lists 1 to 144 tables"),
        ({"cells": [NEAR]}, "lists 1 to 144 tables"),
        ({"cells": CELLS, "view.span": [1]}, "stands alone"),
        ({"cells": [{"name": "a", "image.size": 9}]}, "belongs to the whole sheet"),
        ({"cells": [CELLS[0], {"name": "a", "view.spam": 1}]}, "the cell 'a'.*view.span"),
    ],
)
def test_bad_cells_are_refused(sheet, message):
    with pytest.raises(gf.InputError, match=message):
        gf.render(gf.load("mandelbrot", {"figure.sheet": sheet}))
