"""Time gpufractal beside the yardstick's peers, and print the ratios.

    python benchmarks/compare.py [WORKLOAD ...] [--yardstick DIR] [--json]

A figure is the best of three warm runs, from a scene to the one array that the peers make.
"""

import argparse
import compileall
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from typing import Any

import numpy as np

import gpufractal as gf
from gpufractal.benchmark.machine import processor
from gpufractal.benchmark.waits import cold, process_seconds
from gpufractal.benchmark.workloads import RUNS, Workload, workload

PYTHON_PEERS = ("numba", "taichi", "datashader", "matplotlib", "cairo", "fractalshades", "flam3")
TARGETS = {
    "shallow": 2,
    "seahorse": 4,
    "double": 4,
    "deep": 4,
    "newton": 4,
    "interior": 30,
    "fern": 2,
    "fern-noise": 3,
    "de-jong": 4,
    "dragon": 2,
    "dragon-24": 10,
    "flame": 1.5,
}
COLD = {"cold": ("shallow", "numba", 1), "deep-cold": ("deep", "fractalshades", 4)}
Table = dict[str, Any]


def workload_of(folder: Path, name: str, job: Table) -> Workload:
    if name == "flame":  # the peer changes the size, and keeps the scale
        scene = gf.load(folder / job["file"])
        span = scene.view.frame(scene.image.size).pixel * job["size"][0]
        keys = {"image.size": job["size"], "view.span": span, "system.quality": job["quality"]}
        return Workload(scene.replace(keys), "pixels")
    if name.endswith("-noise"):
        plain = workload(name.removesuffix("-noise"))
        return plain._replace(scene=equally_noisy(plain.scene))
    if "depth" in job:
        return workload(name.partition("-")[0], {"system.depth": job["depth"]})
    return workload(name)


def summary(job: Table, array: Any) -> dict[str, float]:
    """Return figures that the peers print too, which show that all drew the same thing."""
    match job["kind"]:
        case "mandelbrot":
            counts = np.where(array < 0, job["iterations"], array)
            return {"inside": (array < 0).mean(), "mean_count": counts.mean()}
        case "newton":
            return {"root_one": (array == 2).mean()}
        case "lsystem":
            return {"mean_level": 255 * array.mean()}
        case "flame":
            return {"mean_level": array.mean()}
        case _:
            return {"lit": (array > 0).mean()}


def run_peers(folder: Path, name: str, *peer: str) -> dict[str, Table]:
    command = [sys.executable, str(folder / "yardstick"), name, *peer]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return {line["peer"]: line for line in map(json.loads, output.splitlines())}


def run_peers_on(folder: Path, name: str) -> dict[str, Table]:
    """Run a workload; "dragon-24" is one at another depth, from a copy of the yardstick."""
    base, _, depth = name.rpartition("-")
    if not depth.isdigit():
        return run_peers(folder, name)
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch)
        shutil.copyfile(folder / "yardstick", copy / "yardstick")
        (copy / "peers").symlink_to(folder.resolve() / "peers")
        text = (folder / "workloads.toml").read_text()
        (copy / "workloads.toml").write_text(re.sub(r"(?m)^depth = .*", f"depth = {depth}", text))
        return run_peers(copy, base)


def job_of(jobs: Table, name: str) -> Table:
    base, _, depth = name.rpartition("-")
    if depth.isdigit():
        return {**jobs[base], "depth": int(depth)}
    return dict(jobs[name.removesuffix("-noise")])


