"""L-systems that do not draw what they seem to, and drawings that are far too large."""

import pytest

import gpufractal as gf
from gpufractal.errors import collected_warnings
from gpufractal.formats.presets import preset_files
from gpufractal.systems.shapes.constructions import Tree

GOSPER = {"F": "F-H--H+F++FF+H-", "H": "+F-HH--H-F++F+H"}


def cautions(**keys):
    system = {"kind": "lsystem", "axiom": "F", "depth": 1, **keys}
    with collected_warnings() as messages:
        gf.compute({"system": system, "image": {"size": [8, 8]}})
    return "\n".join(messages)


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"rules": {"F": "F+(60)F-(120)F"}}, "'+(60)', are not read"),
        ({"rules": {"F": "F&F^F"}}, "'&', '^'"),
        ({"rules": {"F": "F2+F@F"}}, "'2', '@'; turtle"),
        ({"rules": {"F": "F{F}"}, "turtle": "fractint"}, "'{', '}'"),
        ({"rules": {"F": "F[+L]"}, "colors": {"L": "green"}}, "'L' has a color"),
        ({"rules": GOSPER}, "system.draw = 'FH'"),
        ({"rules": {"F": "F+B+F", "B": "BB"}}, "'B' grows like a line"),
        ({"axiom": "A", "rules": {"A": "A+B"}}, "'B' has no rule"),
        ({"axiom": "A", "rules": {"A": "A+F"}, "draw": "A"}, "'F' has no rule"),
    ],
)
def test_what_the_turtle_passes_over_is_named(keys, named):
    assert named in cautions(**keys)


@pytest.mark.parametrize(
    "keys",
    [
        {"axiom": "X", "rules": {"X": "F[+X]F[-X]+X", "F": "FF"}},
        {"axiom": "FX", "rules": {"X": "X+YF+", "Y": "-FX-Y"}},
        {"axiom": "0", "rules": {"0": "1[+0]-0", "1": "11"}},
        {"rules": GOSPER, "draw": "F"},
    ],
)
def test_markers_and_choices_pass(keys):
    assert cautions(**keys) == ""


def test_no_preset_is_doubted():
    names = [name for name, path in preset_files().items() if '"lsystem"' in path.read_text()]
    assert len(names) > 20
    assert [note for name in names for note in gf.load(name).system.cautions_as_given()] == []


def test_a_thicket_is_refused_without_being_built(monkeypatch):
    build = Tree.drawing

    def plain_only(self, *arguments):
        assert not self.angle_jitter
        return build(self, *arguments)

    monkeypatch.setattr(Tree, "drawing", plain_only)
    keys = {"ratios": [1] * 8, "angles": list(range(-70, 71, 20)), "angle_jitter": 9, "depth": 200}
    with pytest.raises(gf.InputError, match="depth 9 would fit"):
        gf.render({"system": {"kind": "tree", **keys}, "image": {"size": [64, 48]}})
