"""Time finished pictures beside another release, and compare their errors.

    python benchmarks/paired.py CHECKOUT [WORKLOAD or FILE ...]

CHECKOUT is a clone at the other release. The two take turns in new processes, and a time is the
best of their warm runs. At a quarter of the width, the error of a per-pixel picture is its distance
in levels from the other release's with 256 samples; a flame's is that between two seeds.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import gpufractal as gf
from gpufractal.benchmark.machine import processor
from gpufractal.benchmark.workloads import RUNS, tables

# It calls only what every release has.
PROGRAM = """
import json, sys, time, warnings
import numpy as np, gpufractal as gf
warnings.simplefilter("ignore")
source, changes, others, file = json.loads(sys.argv[1])
scene = gf.load(source, changes)
small = scene.replace({"image.size": [side // 4 for side in scene.image.size]})
with gf.Renderer() as renderer:
    small = renderer.render(small).scene.resolved() if others else small
    pictures = [renderer.render(small.replace(keys)).pixels for keys in others]
    renderer.render(scene)
    began = np.array([time.perf_counter(), time.process_time()])
    renderer.render(scene)
    np.savez(file, seconds=[time.perf_counter(), time.process_time()] - began, pictures=pictures)
"""


def run(checkout: Path, source: str, changes: dict[str, Any], others: list[dict[str, int]]) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        order = json.dumps([source, changes, others, "found"], default=str)
        command = [sys.executable, "-c", PROGRAM, order]
        environment = {**os.environ, "PYTHONPATH": str(checkout.resolve())}
        subprocess.run(command, cwd=folder, env=environment, check=True)
        with np.load(Path(folder, "found.npz")) as found:
            return dict(found)


def distance(one: Any, other: Any) -> float:
    return float(np.sqrt(np.mean((one.astype(float) - other) ** 2)))


def compare(theirs: Path, name: str) -> str:
    table = tables().get(name, {"preset": str(Path(name).resolve()) if "." in name else name})
    source, changes = table["preset"], table.get("changes", {})
    is_flame = gf.load(source).system.kind == "flame"
    others = [{}, {"image.seed": 1} if is_flame else {"image.samples": 256}]
    sides = (theirs, Path(gf.__file__).parents[1])
    turns = [
        [run(side, source, changes, [] if turn else others) for side in sides]
        for turn in range(RUNS)
    ]
    old, new = np.min([[each["seconds"] for each in turn] for turn in turns], axis=0)
    before, after = (each["pictures"] for each in turns[0])
    errors = distance(*before), distance(after[0], (after if is_flame else before)[1])
    times = "{:.2f} s against {:.2f} s".format(*(each[0] for each in (new, old)))
    gains = "{:.2f} times as fast, {:.2f} by CPU time".format(*old / new)
    return f"{Path(name).name:<24}{times}: {gains}; error {errors[1]:.2f} against {errors[0]:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("checkout", type=Path)
    parser.add_argument("names", nargs="*", help="also a preset, or a file that both open")
    given = parser.parse_args()
    if not (given.checkout / "gpufractal").is_dir():
        parser.error(f"{given.checkout} is no clone of gpufractal")
    print(processor())
    finished = [name for name, table in tables().items() if table["field"] == "pixels"]
    for name in given.names or finished:
        print(compare(given.checkout, name), flush=True)


if __name__ == "__main__":
    main()
