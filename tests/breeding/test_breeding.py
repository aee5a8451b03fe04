"""Mutants and hybrids. Nothing here draws."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.breeding.crosses import CROSSES, Mating
from gpufractal.breeding.heredity import Heir, heirs_of, joined
from gpufractal.breeding.likeness import Likeness
from gpufractal.breeding.mutations import MUTATIONS, Mutator
from gpufractal.breeding.offspring import _child
from gpufractal.systems.points.flame.genes import Dice
from gpufractal.systems.points.flame.transform import Transform

GASKET = [
    {"map": [0.55, 0, 0, 0.55, x, y], "color": color, "opacity": 0.9 + color / 10}
    for x, y, color in ((0, 0, 0), (0.5, 0, 0.5), (0, 0.5, 1))
]
# The last two are a linked pair, and the first has a factor on the symmetry's transform.
LINKED = [
    {"color": 0.1, "xaos": [2, 3, 1, 0, 7]},
    {"color": 0.2, "xaos": [5, 0, 1, 0]},
    {"color": 0.3, "xaos": [0, 0, 0, 1]},
    {"color": 0.4, "xaos": [1, 4, 1, 0]},
]
OWN_KEYS = {
    **{kind: {"map"} for kind in ("maps", "one-map")},
    **{key: {key} for key in ("post", "xaos")},
    **{kind: {"variations", "params"} for kind in ("variations", "parameters")},
    "weights": {"weight"},
    "colors": {"color", "color_speed"},
}


def flame(transforms, **system):
    return gf.load({"system": {"kind": "flame", "transforms": transforms, **system}})


def mutant(scene, kind, seed=0, strength=0.5):
    return scene.replace(MUTATIONS[kind](Mutator(scene.system, Dice(seed), strength, (), 0, 1)))


def factors(scene):
    """Xaos between transforms that are known by their colors."""
    own = scene.system.transforms
    padded = ((t, (*t.xaos, *[1] * len(own))) for t in own)
    return {(t.color, u.color): x for t, row in padded for u, x in zip(own, row, strict=False)}


@pytest.mark.parametrize("kind", MUTATIONS)
def test_a_mutation_changes_its_own_keys_alone(kind):
    parent = flame(GASKET, gamma=2.2, turn=10).replace({"view.span": 3, "color.offset": 0.1})
    child = mutant(parent, kind)
    assert gf.Scene.from_toml(child.to_toml()) == child != parent
    own = {"final": ["system.final"], "palette": ["color.palette"]}.get(kind, ["system.transforms"])
    assert child.replace(dict.fromkeys(own) | {"system.symmetry": 1}) == parent.replace(
        dict.fromkeys(own)
    )
    if kind in OWN_KEYS:
        for old, new in zip(parent.system.transforms, child.system.transforms, strict=True):
            assert {k for k, v in new.written.items() if v != old.written[k]} <= OWN_KEYS[kind]


@pytest.mark.parametrize("kind", [*OWN_KEYS, "remove"])
def test_a_symmetry_that_is_spelled_out_stays_whole(kind):
    parent = flame([*GASKET, {"map": [-1, 0, 0, 1, 0, 0], "color_speed": 0}])
    lasts = {mutant(parent, kind, seed).system.transforms[-1] for seed in range(8)}
    assert lasts == {parent.system.transforms[-1]}


def test_maps_move_in_proportion_to_the_strength():
    def moved(strength):
        pairs = zip(
            mutant(flame(GASKET), "maps", 1, strength).system.transforms, GASKET, strict=True
        )
        return np.linalg.norm([np.subtract(new.map, old["map"]) for new, old in pairs])

    assert moved(0.8) / moved(0.1) == pytest.approx(8, rel=0.15)


@pytest.mark.parametrize("seed", range(6))
def test_xaos_between_a_parents_transforms_outlives_renumbering(seed):
    first = flame(LINKED, symmetry=2)
    second = flame([{"color": 0.7, "xaos": [0, 6]}, {"color": 0.8, "xaos": [8, 9]}])
    known = factors(first) | factors(second)
    children = [mutant(first, "add", seed), mutant(first, "symmetry", seed)]
    for kind in ("union", "alternate"):
        changes = CROSSES[kind](Mating(first, second, Dice(seed), 0.5))
        children.append(first.replace(changes | {"system.symmetry": 2}))
        assert {t.color > 0.5 for t in children[-1].system.transforms} == {False, True}
    for child in children:
        shared = factors(child).keys() & known.keys()
        assert shared
        assert all(factors(child)[pair] == known[pair] for pair in shared)


def test_a_stranger_stays_out_of_a_linked_pair_and_the_symmetry_keeps_its_factor():
    parent = flame(LINKED, symmetry=2).system
    first, _, *pair = heirs_of(parent)
    rows = [t.xaos for t in joined([Heir(Transform()), first, *pair], [parent])]
    assert rows == [(1, 1, 1, 0), (1, 2, 1, 0, 7), (0, 0, 0), (1, 1, 1, 0)]


def test_an_interpolated_child_lies_between_its_parents():
    first, second = (flame([{"color": x, "map": [x, 0, 0, x, 0, 0]}] * 2) for x in (0.2, 0.8))
    child = first.replace(CROSSES["interpolate"](Mating(first, second, Dice(0), 0.5)))
    for transform in child.system.transforms:
        assert 0.2 < transform.color < 0.8
        assert 0.2 < transform.map[0] == pytest.approx(transform.map[3]) and transform.map[0] < 0.8


def test_a_seed_repeats_its_children_whatever_their_count():
    three, two = (gf.mutate(flame(GASKET), count, seed=5) for count in (3, 2))
    assert list(two) == list(three[:2])
    assert len({*map(gf.Scene.to_toml, three), three.parent.to_toml()}) == 4
    assert gf.mutate(flame(GASKET).replace({"image.seed": 5}), 1)[0].system == two[0].system
    assert gf.mutate(flame(GASKET), 1, seed=6)[0] != two[0]


def test_children_that_leave_the_view_are_passed_over():
    parent = flame(GASKET).replace({"view.center": [0.55, 0.55], "view.span": [1.1, 1.1]})
    least = 0.7 * min(1, *Likeness(parent).marks.values())
    blind = (Likeness(mutant(parent, "one-map", seed, 1)) for seed in range(8))
    assert any(min(each.marks.values()) < least for each in blind)
    for child in gf.mutate(parent, 4, strength=1, kinds="one-map"):
        assert child.view == parent.view
        assert min(Likeness(child).marks.values()) >= least


def test_a_hybrid_brings_the_parameters_of_its_formulas():
    second = flame([*GASKET[:1], {"formula": "k z^2 + 0.3"}], params={"k": 0.4})
    children = gf.cross(flame(GASKET), second, 2, kinds=["interpolate"])
    assert all(child.system.params == second.system.params for child in children)


def test_own_variations_go_where_they_are_used_and_must_not_clash():
    def parent(name, program):
        own = {name: {"program": program}}
        return flame([t | {"variations": {name: 1}} for t in GASKET], variations=own)

    first, second = parent("sin", "out = w*p"), parent("bent3", "out = w*sin(p)")
    [child] = gf.cross(first, second, 1, kinds="union")
    assert child.system.variations.keys() == {"sin", "bent3"}
    assert not _child(first, {"system.transforms": GASKET}).system.variations
    for other in (parent("sin", "out = p"), flame([{"variations": {"post_sin": 1}}])):
        with pytest.raises(gf.InputError, match=r"different programs for .*sin"):
            gf.cross(first, other, 1, kinds="union")


def test_only_the_variations_that_are_named_come_in():
    [child] = gf.mutate(flame(GASKET), 1, kinds="variations", variations="Swirl")
    assert child.system.variations_used() == {"linear", "swirl"}


def test_a_kind_that_runs_out_of_children_says_so():
    with pytest.warns(gf.FractalWarning) as caught:
        assert len(gf.mutate(flame(GASKET), 5, kinds="remove")) == 3
    assert "only 3 different children" in str(caught[0].message)
    assert "1 is a point or a line" in str(caught[1].message)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("fern", {}, "only flames breed, not kind ifs"),
        ("flame-koi", {"kinds": "mapz"}, "kinds: .*maps"),
        ("flame-koi", {"variations": "swril"}, "variations: unknown variation 'swril'.*swirl"),
        ("flame-koi", {"strength": 2}, "strength: "),
        ("flame-koi", {"seed": -1}, "seed: "),
        ("flame-koi", {"count": 0}, "count: "),
        (flame(GASKET[:2]), {"kinds": "remove"}, "none of them gives this flame a child"),
    ],
)
def test_bad_requests_are_refused(source, options, message):
    with pytest.raises(gf.InputError, match=message):
        gf.mutate(source, **options)
