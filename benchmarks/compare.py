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
import time
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import gpufractal as gf

RUNS = 3
PYTHON_PEERS = ("numba", "taichi", "datashader", "matplotlib", "cairo", "fractalshades", "flam3")
TARGETS = {
    "shallow": 2,
    "seahorse": 4,
    "double": 4,
    "deep": 2,
    "newton": 4,
    "interior": 30,
    "fern": 1,
    "fern-noise": 3,
    "de-jong": 4,
    "dragon": 2,
    "dragon-24": 10,
    "flame": 1.5,
}
COLD = {"cold": ("shallow", "numba", 1), "deep-cold": ("deep", "fractalshades", 4)}
Table = dict[str, Any]


def scene_of(job: Table) -> tuple[gf.Scene, str]:
    """Return a workload's scene, and the field that its peers make."""
    image = {"size": job["size"], "points": job.get("points", "auto")}
    system: Table
    match job["kind"]:
        case "mandelbrot":
            system = {"kind": "escape", "formula": "z^2 + c", "bailout": 2}
            system["iterations"], field = job["iterations"], "iterations"
        case "newton":
            system = {"kind": "newton", "formula": "z^3 - 1", "tolerance": job["tolerance"]}
            system["iterations"], field = job["iterations"], "basin"
        case "ifs":
            system = {"kind": "ifs", "maps": [row[:6] for row in job["maps"]]}
            system["probabilities"], field = [row[6] for row in job["maps"]], "density"
        case "de_jong":
            system = {"kind": "map", "formula": ["sin(a*y) - cos(b*x)", "sin(c*x) - cos(d*y)"]}
            system["params"], field = dict(zip("abcd", job["coefficients"], strict=True)), "density"
        case "lsystem":
            return drawing_of(job), "coverage"
        case "flame":
            return flame_of(job), "pixels"
        case kind:
            raise SystemExit(f"workloads of kind {kind} are not supported")
    view = {"center": job["centre"], "span": job["width"]}
    return gf.load({"system": system, "view": view, "image": image}), field


def drawing_of(job: Table) -> gf.Scene:
    """Return an L-system that fills as much of the picture as the peers' does."""
    system = {"kind": "lsystem", **{key: job[key] for key in ("axiom", "rules", "angle", "depth")}}
    color = {"dot": 1000 * job["line_width"] / job["size"][0]}
    scene = gf.load({"system": system, "color": color, "image": {"size": job["size"]}})
    low, high = np.sort(scene.system.outline(), axis=0)[[0, -1]]
    return scene.replace({"view.center": (low + high) / 2, "view.span": (high - low) / job["fill"]})


def flame_of(job: Table) -> gf.Scene:
    """The peer changes the size, and keeps the scale."""
    scene = gf.load(job["file"])
    span = scene.view.frame(scene.image.size).pixel * job["size"][0]
    return scene.replace(
        {"image.size": job["size"], "view.span": span, "system.quality": job["quality"]}
    )


def array_of(scene: gf.Scene, field: str) -> Any:
    return gf.render(scene).pixels if field == "pixels" else gf.compute(scene, [field])[field]


def best_time(work: Callable[[], object]) -> float:
    times = []
    for _ in range(RUNS):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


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


def run_peers(folder: Path, workload: str, *peer: str) -> dict[str, Table]:
    command = [sys.executable, str(folder / "yardstick"), workload, *peer]
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    return {line["peer"]: line for line in map(json.loads, output.splitlines())}


def run_peers_on(folder: Path, name: str) -> dict[str, Table]:
    """Run a workload; "dragon-24" is one at another depth, from a copy of the yardstick."""
    workload, _, depth = name.rpartition("-")
    if not depth.isdigit():
        return run_peers(folder, name)
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch)
        shutil.copyfile(folder / "yardstick", copy / "yardstick")
        (copy / "peers").symlink_to(folder.resolve() / "peers")
        text = (folder / "workloads.toml").read_text()
        (copy / "workloads.toml").write_text(re.sub(r"(?m)^depth = .*", f"depth = {depth}", text))
        return run_peers(copy, workload)


def job_of(jobs: Table, name: str) -> Table:
    workload, _, depth = name.rpartition("-")
    if depth.isdigit():
        return {**jobs[workload], "depth": int(depth)}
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


def unseen(scene: gf.Scene, run: int) -> gf.Scene:
    """Move a deep center by far less than a pixel, so that no reference orbit is reused."""
    x, y = scene.view.center
    if len(x.as_tuple().digits) < 20:
        return scene
    return scene.replace({"view.center": (f"{x}{'0' * 20}{run + 1}", y)})


def compare(folder: Path, name: str, job: Table) -> Table:
    scene, field = scene_of(job)
    scene = equally_noisy(scene) if name.endswith("-noise") else scene
    peers = run_peers_on(folder, name.removesuffix("-noise"))
    check = summary(job, array_of(scene, field))
    scenes = iter([unseen(scene, run) for run in range(RUNS)])
    seconds = best_time(lambda: array_of(next(scenes), field))
    rival = min(
        (p for p in peers.values() if p["peer"] in PYTHON_PEERS), key=lambda p: p["seconds"]
    )
    return {
        "workload": name,
        "seconds": seconds,
        "peer": rival["peer"],
        "peer_seconds": rival["seconds"],
        "target": TARGETS[name],
        "points": scene.image.points,
        **({"simd_seconds": peers["simd"]["seconds"]} if "simd" in peers else {}),
        "differences": {
            key: (float(value), rival["check"][key])
            for key, value in check.items()
            if not np.isclose(value, rival["check"][key], 0.02, 1e-4)
        },
    }


def cold_start(folder: Path, name: str, jobs: Table) -> Table:
    """Time a fresh process, with the driver's shader cache turned off."""
    workload, peer, target = COLD[name]
    compileall.compile_dir(Path(gf.__file__).parent, quiet=1)  # as installing does
    environment = {**os.environ, "MESA_SHADER_CACHE_DISABLE": "true"}
    with tempfile.TemporaryDirectory() as scratch:
        command = [sys.executable, "-m", "gpufractal", "render", "mandelbrot"]
        command += ["--size", "1920x1080", "-o", "m.png"]
        if workload == "deep":  # only the counts, like the peer
            Path(scratch, "deep.toml").write_text(scene_of(jobs[workload])[0].to_toml())
            command[1:] = ["-c", "import gpufractal as g; g.compute('deep.toml', ['iterations'])"]
        seconds = best_time(
            lambda: subprocess.run(command, cwd=scratch, env=environment, check=True)
        )
    cold = min(run_peers(folder, workload, peer)[peer]["first_seconds"] for _ in range(RUNS))
    return {
        "workload": name,
        "seconds": seconds,
        "peer": peer,
        "peer_seconds": cold,
        "target": target,
    }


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
    jobs["flame"]["file"] = arguments.yardstick / jobs["flame"]["file"]
    with gf.Renderer() as renderer:
        device = renderer.info()["renderer"]
    if not arguments.json:
        print(f"gpufractal {gf.__version__} on {device}, {os.cpu_count()} cores")
    for name in arguments.workloads or [*TARGETS, *COLD]:
        folder = arguments.yardstick
        if name in COLD:
            row = cold_start(folder, name, jobs)
        else:
            row = compare(folder, name, job_of(jobs, name))
        print(
            json.dumps({**row, "renderer": device}) if arguments.json else describe(row), flush=True
        )


if __name__ == "__main__":
    main()
