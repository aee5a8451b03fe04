"""Tab completion of presets, palettes and files."""

import os
import re
import shlex
import subprocess
import sys

import pytest
from click.shell_completion import get_completion_class

from gpufractal.cli import gpufractal
from gpufractal.color.palettes import palette_names
from gpufractal.formats.presets import preset_files

FILES = {"fern-folder/", "fern-mine.toml", "other.png"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "fern-folder").mkdir()
    for name in ("fern-mine.toml", "other.png", ".hidden"):
        (tmp_path / name).touch()


def offered(line):
    *words, typed = line.split(" ")
    shell = get_completion_class("bash")(gpufractal, {}, "gpufractal", "_GPUFRACTAL_COMPLETE")
    items = shell.get_completions(words, typed)
    return ["<files>" if item.type == "file" else item.value for item in items]


@pytest.mark.parametrize("start", ["render", "view", "show", "analyze", "animate fern --to"])
def test_a_source_is_a_preset_or_a_file(start):
    assert offered(f"{start} fern-") == [
        *("fern-3d", "fern-broad", "fern-dense", "fern-folder/", "fern-left", "fern-mine.toml"),
        *("fern-sparse", "fern-unit"),
    ]
    assert set(offered(f"{start} ")) == {*preset_files(), *FILES}
    assert offered(f"{start} oth") == offered(f"{start} fern-folder/") == ["<files>"]


@pytest.mark.parametrize(
    "line",
    ["render fern -o ", "animate fern -o ", "list ", "analyze fern --plot ", "view --palette ./"],
)
def test_the_shell_completes_paths(line):
    assert offered(line) == ["<files>"]


def test_palettes_are_ours_until_a_letter_is_typed():
    assert set(offered("view --palette ")) == {*palette_names(), *FILES}
    assert {"verdigris", "viridis"} <= set(offered("view --palette v"))


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish"])
def test_each_shell_gets_its_answer_without_heavy_imports(shell, launch):
    env = {
        "_GPUFRACTAL_COMPLETE": f"{shell}_complete",
        "COMP_WORDS": "gpufractal render flame-k",
        "COMP_CWORD": "flame-k" if shell == "fish" else "2",
        "PYTHONPROFILEIMPORTTIME": "1",
    }
    out, imports = launch("", env, stdout=subprocess.PIPE).communicate()
    assert re.split(r"[,\n]", out)[:2] == ["plain", "flame-koi"]
    assert "gpufractal.formats.presets" in imports
    assert not re.search(r"\b(numpy|moderngl|PIL|rich|cmap)\b", imports)


@pytest.mark.skipif(sys.platform != "linux", reason="needs bash 4.4")
def test_the_documented_line_sets_up_bash(tmp_path, pytestconfig):
    page = (pytestconfig.rootpath / "docs" / "commands.md").read_text("utf-8")
    (line,) = re.findall(r"`(eval .*bash_source.*)`", page)
    program = tmp_path / "gpufractal"
    program.write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} -m gpufractal "$@"\n')
    program.chmod(0o755)
    script = f"""{line}
        COMP_WORDS=(gpufractal render flame-c); COMP_CWORD=2
        _gpufractal_completion gpufractal; echo "${{COMPREPLY[@]}}" """
    env = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "PYTHONPATH": str(pytestconfig.rootpath)}
    assert subprocess.check_output(["bash", "-c", script], env=env, text=True) == "flame-corona\n"
