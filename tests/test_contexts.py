"""Run the engine tests marked `every_context` again on older OpenGL, which Mesa can imitate."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

# Lowering the version alone leaves these available as extensions.
_AFTER_41 = [
    "compute_shader",
    "shader_storage_buffer_object",
    "shader_image_load_store",
    "shading_language_420pack",
    "explicit_uniform_location",
]
_MISSING = {"4.1": _AFTER_41, "3.3": [*_AFTER_41, "gpu_shader_fp64", "gpu_shader5"]}
# 4.1 differs from both 3.3 and the default only where doubles meet the want of compute shaders.
_PATHS = {
    "4.1": ["tests/engines/test_orbits.py"],
    "3.3": ["tests/engines", "tests/rendering/test_traffic.py"],
}


@pytest.mark.parametrize("version", _MISSING)
def test_older_context(device_info, version, pytestconfig):
    if "Mesa" not in device_info["opengl"]:
        pytest.skip("only Mesa can imitate an older context")
    environment = os.environ | {
        "GALLIVM_PERF": "" if version == "4.1" else "nopt",
        "MESA_GL_VERSION_OVERRIDE": version,
        "MESA_GLSL_VERSION_OVERRIDE": version.replace(".", "") + "0",
        "MESA_EXTENSION_OVERRIDE": " ".join(f"-GL_ARB_{name}" for name in _MISSING[version]),
    }

    def run(*arguments):
        result = subprocess.run(
            [sys.executable, "-m", *arguments],
            cwd=Path(__file__).parents[1],
            env=environment,
            capture_output=True,
            text=True,
        )
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    info = json.loads(run("gpufractal", "info", "--json"))
    assert info["opengl"].startswith(version)
    assert not info["compute"]
    assert info["doubles"] == (version == "4.1")
    assert info["multifloat"]
    assert sorted(info["point_drivers"]) == ["feedback", "readback"]
    options = ["-q", "-m", "every_context", "-p", "no:cacheprovider"]
    options += ["--thorough"] * pytestconfig.getoption("thorough")
    for chosen in (["tests/test_every_kind.py"], [*_PATHS[version], "--cases=1"]):
        assert "skipped" not in run("pytest", *chosen, *options).splitlines()[-1]
