"""The selftest passes on a right device, and names what is wrong with one that we spoil."""

import json
import os
import subprocess
from dataclasses import replace

import pytest

from gpufractal.engines.points import choice
from gpufractal.gpu.programs import Shader
from gpufractal.selftest import checks


def keep_only(monkeypatch, *names):
    by_name = {check.name: check for check in checks.all_checks()}
    monkeypatch.setattr(checks, "all_checks", lambda: [by_name[name] for name in names])


def spoil(monkeypatch, old, new):
    """Imitate a driver that compiles some text wrongly."""
    sources = Shader.sources

    def spoiled(shader):
        found = sources(shader).items()
        return {stage: replace(each, text=each.text.replace(old, new)) for stage, each in found}

    monkeypatch.setattr(Shader, "sources", spoiled)


def test_every_check_passes(cli, device_info):
    report = json.loads(cli("selftest --json").out)
    assert report["renderer"] == device_info["renderer"]
    assert report["passed"] + report["skipped"] == len(checks.all_checks())
    if device_info["doubles"] and len(device_info["point_drivers"]) == 3:
        assert report["skipped"] == 0


def test_softpipe_draws_shapes_and_blended_points(launch, device_info):
    """It loses logic operations, of which Metal has none, and miscounts in long draws."""
    if "llvmpipe" not in device_info["renderer"] or "GLCONTEXT_LINUX_LIBEGL" in os.environ:
        pytest.skip("softpipe comes with the system's llvmpipe")
    code = (
        "from gpufractal import cli; from gpufractal.selftest import checks; "
        "names = ('without compute', 'strata, gpu tuning'); "
        "kept = [each for each in checks.all_checks() if each.name.endswith(names)]; "
        "checks.all_checks = lambda: kept; cli.main()"
    )
    environment = {"GALLIUM_DRIVER": "softpipe"}
    process = launch("selftest --json", environment, ("-c", code), stdout=subprocess.PIPE)
    out, err = process.communicate()
    if "no OpenGL 3.3 context" in err:
        pytest.skip("this Mesa was built without softpipe")
    assert (json.loads(out)["renderer"], json.loads(out)["passed"]) == ("softpipe", 5)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("antialiasing, gpu tuning", "masks = reached &", "masks = 0u * reached &"),
        ("lines, without compute", "tint = style.x;", "tint = 0.0;"),
        ("lines, without compute", "four_of(bits >> 8)", "vec4(0)"),
        ("polygons, without compute", "result = shade;", "this does not compile"),
        ("16 bits", "* top_level + rounding) / top_level", "* 255.0 + rounding) / 255.0"),
    ],
)
def test_a_spoiled_shader_fails_its_check_and_the_next_still_runs(cli, monkeypatch, name, old, new):
    keep_only(monkeypatch, name, "float, gpu tuning")
    spoil(monkeypatch, old, new)
    result = cli("selftest", status=1)
    assert f"{name:<32}FAILED" in result.out
    assert "1 passed, 1 failed, 0 skipped" in result.out
    assert "failed 1 of 2 checks" in result.err


def test_a_device_that_counts_no_points_still_gets_its_report(cli, monkeypatch):
    keep_only(monkeypatch, "points, readback driver", "cloud's picture")
    monkeypatch.setattr(choice, "_passes_trial", lambda *_: False)
    passed_over, picture = json.loads(cli("selftest --json", status=1).out)["checks"]
    assert (passed_over["status"], picture["status"]) == ("skipped", "failed")
    assert "fails its trial" in passed_over["detail"]


def test_an_unknown_device_is_bad_input(cli):
    assert "no usable device 99" in cli("selftest --device 99", status=2).err
