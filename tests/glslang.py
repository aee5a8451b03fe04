"""The reference compiler, which refuses what Mesa forgives."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

AVAILABLE = bool(shutil.which("glslangValidator") or os.environ.get("CI"))


def assert_accepted(sources):
    """`sources` are pairs of a stage and a `Source`."""
    with tempfile.TemporaryDirectory() as name:
        for index, (stage, source) in enumerate(sources):
            Path(name, f"{index}.{stage}").write_text(source.text, encoding="ascii")
        command = ["glslangValidator", *Path(name).iterdir()]
        result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
    assert "WARNING" not in result.stdout
