"""Compare a collection of Fractint's .par entries with xfractint.

    python benchmarks/fractint.py open [--render]
    python benchmarks/fractint.py match --xfractint DIR --count 200 --seed 1 [--sheet FILE]
    python benchmarks/fractint.py speed --xfractint DIR --count 20 --seed 1

`open` gives the share of the entries with their own colors that open with no warning.

`match` draws at 200x150 with one sample a pixel. A pixel is steady if xfractint keeps its color,
within 20 levels, when the view moves by a twentieth of a pixel. An entry matches if 85% of its
steady pixels are within 20 levels of ours. xfractint computes every pixel (passes=1), unless the
entry has a fillcolor that its own method shows.

`speed` times both at 1024x768, each in a fresh process, and ours with no shader cache. Times
from --cache were taken under another load; leave it out for a figure to report.
"""

import argparse
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from decimal import Decimal
from pathlib import Path

import numpy as np
from fractint_tools.library import Sample, samples_in
from fractint_tools.likeness import SideBySide, like_neighbors, near, share_alike, write_sheets
from fractint_tools.oracle import NoPictureError, Size, Xfractint, xfractint_in

import gpufractal as gf

SMALL, TINY, LARGE = (200, 150), (16, 12), (1024, 768)
SHIFT = Decimal("0.05")
MATCHING, FEWEST_STEADY = 0.85, 0.01
MAIN_KEYS = (
    "type formulaname maxiter inside outside logmap potential decomp biomorph invert distest "
    "periodicity symmetry fillcolor"
)
NO_SHADER_CACHE = {"MESA_SHADER_CACHE_DISABLE": "true", "__GL_SHADER_DISK_CACHE": "0"}


def ours(
    sample: Sample, size: Size | None, limit: float, reach: str = "centers"
) -> tuple[np.ndarray | None, list[str]]:
    """Return our picture, if there is one, with the errors and warnings. No size only opens."""
    pixels, faults = None, []
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            scene = gf.load(sample.source)
            if size:
                scene = scene.replace({"image.size": size, "image.samples": 1, "view.reach": reach})
                pixels = gf.render(scene, progress=_deadline(limit)).pixels[..., :3]
        except Exception as error:  # a crash is a finding too
            faults.append(f"{type(error).__name__}: {error}")
    faults += [f"warning: {w.message}" for w in caught if w.category is not ResourceWarning]
    place = rf"'?{re.escape(str(sample.path))}(:{re.escape(sample.name)})?'?(,? line \d+)?[:,]? ?"
    return pixels, [re.sub(place, "", fault).splitlines()[0] for fault in faults]


def _deadline(limit: float) -> Callable[..., None]:
    end = time.monotonic() + limit

    def check(*_: object) -> None:
        if time.monotonic() > end:
            raise TimeoutError(f"not drawn in {limit:g} s")

    return check


def _of(count: int, total: int) -> str:
    return f"{count} of {total} ({count / max(total, 1):.1%})"


def opening(samples: list[Sample], args: argparse.Namespace) -> None:
    samples = [s for s in samples if "colors" in s.keys and not s.names_a_map][: args.count]
    causes, clean = defaultdict(list), 0
    for sample in samples:
        _, faults = ours(sample, TINY if args.render else None, args.our_limit)
        clean += not faults
        if faults and args.verbose:
            print(sample.label, *faults, sep="\n    ", flush=True)
        for cause in {re.sub(r"\B'.*?'\B|\".*?\"|(?<!\w)-?\d[\d./]*", "_", f) for f in faults}:
            causes[cause[:150]].append(sample.label)
    for cause, labels in sorted(causes.items(), key=lambda item: -len(item[1])):
        print(f"{len(labels):5} {cause}  [{labels[0]}]")
    print(f"{'render' if args.render else 'open'} with no warning: {_of(clean, len(samples))}")


def drawable(
    samples: list[Sample], args: argparse.Namespace, draw: Callable[[Sample, Xfractint], object]
) -> Iterator[tuple]:
    """Yield the first entries that xfractint can draw, each with what `draw` returns."""
    skipped, found = Counter(), 0
    with xfractint_in(args.xfractint, args.cache) as xfractint:
        for sample in samples:
            if found == args.count:
                break
            try:
                drawn = draw(sample, xfractint)
            except NoPictureError as reason:
                skipped[str(reason)] += 1
                if args.verbose or args.entries:
                    print(f"skipped {sample.label}: {reason}", flush=True)
                continue
            found += 1
            yield sample, drawn
    print("skipped:", ", ".join(f"{n} {why}" for why, n in skipped.most_common()) or "none")


