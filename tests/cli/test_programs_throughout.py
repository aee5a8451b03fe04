"""Programs, colorings and mappings in the commands, the files and the lenses."""

import json
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.viewer.drawing.variants import with_levels
from gpufractal.viewer.lenses import julia
from gpufractal.viewer.lenses.state import orbit_from
from tests.animation.motion_scenes import commanded, film_of, moving, timeline_of

SMALL = {"image.size": (32, 24), "image.samples": 1, "system.iterations": 60}
SWINGING = gf.load("julia-swinging", SMALL | {"color.inside": "glow"})


def written(name, scene):
    Path(name).write_text(scene.to_toml())


def test_a_program_comes_from_a_file_that_is_spared(cli):
    Path("p.png").write_bytes("\ufeffw = z^2\r\nz = w z + c\r\n".encode())
    assert gf.Scene.from_toml(cli("show mandelbrot --program p.png").out).system.program == (
        "w = z^2\nz = w z + c\n"
    )
    assert "the program's file" in cli("render mandelbrot --program p.png -o p.png", 2).err
    assert "remove one" in cli("show mandelbrot --program p.png --formula z^2", 2).err
    assert "missing.txt" in cli("show mandelbrot --program missing.txt", 2).err
    for text, message in (("z = c\nz = q\n", "line 2, column 5"), ("\n", "is empty")):
        Path("bad.txt").write_text(text)
        assert message in cli("show mandelbrot --program bad.txt", 2).err


def test_saved_files_carry_programs_and_their_fields(cli):
    odd = SWINGING.system.program + "# \"\"\" \\ ''' é\t\n"
    scene = SWINGING.replace({"system.program": odd, "system.params.c": 0, "system.mapping": "1/c"})
    picture = gf.render(scene)
    picture.save("a.png")
    assert gf.load("a.png") == scene
    np.testing.assert_array_equal(gf.render("a.png").pixels, picture.pixels)
    cli("render a.png -o a.npz")
    with np.load("a.npz") as fields:
        assert np.isfinite(fields["glow"]).all()
        np.testing.assert_array_equal(np.isnan(fields["inside"]), fields["iterations"] > 0)


def test_a_parameter_that_no_coloring_reads_is_named():
    with pytest.warns(gf.FractalWarning, match=r"no coloring uses color\.params\.raech$"):
        gf.render(SWINGING.replace({"color.params": {"reach": 1, "raech": 2}}))


def test_a_location_keeps_the_radius_of_a_program_and_refuses_what_it_cannot_hold(cli):
    plain = gf.load("mandelbrot", SMALL | {"system.program": "z = z^2 + c; until: |z| > 7"})
    gf.save(plain, "a.kfr")
    assert "BailoutRadiusCustom: 7.0" in Path("a.kfr").read_text()
    for keys, cause in (
        ({"system.program": "z = z^2 + c; until: re(z) > 7"}, "radius alone"),
        ({"system.program": "k += 1; z = z^2 + c/k"}, "no such formula"),
        ({"system.mapping": "1/c"}, "mapped plane"),
    ):
        with pytest.raises(gf.InputError, match=cause):
            gf.save(plain.replace(keys), "b.kfr")


def test_analyze_follows_the_mapped_parameter(cli):
    mapped = "analyze mandelbrot --set 'system.mapping=2 pixel' --no-boxes --json"
    for where in (
        "--set system.plane=parameter --set system.params.c=-1.755",
        "--center=-0.8775,0",
    ):
        facts = json.loads(cli(f"{mapped} {where} --span 0.02").out)
        assert (facts["parameter"], facts["critical_points"][0]["period"]) == ([-1.755, 0], 3)
    assert float(facts["minibrot_nucleus"][0]) == pytest.approx(-1.7548776662 / 2)
    assert "other variables" in gf.analyze(SWINGING, boxes=False)["notes"][0]