def equally_noisy(scene: gf.Scene) -> gf.Scene:
    """Return the scene with the fewest stratified points that are no noisier than its random ones.

    Noise is the distance to a far better picture, by each of three measures.
    """
    truth = gf.compute(scene.replace({"image.points": 20 * scene.image.points, "image.seed": 1}))

    def noise(trial: gf.Scene) -> Any:
        ours, exact = gf.compute(trial)["density"], truth["density"]
        gaps = (ours - exact, np.sqrt(ours) - np.sqrt(exact))
        return np.array([np.abs(gaps[0]).sum(), *map(np.linalg.norm, gaps)])

    allowed = noise(scene.replace({"system.sampling": "random"}))
    trials = (scene.replace({"image.points": scene.image.points * n // 100}) for n in range(4, 101))
    return next(trial for trial in trials if (noise(trial) <= allowed).all())


def compare(folder: Path, name: str, job: Table) -> Table:
    timed = workload_of(folder, name, job)
    peers = run_peers_on(folder, name.removesuffix("-noise"))
    with gf.Renderer() as renderer:
        check = summary(job, timed.array(renderer))
        seconds = timed.seconds(renderer)
    rival = min(
        (p for p in peers.values() if p["peer"] in PYTHON_PEERS), key=lambda p: p["seconds"]
    )
    return {
        "workload": name,
        "seconds": seconds,
        "peer": rival["peer"],
        "peer_seconds": rival["seconds"],
        "target": TARGETS[name],
        "points": timed.scene.image.points,
        **({"simd_seconds": peers["simd"]["seconds"]} if "simd" in peers else {}),
        "differences": {
            key: (float(value), rival["check"][key])
            for key, value in check.items()
            if not np.isclose(value, rival["check"][key], 0.02, 1e-4)
        },
    }


def cold_start(folder: Path, name: str) -> Table:
    """Time a fresh process, with the driver's shader cache turned off."""
    rival, peer, target = COLD[name]
    compileall.compile_dir(Path(gf.__file__).parent, quiet=1)  # as installing does
    if rival == "deep":  # only the counts, like the peer
        text = workload(rival).scene.to_toml()
        code = f"import gpufractal as g; g.compute(g.Scene.from_toml({text!r}), ['iterations'])"
        seconds = process_seconds(["-c", code], cold=True)
    else:
        seconds = cold(None)
    theirs = min(run_peers(folder, rival, peer)[peer]["first_seconds"] for _ in range(RUNS))
    row = {"workload": name, "seconds": seconds}
    return row | {"peer": peer, "peer_seconds": theirs, "target": target}


def describe(row: Table) -> str:
    ratio = row["peer_seconds"] / row["seconds"]
    line = f"{row['workload']:<12}{row['seconds']:8.4f} s {ratio:6.1f}x {row['peer']:<14}"
    line += f"({row['peer_seconds']:.4f} s)  target {row['target']:>3}x "
    line += "met   " if ratio >= row["target"] else "MISSED"
    if "simd_seconds" in row:
        line += f"  {row['seconds'] / row['simd_seconds']:.1f}x the time of AVX2 C"
    if row["workload"].endswith("-noise"):
        line += f", with {row['points']:.2g} points"
    for key, (ours, theirs) in row.get("differences", {}).items():
        line += f"  RESULTS DIFFER: {key} {ours:.4g} against {theirs:.4g}"
    return line


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("workloads", nargs="*", help=f"any of {', '.join([*TARGETS, *COLD])}")
    default = Path(__file__).resolve().parents[2] / "shared" / "yardstick"
    parser.add_argument("--yardstick", type=Path, default=default, metavar="DIR")
    parser.add_argument("--json", action="store_true")
    arguments = parser.parse_args()
    if not (arguments.yardstick / "workloads.toml").is_file():
        parser.error(f"{arguments.yardstick} holds no yardstick; give its folder with --yardstick")
    if unknown := set(arguments.workloads) - {*TARGETS, *COLD}:
        parser.error(f"unknown workload {unknown.pop()}")
    jobs = tomllib.loads((arguments.yardstick / "workloads.toml").read_text())
    with gf.Renderer() as renderer:
        device = renderer.info()["renderer"]
    if not arguments.json:
        print(f"gpufractal {gf.__version__} on {device}, {os.cpu_count()} cores of {processor()}")
    for name in arguments.workloads or [*TARGETS, *COLD]:
        folder = arguments.yardstick
        if name in COLD:
            row = cold_start(folder, name)
        else:
            row = compare(folder, name, job_of(jobs, name))
        print(
            json.dumps({**row, "renderer": device}) if arguments.json else describe(row), flush=True
        )


if __name__ == "__main__":
    main()
