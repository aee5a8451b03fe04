import os
import shlex
import subprocess
import sys
from types import SimpleNamespace

import pytest

from gpufractal.cli import run


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Run a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(line, status=0):
        result = run(shlex.split(line))
        out, err = capsys.readouterr()
        assert result == status, err
        return SimpleNamespace(out=out, err=err)

    return call


@pytest.fixture
def launch(tmp_path, pytestconfig):
    """Start a command line as a process of its own, in an empty folder."""
    started = []

    def start(line, env=(), python=("-m", "gpufractal"), **options):
        env = {**os.environ, "PYTHONPATH": str(pytestconfig.rootpath), **dict(env)}
        env.pop("PYTHONUNBUFFERED", None)
        options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, **options}
        command = [sys.executable, *python, *shlex.split(line)]
        started.append(subprocess.Popen(command, cwd=tmp_path, env=env, text=True, **options))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()
