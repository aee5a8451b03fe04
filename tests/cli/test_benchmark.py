"""The benchmark's workloads and its report. Its figures are never judged here."""

import json
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.benchmark import waits
from gpufractal.benchmark.workloads import tables, workload
from gpufractal.cli import run

YARDSTICK = Path(__file__).parents[3] / "shared" / "yardstick" / "workloads.toml"


@pytest.mark.parametrize("name", tables())
def test_each_workload_shows_something(name):
    keys = {"image.size": (32, 24)}
    keys |= {"image.points": 20_000} if "points" in tables()[name].get("image", {}) else {}
    with gf.Renderer() as renderer:
        array = workload(name, keys).array(renderer)
    assert array.shape[:2] == (24, 32)
    assert len(np.unique(array)) >= 3


def test_no_deep_run_finds_the_reference_of_another():
    deep = workload("deep")
    centers = {deep._unseen(index).scene.view.center for index in range(3)}
    assert len(centers | {deep.scene.view.center}) == 4
    assert all(abs(x - deep.scene.view.center[0]) < 1e-45 for x, _ in centers)


def test_the_report_names_the_device(capsys, device_info):
    assert run(["benchmark", "newton", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["renderer"] == device_info["renderer"]
    assert list(report["seconds"]) == ["newton"]
    assert run(["benchmark", "newtn"]) == 2
    assert "use any of shallow" in capsys.readouterr().err


def test_the_report_gives_frames_a_second_and_the_share_of_the_host(capsys):
    assert run(["benchmark", "live-dragon", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["seconds"] == {}
    (rate,) = report["frames"].values()
    assert rate["host_share"] == pytest.approx(rate["frames_per_second"] * rate["host_seconds"])
    assert run(["benchmark", "live-dragon"]) == 0
    assert re.search(
        r"frames a second.*\nlive-dragon +[\d.]+ +[\d.]+ ms, \d+%", capsys.readouterr().out
    )


def test_a_failed_command_gives_no_figure():
    with pytest.raises(gf.DeviceError, match="a timed command failed"):
        waits.cold(device=99)


@pytest.mark.skipif(not YARDSTICK.is_file(), reason="needs the yardstick")
def test_workloads_are_those_of_the_peers():
    jobs = tomllib.loads(YARDSTICK.read_text())
    for name in tables().keys() - {"flame-koi", "dragon"}:
        scene, job = workload(name).scene, jobs[name]
        assert [str(part) for part in scene.view.center] == job["centre"]
        assert (float(scene.view.span), list(scene.image.size)) == (job["width"], job["size"])
        effort = scene.image.points if "points" in job else scene.system.iterations
        assert effort == job.get("points", job.get("iterations"))
