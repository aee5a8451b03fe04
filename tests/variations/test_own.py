"""Variations that a scene defines, which show what the language can do; and how flames use them."""

import re

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.systems.points.flame.variations import OWN_VARIATIONS
from tests.variations.trial import Result, Trial, failures

ESCAPE = """
repeat tries while not found
    c = 3*(random() - 0.7) + 2i*(random() - 0.5)
    v = n = 0
    repeat 2*half while norm(v) < 4
        v = v^2 + c
        n += 1
    end
    found = n > 2 and n < 2*half
end
out = w*c
out_z = n
"""
NOISE = """
n = word(floor(9x)) + 57*floor(9y)
if x > 0
    repeat 2
        n = bit_xor(shift_left(n, 13), n)
    end
end
out_x = bit_and(n*(n*n*15731 + 789221) + 1376312589, 2147483647)/2147483647
out_y = steps(mod(floor(9y), 3))
"""
MODES = """
if mode == 1
    out = wave(p, 2) + wave(x, x_)
elseif mode == 2 and x_ > 1
    sum = 2sum
    hide = y > 0
else
    a = x; b = y
    repeat 3
        c = a; a = b; b = c
    end
    out = a + i*b + last
    last = r
end
"""
OWN = {
    "escape": {"program": ESCAPE, "params": {"tries": 4, "half": 4}},
    "lattice": {"program": NOISE, "tables": {"steps": [0.5, -2, 7]}},
    "modes": {
        "program": MODES,
        "params": {"mode": 0, "x": 1.5},
        "keeps": ["last"],
        "functions": {"wave(t, k)": "u = k*t\nsin(u) + random()"},
    },
    "folded": {"like": "julian", "switches": ["power"]},
}


def escape(v, k):
    found, c, n = np.zeros(len(v.x), bool), 0 * v.p, 0 * v.x
    for _ in range(int(k.tries)):
        drawn = 3 * (v.random(~found) - 0.7) + 2j * (v.random(~found) - 0.5)
        orbit = [0 * drawn]
        for _ in range(int(2 * k.half) - 1):
            orbit.append(orbit[-1] ** 2 + drawn)
        c, n = np.where(found, c, drawn), np.where(found, n, (np.abs(orbit) < 2).sum(axis=0))
        found = (n > 2) & (n < 2 * k.half)
    return Result(v.w * c, n)


def lattice(v, k):
    n = (np.floor(9 * v.x) + 57 * np.floor(9 * v.y)).astype(np.int32)
    for _ in range(2):
        n = np.where(v.x > 0, n << 13 ^ n, n)
    noise = (n * (n * n * 15731 + 789221) + 1376312589 & 0x7FFFFFFF) / 0x7FFFFFFF
    return noise + 1j * np.array([0.5, -2, 7])[np.floor(9 * v.y).astype(int) % 3]


def modes(v, k):
    if k.mode == 1:
        return np.sin(2 * v.p) + v.random() + np.sin(k.x * v.x) + v.random()
    if k.mode == 2:
        return Result(sum=2 * v.sum, hide=v.y > 0)
    return Result(v.y + 1j * v.x + v.kept[0], kept=(v.r,))


def folded(v, k):
    return v.w * v.r**0.5 * np.exp(1j * (v.theta / 2 + np.pi * np.floor(2 * v.random())))


def test_repeats_words_tables_functions_and_memory(session):
    own = OWN_VARIATIONS.parse(OWN)
    cases = [(escape, {}), (lattice, {}), (folded, {"power": 2.2})]
    cases += [(modes, {"mode": mode}) for mode in range(3)]
    trials = [Trial(form.__name__, form, 0.9, "flam3", 1, params, own) for form, params in cases]
    assert not failures(session, trials)


