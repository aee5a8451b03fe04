"""Fractint's .ifs files, and tables of coefficients."""

import random
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.formats.foreign import table
from gpufractal.formats.foreign.fractint import ifs
from gpufractal.formats.sources import list_entries
from gpufractal.systems.arithmetic import Arithmetic
from tests.samples import SAMPLES, needs_samples

ROWS = [[0.5, -0.25, 0.125, 0.4, 1, 2, 0.25], [0.2, 0, 0.1, -0.5, 0, 1.5, 0.75]]
ONE, TWO = "0.5 -0.25 0.125 0.4 1 2 0.25", "0.2 0 0.1 -0.5 0 1.5 0.75"
BARE = f"{ONE}\n{TWO}\n"
HEADED = f"a b c d e f p\n{BARE}"
TABLES = [
    *(text.replace(" ", s) for text in (BARE, HEADED) for s in (" ", ",", ", ", ";", "\t", " & ")),
    *(HEADED.replace(" ", s).replace(".", ",") for s in " ;\t"),
    f"Table 3.8.3: a fern, 1988\n\nw A B C D E F P Portion made\nw1 {ONE} Stem\nw2 {TWO} Left leaf",
    f"Map no. a b c d e f p\n1 {ONE}\n2 {TWO}\nTotal 1\nSource: page 86",
    f"1 {ONE}\n2 {TWO}",
    f"a b c d e f p\nw1: {ONE} # the 1st\nw 2: {TWO}".replace("w 2", "w_2"),
    f"  a b c d e f p\n 0 {ONE}\n 1 {TWO}\n        1\n".replace(" ", ","),
    f"map a b c d e f p\n1 {ONE}\n2 {TWO}".replace(" ", ";"),
    "p;a;b;e;c;d;f\n25 %;1/2;−¼;1;1/8;,4;2\n75%;2E-1;0;0;0,1;–½;3/2\n;;;;;;",
    'sep=,\na,b,c,d,e,f,p\n"0,5","-0,25","0,125","0,4",1,2,"0,25"\n' + TWO.replace(" ", ","),
    "|a₁₁|a₁₂|a₂₁|a₂₂|b₁|b₂|Prob.|\n|--|--|\n" + f"|{ONE}|\n|{TWO}|".replace(" ", "|"),
    HEADED.replace("-0.25", "(0.25)").replace("5", "\uff15"),
    f"[[{ONE}],\n[{TWO}]]".replace(" ", ", "),
]
ENTRIES = [
    f"mail\nx {{ ; note\n{BARE}}}",
    f"x {{ {ONE} {TWO}}}",
    f"x\n; note\n\n{{ ; note\n{BARE}}}",
    f"see the notes\n{{ prose }}\n{{ prose }}\ncomment\n{{ prose }}\nx {{\n{BARE}}}",
    "x{\n" + BARE.replace(" ", "\n") + "}",
    "x {\n" + BARE.replace(".", ",") + "}",
    "x {\n" + BARE.replace(" ", ", ") + "}",
    f"; old\n{BARE}\n\x1a",
    HEADED,
]


def rows_of(system):
    matrices = system.matrices(Arithmetic())
    linear = matrices[:, :, :-1].reshape(len(matrices), -1)
    weights = system.probabilities if system.probabilities != "auto" else [0] * len(matrices)
    return np.column_stack([linear, matrices[:, :, -1], [float(p) for p in weights]]).tolist()


def read(module, text):
    return module.entries(text, Path("x"))[0].read()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        *((name, text) for text in TABLES for name in ("x.csv", "x.txt")),
        *((name, text) for text in ENTRIES for name in ("x.ifs", "x.IFS")),
        ("x.txt", ENTRIES[0]),
    ],
)
def test_every_spelling_gives_the_same_maps(tmp_path, name, text):
    (tmp_path / name).write_text(text, "utf-8")
    assert rows_of(gf.load(tmp_path / name).system) == ROWS


@pytest.mark.parametrize("text", ["x(3d) {\n%s\n}", "x (3D){\n%s\n}", "x (3D)\n{\n%s\n}", "%s"])
def test_maps_in_space_go_by_rows(text):
    row = [0.5, 0.01, 0.02, 0.03, 0.4, 0.04, 0.05, 0.06, 0.3, 7, 8, 9, 0.5]
    lines = "\n".join([" ".join(map(str, row))] * 2)
    assert rows_of(read(ifs, text % lines).scene.system) == [row, row]
    assert rows_of(read(table, lines).scene.system) == [row, row]


@pytest.mark.parametrize(
    ("given", "chances", "warns"),
    [((0.2, 0.3, 0.1), (0.2, 0.3, 0.5), False), ((0.6, 0.6, 0.6), (0.6, 0.4, 0), True)],
)
def test_fractint_deals_probabilities_out_and_tables_weigh_them(given, chances, warns):
    rows = "\n".join(f".5 0 0 .5 {k} 0 {p}" for k, p in enumerate(given))
    scene, dropped = read(ifs, f"x {{\n{rows}\n}}")
    assert tuple(map(float, scene.system.probabilities)) == chances
    assert ("map 3" in "".join(dropped)) == warns
    assert tuple(map(float, read(table, rows).scene.system.probabilities)) == given


