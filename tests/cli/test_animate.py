"""`animate` as real processes: killed, side by side, and on a cluster."""

import os
import signal
import time

import av
import distributed
import pytest

import gpufractal as gf
from tests.animation.painted import contents

SPIN = "animate julia --size 32x24 --samples 1 --iterations 30 --sweep view.rotation=0:90"


def wait_for(folder, pattern):
    deadline = time.monotonic() + 60
    while not any(folder.glob(pattern)):
        assert time.monotonic() < deadline
        time.sleep(0.002)


@pytest.mark.parametrize(
    ("name", "frames", "sign", "more"),
    [
        ("frames", 40, "frames/frame-00005.png", ""),
        ("a.gif", 45, "a.gif.unfinished/segment-00000-*", ""),
        ("a.mp4", 95, "a.mp4.unfinished/segment-00000-*", ""),
        ("a.webm", 95, "a.webm.unfinished/segment-00000-*", "--workers 2"),
    ],
)
@pytest.mark.cases(2)
def test_the_same_command_continues_after_a_kill(cli, launch, tmp_path, name, frames, sign, more):
    process = launch(f"{SPIN} --frames {frames} -o {name}")
    wait_for(tmp_path, sign)
    process.kill()
    assert process.wait() == -signal.SIGKILL
    process = launch(f"{SPIN} --frames {frames} -o {name} {more}")
    assert (process.communicate()[1], process.returncode) == ("", 0)
    cli(f"{SPIN} --frames {frames} -o whole-{name}")
    assert contents(tmp_path / name) == contents(tmp_path / f"whole-{name}")
    assert len(contents(tmp_path)) == 2


def test_several_runs_fill_one_folder_at_once(cli, launch, tmp_path):
    runs = [launch(f"{SPIN} --frames 30 -o farm/ --frame-range {r}") for r in ("0:19", "10:28")]
    assert [(run.communicate()[1], run.returncode) for run in runs] == [("", 0), ("", 0)]
    assert len(contents(tmp_path / "farm")) == 29
    cli(f"{SPIN} --frames 30 -o farm/ --frame-range 29:29")
    cli(f"{SPIN} --frames 30 -o whole/")
    assert contents(tmp_path / "farm") == contents(tmp_path / "whole")


def test_a_range_past_the_end_is_refused(cli, tmp_path):
    assert "0 to 29" in cli(f"{SPIN} --duration 1 -o farm/ --frame-range 20:30", 2).err
    assert contents(tmp_path) == {}


def test_an_odd_size_is_mentioned_once(cli):
    assert cli(f"{SPIN} --frames 2 --size 33x24 -o a.mp4").err.count("34x24") == 1


def test_a_codec_is_used_or_refused(cli, tmp_path):
    assert "can be libvpx-vp9" in cli(f"{SPIN} --codec libx264 -o a.webm", 2).err
    assert contents(tmp_path) == {}
    cli(f"{SPIN} --frames 2 --codec libvpx-vp9 -o a.mp4")
    with av.open(tmp_path / "a.mp4") as video:
        assert video.streams[0].codec_context.name == "vp9"


@pytest.mark.parametrize("name", ["a.gif", "frames"])
def test_local_workers_give_the_same_file(cli, launch, tmp_path, name):
    process = launch(f"{SPIN} --frames 20 -o shared-{name} --workers 2")
    cli(f"{SPIN} --frames 20 -o {name}")
    assert (process.communicate()[1], process.returncode) == ("", 0)
    assert contents(tmp_path / f"shared-{name}") == contents(tmp_path / name)


def test_a_killed_worker_changes_nothing(cli, tmp_path, pytestconfig, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(pytestconfig.rootpath))
    cli(f"{SPIN} --frames 40 -o alone.mp4")
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with cluster:
        victims = [cluster.workers[0].pid]

        def kill_one(share):
            if share > 0.25 and victims:
                os.kill(victims.pop(), signal.SIGKILL)

        address = cluster.scheduler_address
        gf.animate("alone.mp4", "shared.mp4", scheduler=address, progress=kill_one)
    assert not victims
    assert contents(tmp_path / "shared.mp4") == contents(tmp_path / "alone.mp4")
