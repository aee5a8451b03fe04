"""The books' notations, against a turtle that writes the word out and walks it."""

import math
import pickle
import random
import re

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import gpufractal as gf
from gpufractal.systems.arithmetic import Arithmetic, in_bits
from gpufractal.systems.shapes.drawing import Copy
from gpufractal.systems.shapes.lsystem import derivation


def system(**keys):
    return gf.load({"system": {"kind": "lsystem", **keys}}).system


def word_of(**keys):
    return gf.analyze({"system": {"kind": "lsystem", **keys}}, boxes=False)["word"]


def walked(word, angle, tropism=(0, 0, 0), flat=False):
    """Return the lines, their widths and the polygons of a list of (symbol, arguments...)."""
    frame = np.eye(3) if flat else np.array([[0.0, 0, 1], [-1, 0, 0], [0, -1, 0]])
    place, width, stack, lines, widths, rings, ring = np.zeros(3), 1, [], [], [], [], None
    for symbol, *given in word:
        heading, left, up = frame
        turns = {"+": up, "-": -up, "&": left, "^": -left, "/": heading, "\\": -heading, "|": up}
        if symbol in turns:
            degrees = 180 if symbol == "|" else given[0] if given else angle
            frame = Rotation.from_rotvec(turns[symbol] * math.radians(degrees)).apply(frame)
        elif symbol in "Ff":
            start, place = place, place + heading * (given[0] if given else 1)
            ring = None if ring is None else [*ring, place]
            if symbol == "F":
                lines.append([start, place])
                widths.append(width)
                frame = Rotation.from_rotvec(np.cross(heading, tropism)).apply(frame)
        elif symbol == "$" and np.linalg.norm(level := np.cross([0, 0, 1], heading)) > 1e-9:
            level /= np.linalg.norm(level)
            frame = np.array([heading, level, np.cross(heading, level)])
        elif symbol == "!":
            width = given[0] if given else width * 0.7
        elif symbol == "[":
            stack.append((place, frame, width))
        elif symbol == "]":
            place, frame, width = stack.pop()
        elif symbol in "{}":
            rings, ring = (rings, []) if symbol == "{" else ([*rings, ring], None)
    return np.array(lines), np.array(widths) / max(widths), rings


def grown(word, rules, depth):
    """`rules` are words, or functions from arguments to a list of modules."""
    for _ in range(depth):
        made = (rules.get(symbol, lambda *x, s=symbol: [(s, *x)]) for symbol, *_ in word)
        pairs = zip(made, word, strict=True)
        word = [m for r, (_, *x) in pairs for m in (r if isinstance(r, str) else r(*x))]
    return word


def lines_of(drawn):
    def flat(copy):
        if not copy.node.copies:
            yield [[z.real, z.imag, 0] for z in map(copy.place, copy.node.corners)], copy.width
        for part in copy.node.copies:
            yield from flat(part.within(copy))

    if drawn.in_space:
        lines = drawn.model("plain", 0).lines
        return lines.corners, lines.widths
    return map(np.array, zip(*flat(Copy(drawn.drawing(Arithmetic(), "plain", 0))), strict=True))


def assert_walks(drawn, *arguments, **keys):
    (lines, widths), expected = lines_of(drawn), walked(*arguments, **keys)
    assert np.allclose(lines, expected[0], rtol=0, atol=1e-9 * np.abs(lines).max())
    assert np.allclose(widths, expected[1])