def flame(*transforms, **keys):
    tables = [{"map": (0.5, 0.1, 0, 0.6, 0.3, 0.2)} | table for table in transforms]
    return gf.Flame(transforms=tables, **keys)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"program": "a = 1\nout = w*pp"}, "mine: line 2, column 9: unknown name 'pp'"),
        ({"program": "out_z = p"}, "column 1: out_z is real"),
        ({"program": "out = x_", "params": {"x": 1, "x_": 2}}, "would call two of them x_"),
        ({"program": "out = k", "keeps": ["k", "k"]}, "'k' is taken"),
        ({"program": "out = f(x, y)", "functions": {"f(t, t)": "t"}}, "a name and arguments"),
        ({"program": "out = clamp(x)"}, "write clamp(a, b, c)"),
        ({"program": "repeat x\nout += 1\nend"}, "line 1, column 1: the count must follow"),
        ({"program": "repeat 3\nout += 1"}, "this 'repeat' is never closed"),
        ({"program": "out = f(x)", "functions": {"f(t)": "t +"}}, "in the function f: column 4"),
        ({"program": "out = f(x)", "functions": {"f(t)": "f(t)"}}, "none can call itself"),
        ({"program": "out = p", "switches": ["mode"]}, "'mode' is not among its params"),
        ({"program": "out = p", "keeps": ["x"]}, "'x' is taken"),
        ({"like": "juliann"}, "did you mean 'julian'"),
        ({"program": " "}, "is empty"),
    ],
)
def test_a_mistake_is_named_with_its_place(table, message):
    with pytest.raises(gf.InputError, match=f"system.variations: .*{re.escape(message)}"):
        flame({}, variations={"mine": table})


def test_one_that_no_transform_names_is_cautioned():
    system = flame(
        {"variations": {"pre_escape": 0}}, final={"variations": {"modes": 1}}, variations=OWN
    )
    assert system.cautions() == ["no transform uses system.variations.lattice, folded"]


def test_limits_are_refused():
    slow = {"variations": {"escape": 1}, "params": {"escape_half": 1000}}
    with pytest.raises(gf.InputError, match="8,004 times for a point, and the limit is 4,000"):
        flame(slow, variations=OWN).cloud()
    names = ["modes", "pre_modes", "post_modes", "modes#1#"]
    with pytest.raises(gf.InputError, match="keep at most 3 numbers"):
        flame({"variations": dict.fromkeys(names, 1)}, variations=OWN).cloud()


@pytest.mark.parametrize(
    "programs",
    [
        ["".join(f"repeat 1\nb{k} = a{k}\na{k} = p\n" for k in range(40)) + "end\n" * 40],
        ["repeat 2\n" + "".join(f"v{k} = v{k + 1}\n" for k in range(240)) + "v240 = p\nend"],
        [
            f"repeat 2\n{''.join(f'v{k} = v{k + 1};' for k in range(130))}v130 = {n}\nend"
            for n in "xy"
        ],
    ],
    ids=["nested", "chained", "together"],
)
@pytest.mark.cases(1)
def test_programs_that_take_too_long_to_read_are_refused(programs):
    with pytest.raises(gf.InputError, match="over 50,000 operations"):
        flame({}, variations={f"v{k}": {"program": text} for k, text in enumerate(programs)})


def test_a_flame_that_is_too_long_to_compile_is_refused():
    copies = {"variations": {f"linear#{k}#": 1 for k in range(251)}}
    long = {"long": {"program": "out = p\n" + "out = sin(out)/3 + p\n" * 100}}
    named = {"variations": {f"long#{k}#": 1 for k in range(6)}}
    for system in (flame(copies), flame(named, variations=long)):
        with pytest.raises(gf.InputError, match="250 short ones, or the work of 50,000 additions"):
            system.cloud()


def test_long_repeats_run_to_their_end():
    """llvmpipe ends a shader's loops after 65,535 rounds."""
    program = "repeat rounds\n n += 1\nend\nout = w*p*n/rounds"
    own = {"slow": {"program": program, "params": {"rounds": 3000}}}
    keys = {"map": (0.6, 0.8, -0.8, 0.6, 0.3, 0.2)}
    slow, quick = flame(keys | {"variations": {"slow": 1}}, variations=own), flame(keys)
    assert gf.orbit(slow, 100) == pytest.approx(gf.orbit(quick, 100), abs=1e-3)


