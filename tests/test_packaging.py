"""The wheel holds all that the package reads, and runs away from the checkout."""

import os
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder


def test_the_wheel_is_complete(pytestconfig, tmp_path):
    root, site = pytestconfig.rootpath, tmp_path / "site"
    (wheel,) = WheelBuilder(str(root)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    for folder, home in (("gpufractal", site), ("shaders", site / "gpufractal")):
        files = [p for p in (root / folder).rglob("[!.]*.*") if p.suffix != ".pyc"]
        assert files
        assert [p for p in files if not (home / p.relative_to(root)).is_file()] == []
    script = "import gpufractal as gf; gf.render(gf.load('julia', {'image.size': '8x8'}))"
    script += "; print(gf.__file__)"
    env = {**os.environ, "PYTHONPATH": str(site)}
    place = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=env)
    assert os.fsdecode(place).startswith(str(site))