@pytest.mark.parametrize("seed", range(24))
def test_random_parametric_rules_draw_what_a_plain_turtle_does(seed):
    luck, flat = random.Random(seed), seed % 3 == 0
    symbols = "FFAABf+-|!" + ("" if flat else "&^/\\" + "$" * (seed % 2))
    tropism = [0.1, -0.05, -0.2] if seed % 6 == 2 else [0, 0, 0]

    def made():
        word = [("F", 1), ("+" if flat else "&", 25)]
        for symbol in luck.choices(symbols, k=7):
            bare = symbol in "|$" or (symbol not in "AB" and luck.random() < 0.3)
            factor = luck.choice([0.5, 0.8]) if symbol in "FABf!" else luck.randint(-70, 70)
            word.append((symbol,) if bare else (symbol, factor))
        cut = luck.randrange(2, 8)
        return [*word[:cut], ("[",), ("A", 0.6), *word[cut : cut + 2], ("]",), *word[cut + 2 :]]

    def text(word):
        return "".join(s + (f"({x[0]}*x)" if x else "") for s, *x in word)

    def at(word, x):
        return [(s, *(x * factor for factor in factors)) for s, *factors in word]

    large, small, other = made(), made(), made()
    printed = f"A(x) : x > 0.45 -> {text(large)}\nA(x) -> {text(small)}\nB(x) -> {text(other)}"
    rules = {"A": lambda x: at(large if x > 0.45 else small, x), "B": lambda x: at(other, x)}
    drawn = system(axiom="A(1)", rules=printed, angle=33, depth=3, tropism=tropism)
    assert drawn.in_space != flat
    assert_walks(drawn, grown([("A", 1)], rules, 3), 33, tropism, flat)


HONDA = """n = 5
#define r₁ 0.9    /* contraction ratio for the trunk */
#define r2 0.6    /* and for branches */
#define a0 45
#define a2 45
#define d 137.5
#define wr 0.707
ω : A(1,10)
p1 : A(l,w) : * → !(w)F(l)[&(a0)B(l∗r2,w∗wr)]/(d)A(l∗r1,w∗wr)
p2 : B(l,w) : * → !(w)F(l)[−(a2)$C(l*r2,w*wr)]
                  C(l*r1,w*wr)
p3 : C(l,w) : * → !(w)F(l)[+(a2)$B(l*r2,w*wr)]B(l*r1,w*wr)
""".replace("\n", "\r\n")


@pytest.mark.parametrize("r2", [0.6, 0.8])
def test_hondas_tree_can_be_typed_as_it_is_printed(r2):
    def fork(turns, side, between, main):
        return lambda s, w: [
            *[("!", w), ("F", s), "[", *turns, (side, s * r2, w * 0.707), "]"],
            *[*between, (main, s * 0.9, w * 0.707)],
        ]

    rules = {
        "A": fork([("&", 45)], "B", [("/", 137.5)], "A"),
        "B": fork([("-", 45), "$"], "C", [], "C"),
        "C": fork([("+", 45), "$"], "B", [], "B"),
    }
    drawn = system(rules=HONDA, params={"r2": r2} if r2 != 0.6 else {})
    assert_walks(drawn, grown([("A", 1, 10)], rules, 5), 0)
    assert drawn.cautions_as_given() == []
    assert gf.Scene.from_toml(gf.Scene(drawn).to_toml()).system == pickle.loads(pickle.dumps(drawn))


def test_hilberts_curve_visits_each_cell_of_a_cube_once():
    lines, _ = lines_of(gf.load("hilbert-3d").system)
    points = np.vstack([lines[:1, 0], lines[:, 1]])
    assert np.array_equal(lines[1:, 0], lines[:-1, 1])
    assert len(np.unique(points, axis=0)) == 512 and np.ptp(points, axis=0).tolist() == [7, 7, 7]


def test_the_bush_has_the_leaves_of_a_plain_turtle():
    drawn = gf.load("leafy-bush", {"system.depth": 4}).system
    word = grown("A", dict(re.findall(r"(\w) -> (.*)", drawn.rules)), 4)
    assert_walks(drawn, word, 22.5)
    leaves, _, _, places = map(np.concatenate, zip(*drawn.model("plain", 0).polygons, strict=True))
    assert np.allclose(leaves[places.argsort()], walked(word, 22.5)[2])