@pytest.mark.parametrize("count", [2, 7])  # seven rows of six are as long as six of seven
@pytest.mark.parametrize("separator", [" ", ", ", ","])
def test_rows_may_all_lack_the_probability(count, separator):
    rows = [[0.25, 0, 0.125, 0.25, k, 0.125] for k in range(count)]
    lines = "\n".join(separator.join(map(str, row)) for row in rows)
    system = read(ifs, f"x {{\n{lines}\n}}").scene.system
    assert system.probabilities == "auto"
    assert [row[:6] for row in rows_of(system)] == rows


def test_further_words_tell_entries_of_one_name_apart():
    text = "".join(f"{name} {{\n{BARE}}}\n" for name in ("Koch curve", "koch flake", "Fern 2"))
    assert [e.name for e in ifs.entries(text, Path("x"))] == ["Koch curve", "koch flake", "Fern"]


def test_a_faulty_scene_is_no_table(tmp_path):
    (tmp_path / "x.toml").write_text('[sytem]\nkind = "ifs"\nmaps = [\n[0.5, 0, 0, 0.5, 0, 0]]')
    with pytest.raises(gf.InputError, match="sytem"):
        gf.load(tmp_path / "x.toml")


def test_a_long_table_is_framed_in_little_memory():
    shifts = np.random.default_rng(0).random((1000, 2))
    system = read(table, "\n".join(f".01 0 0 .01 {x} {y}" for x, y in shifts)).scene.system
    tracemalloc.start()
    corner, peak = system.outline().max(axis=0), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert corner == pytest.approx(shifts.max(axis=0) / 0.99)
    assert peak < 100e6


def test_scales_and_angles():
    scene, _ = read(table, "r s θ φ e f\n0.5 √2/4 30° 90 1 2")
    expected = [3**0.5 / 4, -(2**0.5) / 4, 0.25, 0, 1, 2, 0]
    assert rows_of(scene.system)[0] == pytest.approx(expected)


def test_titles_part_tables():
    found = table.entries(f"Fern\n{HEADED}Tree\n{TWO}", Path("x"))
    assert [(e.name, rows_of(e.read().scene.system)) for e in found] == [
        *(("Fern", ROWS), ("Tree", ROWS[1:]))
    ]


@pytest.mark.parametrize(
    ("module", "text", "message"),
    [
        (ifs, f"x {{\n{ONE}\n.5 0\n}}", "line 3: there are 9 numbers"),
        (ifs, f"x {{\n{ONE}", "line 2: .*no closing"),
        (ifs, f"x {{\n{ONE} oops\n}}", "line 2: 'oops' is not a number"),
        (ifs, "x {\n" + (".01 " * 13 + "\n") * 7 + "}", r"line 2: .*\(3D\)"),
        (ifs, f"x {{\n{ONE}\n" + ".1 0 0 .1 0 .1\n" * 7 + "}", "line 3: this row has 6"),
        (ifs, "x {\n.5, 0,0, .5, 0, 0, .5\n.5, 0,0, .5, 1, 0, .5\n}", "comma"),
        (ifs, "x {" + "\n" * 2_000_001, "over 2,000,000 lines"),
        (ifs, "x {\n" + ".1 " * 13 + "}", r"\(3D\)"),
        (ifs, "x {\n.5 0 0 .5 0 0 1\n.5 0 0 .5 1 0 1\n}", "only one map"),
        (table, HEADED.replace(" ", ",").replace(".", ","), "line 2: .*decimals have a comma"),
        (table, BARE.replace(" ", ",").replace(".", ","), "line 1: .*decimals have a comma"),
        (table, "0,5,0,0,0,5,0,5,0,5\n0,5,0,0,0,5,0,0", "decimals have a comma"),
        (table, "0,5,0,1,0,1,0,5,0,5,0,5\n0,5,0,1,0,1,0,5,1,5,0,5", "decimals have a comma"),
        (table, HEADED + "0.5", "line 4: .*no number for b"),
        (table, HEADED + "O.5 0 0 .5 0 0 1", "line 4"),
        (table, f"O.5 0 0 .5 0 0 1\n{ONE}", "line [12]"),
        (table, "O.5 0 0 .5 0 0 .5\nO.5 0 0 .5 0 1 .5", "line 1: .*O.5"),
        (table, HEADED.replace("0.4", "0.4x"), "line 2: d is '0.4x'"),
        (table, HEADED.replace("c ", ""), "line 1: .*no column c"),
        (table, HEADED.replace("0.75", "-1"), "negative"),
        (table, "name,age\nAda,36", "no table"),
        (table, BARE * 10_000, "at most"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_faults_are_named(module, text, message):
    with pytest.raises(gf.InputError, match=message):
        read(module, text)


@pytest.mark.parametrize(("module", "texts"), [(table, TABLES), (ifs, ENTRIES)])
def test_mutations_give_a_scene_or_our_error(module, texts):
    rng, scenes = random.Random(2), 0
    pieces = [*'{}"\n\t;,|%/-e√½² ', "", "", "1e999", "/0", "nan", "a", "9" * 500]
    for _ in range(400):
        text = list(rng.choice(texts))
        for _ in range(rng.randint(1, 3)):
            text[rng.randrange(len(text))] = rng.choice(pieces)
        try:
            scenes += read(module, "".join(text)).scene.system.kind == "ifs"
        except gf.InputError:
            continue
    assert 10 < scenes < 390


@needs_samples
def test_every_sample_is_read():
    rows = [row for path in (SAMPLES / "ifs").iterdir() for row in list_entries(str(path))]
    assert [row["kind"] for row in rows] == ["ifs"] * 42