def test_parameters_compile_nothing_and_a_flat_flame_has_no_z():
    def rule(power, *names, **keys):
        weights = dict.fromkeys(["julian", *names], 1)
        return flame({"variations": weights, "params": {"julian_power": power}}, **keys).cloud()

    assert rule(2).formula == rule(5).formula == rule(2, "zcone", "flatten", "zblur").formula
    assert rule(2, "bubble").kept == rule(2, space=True).kept == 1
    assert rule(2, "bubble", space=True).kept == rule(2, "bubble", "post_rotate_x").kept == 2


def test_each_transform_keeps_its_own_order():
    names = ["pre_spherical", "pre_sinusoidal", "linear"]
    first, second = dict.fromkeys(names, 1), dict.fromkeys(names[::-1], 1)
    assert flame({"variations": first}) != flame({"variations": second})
    x, y = gf.orbit(flame({"variations": first}, {"variations": second}), 60).T
    p = 0.5 * x + 0.1 * y + 0.3 + 1j * (0.6 * y + 0.2)

    def sines(v):
        return np.sin(v.real) + 1j * np.sin(v.imag)

    options = np.array([sines(1 / p.conj()), 1 / sines(p).conj()])
    is_taken = np.isclose(options[:, :-1], (x + 1j * y)[1:], rtol=1e-3, atol=1e-3)
    assert is_taken.any(axis=0).all()
    assert is_taken.sum(axis=1).min() > 15


def test_direct_color_is_blended_and_hidden_points_do_not_show():
    own = {"half": {"program": "out = p; color = 1; hide = x < 0"}}
    shown = {"map": (1, 0, 0, 1, 0, 0), "variations": {"half": 1}, "color_speed": 0}
    system = flame({"variations": {"square": 2}, "color_speed": 1}, variations=own)
    scene = gf.Scene(system).replace(
        {
            "system.final": shown | {"direct_color": 0.75},
            "color.palette": ["#ff0000", "#ff0000", "#00ff00", "#00ff00", "#00ff00", "#0000ff"],
            "view.center": (0, 0),
            "view.span": 2,
            "image.size": (16, 16),
        }
    )
    fields = gf.compute(scene, ["density", "color"])
    assert not fields["density"][:, :8].any()
    assert fields["density"][:, 8:].all()
    assert (fields["color"][:, 8:].argmax(axis=-1) == 1).all()
    assert gf.load(scene.to_dict()) == scene


def test_an_idle_layer_costs_nothing_and_a_moving_one_compiles_nothing():
    def text(size):
        return flame({"variations": {"synth": 1}, "params": {"synth_b": size}}).cloud().formula

    assert len(text(0)) < len(text(0.2))
    assert text(0.2) == text(-3)


def test_a_final_crop_without_room_to_remember_hides_what_it_crops():
    def crop(name, radius):
        keys = {"cropmode": 2, "distortion": 0, "radius": radius}
        return {name: 1}, {f"{name}_{key}": value for key, value in keys.items()}

    (disc, first), (hole, second) = crop("post_smartcrop", 0.9), crop("post_scrop", -0.4)
    final = {"variations": {"linear": 1} | disc | hole, "params": first | second}
    scene = gf.Scene(flame({"variations": {"square": 2}}, final=final, quality=50))
    scene = scene.replace({"view.center": (0, 0), "view.span": 2, "image.size": (32, 32)})
    density = gf.compute(scene, ["density"])["density"]
    reach = np.hypot(*(np.mgrid[:32, :32] - 15.5)) / 16
    assert not density[(reach < 0.3) | (reach > 1)].any()
    assert density[(reach > 0.5) & (reach < 0.8)].all()
