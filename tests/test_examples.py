"""Every block of code in the docs, the examples and the notebook, run at small sizes.

Scenes are read as they are written, and made small only on their way to a renderer. A page's blocks
run in order in one folder. A command that cannot run here must be named in NOT_RUN.
"""

import ast
import json
import math
import re
import runpy
import shlex
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import gpufractal as gf
from gpufractal.cli import gpufractal as program
from gpufractal.cli import run
from gpufractal.rendering.calls import shared_renderer
from gpufractal.viewer.exploring.works import last_view_path

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"(?ms)^ *```(\w*)\n(.*?)^ *```")
PAGES = [
    str(page.relative_to(ROOT).as_posix())
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
    if BLOCK.search(page.read_text("utf-8"))
]
NOT_RUN = {
    "python3 run.py test": "it is this suite",
    "python benchmarks/": "it takes minutes; the script must exist",
    "gpufractal benchmark": "it has fixed sizes, and tests of its own; its options must parse",
    "gpufractal selftest": "it has tests of its own; its options must parse",
    "micromamba ": "it installs a second driver",
    "GLCONTEXT_LINUX_LIBEGL=": "it is this suite, on that driver",
    "dask ": "it is another program, which serves until it is stopped",
}
# The reader's own files that a page speaks of, and commands that make such files.
GIVEN = {
    "docs/analysis.md": ["render koch-curve -o coast.tif", "render disk -o disk.png"],
}


def small(source):
    scene = gf.load(source)
    width, height = scene.image.size
    shrink = max(1, max(width, height) / (320 if scene.figure.sheet or scene.figure.legend else 64))
    changes = {"image.size": (2 * round(width / shrink / 2), 2 * round(height / shrink / 2))}
    if scene.image.points != "auto":
        changes["image.points"] = min(scene.image.points, 100_000)
    return scene.replace(changes)


def short(source):
    return small(source).replace({"animation.frames": 3, "animation.duration": None})


class Window:
    """Draws its scene once and remembers it. tests/viewer opens real windows."""

    def __init__(self, scene, source, device):
        self.scene, self.explorer = scene, self

    def caution(self, cautions):
        assert not cautions

    def run(self):
        assert np.ptp(gf.render(self.scene).pixels)
        last_view_path().parent.mkdir(parents=True, exist_ok=True)
        last_view_path().write_text(self.scene.to_toml(), "utf-8")


@pytest.fixture(autouse=True)
def small_and_local(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    saving = import_module("gpufractal.animation.output.saving")
    save_animation, save = saving.save_animation, gf.Renderer.save

    # Workers and schedulers are left out: tests/posters and tests/animation start clusters.
    def save_short(scene, path, frame_range, restart, workers, scheduler, *rest, **named):
        saving._wanted_frames(frame_range, None if frame_range is None else scene.animation.frames)
        save_animation(
            short(scene), path, frame_range and "0:1", restart, None, None, *rest, **named
        )

    def save_here(self, source, path, **options):
        # One renderer for all commands, which then compile each shader once.
        alone = {"workers": None, "scheduler": None}
        return save(shared_renderer(), source, path, **options | alone)

    monkeypatch.setattr(saving, "save_animation", save_short)
    monkeypatch.setattr(gf.Renderer, "save", save_here)
    monkeypatch.setattr(import_module("gpufractal.rendering.renderer"), "load", small)
    monkeypatch.setattr(import_module("gpufractal.animation.frames"), "load", short)
    monkeypatch.setattr("gpufractal.viewer.app.App", Window)


def check_written(path):
    """The file carries its scene, and a picture is not blank."""
    path = min(path.glob("*.png")) if path.is_dir() else path
    gf.load(path)
    if path.suffix in (".png", ".jpg", ".gif", ".webp"):
        with Image.open(path) as picture:
            picture.seek(getattr(picture, "n_frames", 1) - 1)
            assert np.ptp(np.asarray(picture.convert("L"))) > 20, path


def run_line(line, capsys):
    words = shlex.split(line.replace("python3 run.py", "gpufractal"), comments=True)
    if line.startswith(tuple(NOT_RUN)):
        if words[0] == "python":
            assert (ROOT / words[1]).is_file()
        if line.startswith("gpufractal "):
            program.commands[words[1]].make_context(words[1], words[2:])
        return
    assert words[0] == "gpufractal", f"run this, or name it in NOT_RUN: {line}"
    redirected = words[-2] == ">"
    status = run(words[1:-2] if redirected else words[1:])
    out, err = capsys.readouterr()
    assert (status, err) == (0, ""), line
    if redirected:
        Path(words[-1]).write_text(out, "utf-8")
    if "-o" in words:
        check_written(Path(words[words.index("-o") + 1]))
    else:
        assert out or words[1] == "view", line


def run_block(language, text, names, capsys):
    if language == "sh":
        for line in filter(str.strip, text.replace("\\\n", "").splitlines()):
            run_line(line.strip(), capsys)
    elif language == "python":
        exec(compile(text, "<docs>", "exec"), names)
    elif language in ("toml", "text"):
        named = re.match(r"# (\S+\.toml)\n", text)
        (file := Path(named[1] if named else "block.txt")).write_text(text, "utf-8")
        assert np.ptp(gf.render(file).pixels)
    else:
        assert "──" in text or "-->" in text, f"only a diagram may go without a language: {text}"


@pytest.mark.parametrize("page", PAGES)
def test_a_page_works_as_written(page, capsys):
    for line in GIVEN.get(page, ()):
        run_line(f"gpufractal {line}", capsys)
    names = {"__name__": __name__}
    for language, text in BLOCK.findall((ROOT / page).read_text("utf-8")):
        run_block(language, text, names, capsys)


def test_the_new_kind_of_the_architecture_page_draws_an_h():
    (code,) = (
        text
        for language, text in BLOCK.findall((ROOT / "docs/architecture.md").read_text("utf-8"))
        if language == "python"
    )
    exec(code, names := {"__name__": __name__})
    assert np.abs(names["HTree"](depth=2).outline()).max(axis=0) == pytest.approx([1, 0.5**0.5])
    assert np.ptp(gf.render(names["HTree"](depth=4)).pixels)


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_an_example_draws_something(script, tmp_path):
    runpy.run_path(str(script), run_name="__main__")
    files = list(tmp_path.iterdir())
    assert files
    for file in files:
        with Image.open(file) as picture:
            assert np.ptp(np.asarray(picture.convert("L"))) > 20, file


def test_the_notebook_runs_and_stores_no_output():
    cells = json.loads((ROOT / "examples/tour.ipynb").read_text("utf-8"))["cells"]
    names, shown = {}, []
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        assert (cell["outputs"], cell["execution_count"]) == ([], None)
        *statements, last = ast.parse("".join(cell["source"])).body
        exec(compile(ast.Module(statements, []), "<cell>", "exec"), names)
        shown.append(eval(compile(ast.Expression(last.value), "<cell>", "eval"), names))
    names["live"].close()
    assert shown[-1].scene == names["rabbit"]
    pictures = [value._repr_png_() for value in shown if isinstance(value, gf.Picture)]
    assert [picture[:4] for picture in pictures] == [b"\x89PNG"] * 4
    assert names["facts"]["dimension"] == pytest.approx(math.log(3) / math.log(2))