def test_lenses_name_the_mapped_point():
    scene, point = gf.load("mandelbrot-teardrop"), (Decimal(0), Decimal(2))
    inner = julia.julia_scene(scene.replace({"color.inside_levels": (0, 1)}), point)
    assert (inner.system.params.numbers(), inner.system.mapping) == ({"c": -0.5j}, "")
    assert inner.color.inside_levels == "auto"
    assert julia.caption(scene.system, point) == "c = 0.00000 - 0.50000i"
    assert julia.inset_scene(scene, (Decimal(0), Decimal(0)), (8, 6)).system.plane == "dynamic"
    with pytest.raises(gf.InputError, match="mapped plane"):
        orbit_from(scene.system, (0, 2))


def test_a_program_has_julia_sets_only_if_it_reads_the_first_z():
    point, plane = (Decimal(-1), Decimal(0)), gf.load("mandelbrot")
    assert julia.julia_scene(plane.replace({"system.program": "z = z^2 + c"}), point)
    with pytest.raises(gf.InputError, match=r"system\.starts"):
        julia.julia_scene(
            plane.replace({"system.program": "init: z = c; loop: z = z^2 + c"}), point
        )


@pytest.mark.parametrize(
    "keys", [{"system.mapping": "1/c"}, {"system.program": "z = z^2 + c + column/1e9"}]
)
def test_analyze_bears_a_pole_at_the_center_and_names_of_the_picture(keys):
    facts = gf.analyze(gf.load("mandelbrot", keys | {"view.center": (0, 0)}), boxes=False)
    assert "minibrot_period" in facts or any("no minibrot" in note for note in facts["notes"])


def test_previews_keep_the_inside_levels_of_their_picture():
    drawn = SWINGING.replace({"color.inside_levels": (2, 5)})
    assert with_levels(SWINGING, drawn).color.inside_levels == (2, 5)


def test_a_coloring_parameter_moves_from_its_default_and_the_inside_levels_follow():
    keys = SMALL | {"system.params": {"c": 0, "swing": 0.05}}
    film = film_of(moving(SWINGING, {"time": 1, "color.params.reach": 2.6}, changes=keys, frames=9))
    colors = [film.scene_at(index).resolved().color for index in range(9)]
    reaches = [color.params.numbers()["reach"] for color in colors]
    np.testing.assert_allclose(reaches, np.linspace(0.6, 2.6, 9))
    lows = [color.inside_levels[0] for color in colors]
    assert lows == sorted(set(lows))


def test_to_moves_the_parameters_of_programs_and_blends_no_text(cli):
    written("a.toml", SWINGING)
    written("b.toml", SWINGING.replace({"system.params.c": 0.5, "color.params.reach": 1}))
    for line in ("--to b.toml", "--sweep reach=0.6:1 --sweep c=0.28+0.008i:0.5"):
        middle = timeline_of(commanded(f"a.toml {line}")).at(0.5)
        assert middle.system.params.numbers()["c"] == pytest.approx(0.39 + 0.004j)
        assert middle.color.params.numbers() == pytest.approx({"reach": 0.8})
    for key in ("system.program", "system.mapping", "color.programs.glow"):
        text = {"system.program": "z = z^3 + c", "system.mapping": "1/c"}.get(key, "final: n")
        written("c.toml", SWINGING.replace({key: text}))
        assert f"the same {key}" in cli("animate a.toml --to c.toml -o a.gif", 2).err
    assert "the same system.program" in cli("animate julia --to a.toml -o a.gif", 2).err


def test_frames_come_from_the_render_of_a_subclass():
    class Counting(gf.Renderer):
        def render(self, source, **options):
            drawn.append(super().render(source, **options))
            return drawn[-1]

    drawn, scene = [], moving(SWINGING, {"time": 1, "color.offset": 1}, frames=2)
    with Counting() as renderer:
        assert list(map(id, gf.frames(scene, renderer=renderer))) == list(map(id, drawn))


def test_a_whole_exponent_counts_as_read(recwarn):
    small = gf.load("julia", {"image.size": (16, 12), "image.samples": 1})
    gf.render(small.replace({"color.by": "stripes", "color.stripes": 3}))
    power = {"color.programs": {"power": "final:\n    abs(zprev)^k"}, "color.params": {"k": 2}}
    gf.render(small.replace({"color.by": "power", **power}))
    assert [str(each.message) for each in recwarn] == []