def matching(samples: list[Sample], args: argparse.Namespace) -> None:
    def draw(sample: Sample, xfractint: Xfractint) -> tuple[np.ndarray, ...]:
        theirs = xfractint.draw(sample, SMALL, args.limit, Decimal(0)).pixels
        # With twice the time, an entry near the limit is not lost on a later run.
        moved, plain = (xfractint.draw(sample, SMALL, 2 * args.limit, s) for s in (SHIFT, None))
        if (steady := near(theirs, moved.pixels)).mean() < FEWEST_STEADY:
            raise NoPictureError("noise")
        return theirs, steady, plain.pixels

    results, by_neighbors = [], 0
    for sample, (theirs, steady, plain) in drawable(samples, args, draw):
        if args.oracle_only:
            print(sample.label, flush=True)
            continue
        pixels, faults = ours(sample, SMALL, args.our_limit, "edges")  # as `theirs` was framed
        share = second = 0.0
        if pixels is not None:
            share = share_alike(theirs, pixels, steady)
            if (as_written := ours(sample, SMALL, args.our_limit)[0]) is not None:
                second = share_alike(plain, as_written, like_neighbors(plain))
        by_neighbors += second >= MATCHING
        keys = " ".join(f"{k}={sample.keys[k]}" for k in MAIN_KEYS.split() if k in sample.keys)
        caption = f"{share:.0%} {sample.label} (steady {steady.mean():.0%}, second {second:.0%})"
        pair = None if pixels is None else SideBySide(caption, theirs, pixels, steady)
        results.append((share, "\n      ".join([f"{caption} {keys}", *faults]), pair))
        if args.verbose:
            print(caption, flush=True)
    if args.oracle_only:
        return
    results.sort(key=lambda result: result[0])
    for share, report, _ in results:
        if share < MATCHING or args.entries:
            print("miss " if share < MATCHING else "match", report)
    pairs = [pair for *_, pair in results if pair]
    if args.sheet:
        print("sheets:", *write_sheets(pairs, args.sheet))
    print(f"we draw: {_of(len(pairs), len(results))}")
    print(f"by four neighbors, corners as written: {_of(by_neighbors, len(results))}")
    print(f"match: {_of(sum(share >= MATCHING for share, *_ in results), len(results))}")


def our_seconds(sample: Sample, options: list[str], limit: float) -> float:
    """A run that fails or passes the limit takes forever."""
    with tempfile.TemporaryDirectory() as work:
        command = [sys.executable, "-m", "gpufractal", "render", sample.source, *options]
        command += ["--size", "{}x{}".format(*LARGE), "-o", f"{work}/out.png"]
        began, env = time.perf_counter(), os.environ | NO_SHADER_CACHE
        try:
            subprocess.run(command, env=env, capture_output=True, timeout=limit, check=True)
        except subprocess.SubprocessError:
            return float("inf")
        return time.perf_counter() - began


def timing(samples: list[Sample], args: argparse.Namespace) -> None:
    def draw(sample: Sample, xfractint: Xfractint) -> float:
        # A small picture tells cheaply whether the large one can be done in time.
        xfractint.draw(sample, SMALL, max(1, args.limit // 15))
        return xfractint.draw(sample, LARGE, args.limit).seconds

    rows = []
    print("xfractint  1 sample  antialiased  (seconds)")
    for sample, theirs in drawable(samples, args, draw):
        one, smooth = (our_seconds(sample, o, args.our_limit) for o in (["--samples", "1"], []))
        rows.append((theirs / one, theirs / smooth))
        print(f"{theirs:9.2f} {one:9.2f} {smooth:12.2f}  {sample.label}", flush=True)
    for name, ratios in zip(("1 sample", "antialiased"), zip(*rows, strict=True), strict=False):
        failed = f"{ratios.count(0)} of {len(ratios)} failed or ran out of time, and count as 0"
        print(f"{name}: median {statistics.median(ratios):.2f} times as fast; {failed}")


def arguments() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add, library = (
        parser.add_argument,
        Path(__file__).resolve().parents[2] / "shared/samples/library",
    )
    add("command", choices=("open", "match", "speed"))
    add("--xfractint", type=Path, metavar="DIR", help="where Debian's package is unpacked")
    add("--samples", type=Path, default=library, metavar="DIR", help="holds par/ and frm/")
    add("--cache", type=Path, metavar="DIR", help="keeps xfractint's pictures and times")
    add("--count", type=int, help="entries to try (open: all, match: 200, speed: 20)")
    add("--seed", type=int, default=1)
    add("--entries", nargs="+", metavar="FILE:ENTRY", help="these, and no random choice")
    add("--with", dest="wanted", action="append", default=[], metavar="KEY[=VALUE]")
    add("--without", action="append", default=[], metavar="KEY[=VALUE]")
    add("--limit", type=int, help="xfractint's processor seconds a run (match: 3, speed: 60)")
    add("--our-limit", type=float, default=120, help="our seconds a run")
    add("--render", action="store_true", help="open: also draw each entry at 16x12")
    add("--sheet", type=Path, metavar="FILE", help="match: theirs, ours, difference; worst first")
    add("--oracle-only", action="store_true", help="match: only fill the cache")
    add("--verbose", "-v", action="store_true", help="a line for each entry")
    return parser


def main() -> None:
    parser = arguments()
    args = parser.parse_args()
    if not (samples := samples_in(args.samples)):
        parser.error(f"{args.samples} has no par/*.par; give --samples")
    if args.command != "open" and not Path(args.xfractint or "", "usr/bin/xfractint").exists():
        parser.error("give --xfractint, a folder with usr/bin/xfractint in it")
    random.Random(args.seed).shuffle(samples)
    if args.entries:
        known = {sample.label.lower(): sample for sample in samples}
        labels = [re.sub(r"^[^:]*/", "", entry).lower() for entry in args.entries]
        if unknown := [label for label in labels if label not in known]:
            parser.error(f"the samples have no {', '.join(unknown)}")
        samples = [known[label] for label in labels]
    samples = [
        s for s in samples if all(map(s.has, args.wanted)) and not any(map(s.has, args.without))
    ]
    run, count, limit = {
        "open": (opening, None, None),
        "match": (matching, 200, 3),
        "speed": (timing, 20, 60),
    }[args.command]
    args.count, args.limit = args.count or count, args.limit or limit
    with tempfile.TemporaryDirectory() as scratch:
        args.cache = args.cache or Path(scratch)
        run(samples, args)


if __name__ == "__main__":
    main()
