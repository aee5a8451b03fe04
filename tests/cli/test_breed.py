"""From a sheet of children to one of them, and on."""

from pathlib import Path

import gpufractal as gf

SMALL = "--size 128x64 --set system.quality=500"


def test_a_child_of_a_saved_sheet_is_the_one_that_python_gives(cli):
    assert cli(f"mutate flame-koi {SMALL} -n 2 --kinds maps --seed 4").out == "mutants.png\n"
    parent = gf.load("flame-koi", {"image.size": (128, 64), "system.quality": 500, "image.seed": 4})
    brood = gf.mutate(parent, 2, kinds="maps")
    assert [gf.load(f"mutants.png:{number}") for number in (1, 2)] == list(brood)
    assert "FILE:3" in cli("mutate mutants.png", status=2).err
    cli("render mutants.png -o pack.flame")
    for number, child in enumerate(brood, 1):
        written = gf.load(f"pack.flame:{number}").system
        assert [t.map for t in written.transforms] == [t.map for t in child.system.transforms]
    cli("cross mutants.png:2 flame-frost -n 1 -o child.toml")
    assert gf.load("child.toml") == gf.cross(brood[1], "flame-frost", 1)[0]


def test_the_seed_of_the_children_does_not_replace_a_saved_random_flame(cli):
    Path("three.toml").write_text(cli("show medallion-flame --seed 3").out, "utf-8")
    cli("mutate three.toml --seed 1 --kinds palette -n 1 -o child.toml")
    expected = gf.load("three.toml").system.seeded(3)["system.transforms"]
    assert gf.load("child.toml").system.transforms == expected