@pytest.mark.parametrize(
    ("keys", "word"),
    [
        (
            {
                "axiom": "B(2)A(4,4)",
                "rules": "A(x,y) : y <= 3 -> A(x*2,x+y)\nA(x,y) : y > 3 -> B(x)A(x/y,0)\n"
                "B(x) : x < 1 -> C\nB(x) : x >= 1 -> B(x-1)",
                "depth": 3,
            },
            "CB(2)A(4,3)",
        ),
        ({"axiom": "A(0)A(1)A(2)", "rules": {"A(t):t=0|t>1&t!=3": "B"}, "depth": 1}, "BA(1)B"),
        ({"axiom": "baaaa", "rules": "b -> a\nb < a -> b", "depth": 3}, "aaaba"),
        ({"axiom": "b[+a]a[-a]a", "rules": "#ignore: +-\nb < a -> b", "depth": 1}, "b[+b]b[-a]a"),
        ({"axiom": "a[+b]a[-a]b", "rules": "#ignore: +-\na > b -> b", "depth": 1}, "a[+b]b[-a]b"),
        (
            {"axiom": "ABC[DE][SG[HI[JK]L]MNO]", "rules": "BC < S > G[H]M -> x", "depth": 1},
            "ABC[DE][xG[HI[JK]L]MNO]",
        ),
        (
            {
                "axiom": "A(4)B(5)C(6)",
                "rules": "A(x) < B(y) > C(z) : x+y+z > 10 -> E((x+y)/2)F((y+z)/2)",
                "depth": 1,
            },
            "A(4)E(4.5)F(5.5)C(6)",
        ),
        ({"axiom": "+F-", "rules": "* < + > * → −\n* < - > * → +\nF → ε", "depth": 1}, "-+"),
        ({"rules": "n = 1, δ = 90°\nF-F\np : F → F + F"}, "F+F-F+F"),
        ({"rules": "n=2\nω: plant\nplant → stem [ plant ]\nstem → F"}, "F[stem[plant]]"),
    ],
)
def test_words(keys, word):
    assert word_of(**keys) == word


@pytest.mark.parametrize(
    "rules",
    [
        "A .75→ F\nA .25→ G",
        "A (0.75) -> F\nA (0.25) -> G",
        "A -> (.75) F\nA -> (.25) G",
        "A -> F : 3\nA -> G : 1",
        "A -> F : 3\nA -> G : 1\nx < y -> x",
        {"A": [[3, "F"], [1, "G"]]},
    ],
)
def test_chances_in_each_spelling(rules):
    drawn = system(axiom="A" * 20, rules=rules, turtle="abop")
    words = (derivation.Derivation(drawn.productions, Arithmetic(), k).word(1) for k in range(60))
    assert sum(word.counts["F"] for word in words) / 1200 == pytest.approx(0.75, abs=0.05)


def test_subscripts_cuts_and_marked_corners():
    dragon = system(rules="n=6, δ=90°\nω: Fl\nFl → Fl+Fr+\nFr → −Fl−Fr")
    word = grown("l", {"l": "l+r+", "r": "-l-r"}, 6)
    assert_walks(dragon, ["F" if s in "lr" else s for s, *_ in word], 90, flat=True)
    shed = system(axiom="F[+FA[F]F]-F", rules="A -> F%[F]", depth=1)
    assert_walks(shed, "F[+FF]-F", 90, flat=True)
    leaf = system(axiom="{.A(3)}", rules="A(t) : t > 0 -> f[+G(t).]A(t-1)", depth=3, move="")
    *_, face = leaf.drawing(Arithmetic(), "plain", 0).copies[0].node.copies[0].node.copies
    assert np.allclose(face.node.corners, [0, 3j, 2j, 1j])


def test_equal_arguments_share_their_work_to_any_depth(monkeypatch):
    monkeypatch.setattr(derivation, "MOST_MODULES", 15_000)
    rules = "#define h sqrt(0.21)\nF(x) -> F(x*0.3)+F(x*h)--F(x*h)+F(x*0.7)"
    with in_bits(256) as numbers:
        node = system(axiom="F(1)", rules=rules, depth=40).drawing(numbers, "plain", 0)
        last = Copy(node)
        while last.node.copies:
            last = last.node.copies[-1].within(last)
        assert node.count == 4**40 and abs(last.place(1) - 1) < 1e-60


def test_a_small_letter_follows_its_capital_for_lintons_turtle():
    small = system(axiom="A", rules={"A": "+bS-aSa-Sb+", "B": "-aS+bSb+Sa-"}, turtle="linton")
    ours = gf.load("hilbert", {"system.depth": 4}).system
    assert np.array_equal(*(next(lines_of(s)) for s in (small.changed({"depth": 4}), ours)))
    mixed = system(axiom="F", rules={"F": "F+f-F"}, turtle="linton", depth=2)
    assert_walks(mixed, "F+-F+F+-F-F+-F", 90, flat=True)


