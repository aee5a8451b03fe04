"""The benchmark's workloads and its report. Its figures are never judged here."""

import json
import re

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.benchmark import waits
from gpufractal.benchmark.machine import processor
from gpufractal.benchmark.workloads import tables, workload
from gpufractal.cli import run

SEAHORSE = ("-0.743643887037151", "0.131825904205330")
DEEP = ("-0.743643887037158704752191506114774", "0.131825904205311970493132056385139")
# What the other programs of `docs/performance.md` draw: center, span, size, iterations or points.
PEERS = {
    "shallow": (("-0.75", "0"), 3.5, (1920, 1080), 1000),
    "seahorse": (SEAHORSE, 1e-3, (1920, 1080), 2000),
    "interior": (("-1.7615", "0"), 0.07, (1920, 1080), 10_000),
    "double": (SEAHORSE, 1e-10, (960, 540), 10_000),
    "deep": (DEEP, 1e-25, (960, 540), 50_000),
    "newton": (("0", "0"), 4, (1920, 1080), 64),
    "fern": (("0", "5"), 10.5, (1024, 1024), 10**8),
    "de-jong": (("0", "0"), 4.2, (1024, 1024), 10**8),
}
FINISHED = {name for name, table in tables().items() if table["field"] == "pixels"}
OWN_PEERS = {*FINISHED, "dragon", "pendulum", "buddhabrot"}  # which no such row describes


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


def test_the_processor_is_named_with_its_family(tmp_path):
    listing = tmp_path / "cpuinfo"
    assert processor(listing)
    listing.write_text("cpu family\t: 23\nmodel\t\t: 1\nmodel name\t: AMD EPYC\n\n")
    assert processor(listing) == "AMD EPYC, family 23"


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


@pytest.mark.parametrize("name", sorted(tables().keys() - OWN_PEERS))
def test_workloads_are_those_of_the_peers(name):
    scene, (center, span, size, effort) = workload(name).scene, PEERS[name]
    assert tuple(map(str, scene.view.center)) == center
    assert (float(scene.view.span), scene.image.size) == (span, size)
    assert effort == getattr(scene.system, "iterations", scene.image.points)
