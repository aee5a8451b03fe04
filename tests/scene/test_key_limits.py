"""Keys that would take the TOML parser gigabytes."""

import pytest

import gpufractal as gf
from gpufractal.scene import toml

LONG = ".".join("a" * 2000)


@pytest.mark.parametrize(
    "text",
    [f"{LONG} = 1", f"[{LONG}]", f"x = {{ {LONG} = 1 }}", " . ".join(['"a"', "'b'"] * 99) + "=1"],
    ids=["key", "heading", "inline", "quoted"],
)
def test_a_long_key_is_refused(text):
    with pytest.raises(gf.InputError, match="line 2: a key has at most 32"):
        toml.read_toml(f"version = 1\n{text}")


@pytest.mark.parametrize("form", ['"\\"{}"', "'{}'", '"""\n{}"""', "'''\n{}'''", "1 # {}"])
def test_dots_in_text_are_no_key(form):
    assert "x" in toml.read_toml("x = " + form.format(LONG))


def test_many_keys_are_refused_but_not_many_numbers(monkeypatch):
    monkeypatch.setattr(toml, "_MOST_PARTS", 100)
    assert toml.read_toml("x = [" + "[0.5, 1.5]," * 200 + "]")
    with pytest.raises(gf.InputError, match="parts in all"):
        toml.read_toml("".join(f"[a{k}.b]\nc.d = 1\n" for k in range(30)))