@pytest.mark.parametrize(
    ("keys", "same", "hint"),
    [
        ({"rules": {"F": "F+(60)F"}}, "F+F", '"abop" reads them'),
        ({"rules": {"F": "F&F^/\\F"}}, "FFF", '"abop" reads turns'),
        ({"axiom": "(&", "rules": {"(": "F+", "&": "F"}}, "F+F", ""),
        ({"rules": {"F": "F+/"}, "draw": "F/"}, "F+F", ""),
        ({"axiom": "Aa", "rules": {"A": "F+F"}}, "F+F", '"linton"'),
        ({"axiom": "Aa", "rules": {"A": "F+", "a": "Ff"}}, "F+F", ""),
    ],
)
def test_without_the_key_such_symbols_stay_plain(keys, same, hint):
    drawn = system(**{"axiom": "F", "depth": 1, **keys})
    assert_walks(drawn, same, 90, flat=True)
    notes = " ".join(drawn.cautions_as_given())
    assert hint in notes and bool(hint) == bool(notes)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rules": "F -> F(x)"}, "'F -> F(x)': column 1: unknown name 'x'"),
        ({"rules": "F -> F(1"}, "never closed"),
        ({"rules": f"n={10**400}\nF -> FF"}, "n may be at most"),
        ({"rules": "F -> F[F"}, "must balance"),
        ({"rules": "F -> FF\nG = GG"}, "with an arrow"),
        ({"rules": "F -> FF\nF -> F+F"}, "for the same modules"),
        ({"rules": "F(1) -> FF"}, "distinct names"),
        ({"rules": "w: F\nF -> FF"}, "keep one"),
        ({"rules": "δ=20\nF -> FF", "angle": 30}, "keep one"),
        ({"rules": "F -> FF", "turtle": "fractint"}, "abop"),
        ({"rules": "F -> FF", "axiom": ""}, "is missing"),
        ({"rules": {"F": "FF"}, "params": {"a": 1}}, "abop"),
        ({"rules": {"f": "FF"}, "turtle": "linton"}, "capital"),
        ({"axiom": "F(1)", "rules": "F(x) -> F(1/(x-1))"}, "no finite real number at x = 1"),
        ({"rules": "F -> F&F", "depth": 60}, "the limit is 1,000,000"),
        ({"rules": "F -> F&$F", "depth": 60}, "one by one"),
        ({"axiom": "F(1)", "rules": "F(x) -> F(2x)F(2x+1)", "depth": 24}, "one by one"),
    ],
)
def test_faults_are_named(keys, message, monkeypatch):
    monkeypatch.setattr(derivation, "MOST_MODULES", 2000)
    with pytest.raises(gf.InputError, match=re.escape(message)):
        system(**{"axiom": "F", "depth": 2, **keys}).outline()


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"rules": "F -> F~F"}, "'~'"),
        ({"axiom": "FA(1)", "rules": "A(x,y) -> F"}, "never applies"),
        ({"rules": "F -> F(ab)", "params": {"a": 1, "ab": 2}}, "'a', which no rule uses"),
    ],
)
def test_what_has_no_effect_is_named(keys, named):
    assert named in " ".join(system(**{"axiom": "F", **keys}).cautions_as_given())


def test_a_drawing_in_space_that_overflows_is_refused():
    growing = system(axiom="A(1)", rules="A(x) -> F(x)&F(x)A(min(1e10 x, 1e298))", depth=40)
    for drawn in (growing, system(axiom="F(1e308)F(1e308)&F", turtle="abop")):
        with pytest.raises(gf.InputError, match="grows beyond"):
            drawn.model("plain", 0)


def test_productions_may_be_a_list_of_lines():
    lines = ["A(s) : s > 0.3 -> F(s)[+A(s/2)]", "B -> A(1)"]
    listed, joined = (
        gf.load({"system": {"kind": "lsystem", "axiom": "B", "rules": rules}})
        for rules in (lines, "\n".join(lines))
    )
    assert listed == joined


def test_an_automatic_depth_hides_no_fault():
    with pytest.raises(gf.InputError, match="no finite real number"):
        system(axiom="A(1)", rules="A(s) -> F(s/0)").automatic()
