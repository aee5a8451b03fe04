"""Real clusters, on the loopback address alone."""

import logging
import os
import socket
import subprocess
import sys
from contextlib import nullcontext
from operator import length_hint
from pathlib import Path

import pytest

import gpufractal as gf
from gpufractal.cli import run
from gpufractal.rendering import cluster
from gpufractal.rendering.painting import render_picture
from gpufractal.rendering.posters import saving
from gpufractal.rendering.workers import open_workers

SIZE = {"image.size": (320, 240), "engine.memory": 1}
SHEET = {"figure.sheet": {"system.params.c": [-1, 0.3, "i", -0.5]}}


@pytest.fixture(scope="module")
def pool():
    with open_workers(2) as workers:
        yield workers


@pytest.fixture
def address(pool):
    return pool._client.scheduler.address


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("newton-cubic", {"image.size": (8000, 140), "image.samples": 1}),
        ("fern", {**SIZE, "figure.axes": True}),
        ("de-jong", {"image.size": (80, 60)}),
        ("julia", {**SIZE, **SHEET}),
    ],
)
def test_a_joined_cluster_gives_the_file_of_one_process(address, tmp_path, name, keys):
    scene = gf.load(name, keys)
    gf.save(scene, tmp_path / "p.png", scheduler=address)
    assert (tmp_path / "p.png").read_bytes() == gf.render(scene).encode()


def test_a_killed_workers_bands_are_painted_again(pool, as_poster, monkeypatch):
    monkeypatch.setattr(saving, "open_workers", lambda *_: nullcontext(pool))
    client, shares = pool._client, []
    victim = next(iter(client.run(os.getpid).values()))

    def progress(share):
        if not shares:
            os.kill(victim, 9)
        shares.append(share)

    scene = gf.load("de-jong", {"image.size": (800, 400), "engine.memory": 1, "image.points": 1e6})
    gf.save(scene, "p.png", progress=progress)
    assert shares[0] < 0.2
    assert Path("p.png").read_bytes() == gf.render(scene).encode()
    client.wait_for_workers(2, timeout=30)
    assert victim not in client.run(os.getpid).values()


def test_errors_and_warnings_come_back_as_themselves(address, tmp_path):
    with pytest.raises(gf.InputError, match="palette"):
        gf.save(
            gf.load("fern", {"color.palette": "nonesuch"}), tmp_path / "p.png", scheduler=address
        )
    empty = gf.load("fern", {**SIZE, "view.center": (99, 99), "view.span": 1})
    with pytest.warns(gf.FractalWarning, match="empty") as caught:
        gf.save(empty, tmp_path / "p.png", scheduler=address)
    assert len(caught) == 1
    half = empty.replace({"view.center": (0, -15), "view.span": 80})
    gf.save(half, tmp_path / "p.png", scheduler=address)  # a warning would be an error


def test_results_come_in_order_with_few_in_flight(pool):
    scenes = iter([gf.load("julia", {"image.size": (width, 9)}) for width in range(9, 21)])
    pictures = pool.map(render_picture, scenes)
    assert next(pictures).pixels.shape[1] == 9
    assert length_hint(scenes) >= 8
    assert [picture.pixels.shape[1] for picture in pictures] == list(range(10, 21))


def test_another_version_is_refused(address, monkeypatch):
    monkeypatch.setattr(cluster, "__version__", "0.0.0")
    with pytest.raises(gf.InputError, match=r"install gpufractal 0\.0\.0"):
        open_workers(scheduler=address).__enter__()


def test_an_unreachable_scheduler(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(gf.DeviceError, match="no scheduler answers"):
            open_workers(scheduler=f"127.0.0.1:{reserved.getsockname()[1]}").__enter__()


SCHEDULER = """
import asyncio, distributed
async def serve():
    place = {"host": "127.0.0.1", "port": 0, "dashboard_address": "127.0.0.1:0"}
    async with distributed.Scheduler(dashboard=False, **place) as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()
asyncio.run(serve())
"""


def test_losing_the_last_worker_and_then_the_scheduler(monkeypatch, capfd):
    """A scheduler that never had a worker stands for one that has lost them all."""
    monkeypatch.setattr(cluster.Cluster, "await_worker", lambda self: True)
    monkeypatch.setattr(cluster, "_POLL_EVERY", 0)
    monkeypatch.setattr(cluster, "_WORKER_SECONDS", 0.2)
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 2)
    records = []
    for name in ("distributed", "distributed.client"):
        for handler in logging.getLogger(name).handlers:
            monkeypatch.setattr(handler, "emit", records.append)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen([sys.executable, "-c", SCHEDULER], **pipes) as scheduler:
        try:
            with open_workers(scheduler=scheduler.stdout.readline()) as team:
                with (
                    pytest.warns(gf.FractalWarning, match="lost its last worker"),
                    pytest.raises(gf.DeviceError, match="no workers left"),
                ):
                    next(team.map(render_picture, [gf.load("julia")]))
                scheduler.kill()
                scheduler.wait()
                with pytest.raises(gf.DeviceError, match="connection to the cluster is lost"):
                    next(team.map(render_picture, [gf.load("julia")]))
        finally:
            scheduler.kill()
    assert (records, capfd.readouterr().err) == ([], "")


def test_the_command_starts_quiet_workers(as_poster, capfd):
    line = ["render", "fern", "--size", "320x240", "--memory", "1", "-o"]
    assert run([*line, "many.png", "--workers", "2"]) == run([*line, "one.png"]) == 0
    assert Path("many.png").read_bytes() == Path("one.png").read_bytes()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"workers": 0}, "whole number"),
        ({"workers": 2, "scheduler": "127.0.0.1"}, "not both"),
        ({"scheduler": "127.0.0.1"}, "HOST:PORT"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(gf.InputError, match=message):
        open_workers(**options).__enter__()


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(gf.InputError, match=r"gpufractal\[cluster\]"):
        open_workers(2).__enter__()
