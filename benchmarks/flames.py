"""Compare flames with flam3-render, at a reduced size.

    python benchmarks/flames.py [--width N] [--quality N] [--pictures FOLDER] FILE ...
    python benchmarks/flames.py --lacking FILE ...

A flame passes if our mean absolute difference from flam3 is at most 1.5 times that of two of its
own seeds, plus 1 level of 255. Its ratio is our difference over that limit. Flames that flam3
cannot draw from the file alone are skipped.

With --lacking nothing is drawn. It lists the variations and the attributes of transforms that we
do not know, each with the count of flames that use it.
"""

import argparse
import copy
import re
import sys
import warnings
import xml.etree.ElementTree as ET
from collections import Counter
from pathlib import Path

import numpy as np
from PIL import Image

import gpufractal as gf
from gpufractal.formats.foreign.flam3 import dialects, markup
from gpufractal.formats.foreign.flam3.names import NUMBERED_VARIATIONS
from gpufractal.formats.foreign.flam3.xforms import Losses, read_xform

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.engines.flam3 import Oracle, oracle


def genomes(path: Path) -> list[ET.Element]:
    """Our own reader has no part in what flam3 is given."""
    text = re.sub(r"<\?xml.*?\?>", "", path.read_text(errors="replace"))
    return list(ET.fromstring(f"<root>{text}</root>").iter("flame"))


def reason_to_skip(source: str, genome: ET.Element) -> str | None:
    if "palette" in genome.attrib or not {"palette", "color", "colors"} & {c.tag for c in genome}:
        return "no palette of its own"
    try:
        with warnings.catch_warnings(action="ignore"):
            flame = gf.load(source).system
    except gf.InputError as error:
        if "unknown variation" not in str(error):
            raise
        return "unknown variations"
    used = {name for t in (*flame.transforms, *flame.finals) for name in t.used}
    return None if used <= set(NUMBERED_VARIATIONS) else "variations that flam3 lacks"


def compare(
    source: str, genome: ET.Element, width: int, quality: float
) -> tuple[np.ndarray, Oracle]:
    """We get the file as it is, with another size; flam3 gets the scale that goes with that."""
    across, down = map(int, genome.get("size", "100 100").split())
    size = (width, max(round(down * width / across), 1))
    scale = float(genome.get("scale", 50)) * min(size[0] / across, size[1] / down)
    reduced = copy.copy(genome)
    reduced.attrib = genome.attrib | {
        "size": f"{size[0]} {size[1]}",
        "scale": repr(scale),
        "quality": repr(quality / 4 ** float(genome.get("zoom", 0))),
    }
    with warnings.catch_warnings(action="ignore"):
        scene = gf.load(source, {"image.size": size, "system.quality": quality})
    return gf.render(scene).pixels, oracle(ET.tostring(reduced))


def lacking(paths: list[Path]) -> None:
    unknown, dropped, whole, count = Counter[str](), Counter[str](), 0, 0
    for path in paths:
        for piece in markup.pieces(path.read_text(errors="replace")):
            count, losses = count + 1, Losses()
            try:
                flame = markup.parse(piece)
                flame.children += [child for each in flame.children for child in each.children]
                dialects.restate(flame, [])
                for child in flame.children:
                    if child.tag in ("xform", "finalxform"):
                        read_xform(child, 0, losses)
            except gf.InputError as error:
                print(f"{path}: {error}")
                continue
            unknown.update({attribute.name for attribute in losses.unknown})
            dropped.update(set(losses.dropped))
            whole += not losses.unknown
    for title, counts in (("Unknown variations", unknown), ("Left out", dropped)):
        print(f"{title}: {', '.join(f'{name} {n}' for name, n in counts.most_common()) or 'none'}")
    print(f"{whole} of {count} flames have no unknown variation")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--width", type=int, default=240)
    parser.add_argument("--quality", type=float, default=50)
    parser.add_argument("--pictures", type=Path, help="a folder for ours above flam3's")
    parser.add_argument("--lacking", action="store_true", help="only list what we cannot read")
    options = parser.parse_args()
    if options.lacking:
        lacking(options.files)
        return
    ratios, skipped = [], 0
    print(f"{'':44}{'ours':>7}{'seeds':>7}{'bias':>7}{'ratio':>7}")
    for path in options.files:
        for number, genome in enumerate(genomes(path), 1):
            source, name = f"{path}:{number}", f"{path.stem}-{number}"
            if reason := reason_to_skip(source, genome):
                print(f"{name:44}  skipped: {reason}")
                skipped += 1
                continue
            ours, theirs = compare(source, genome, options.width, options.quality)
            difference, bias = theirs.difference(ours), ours.mean() - theirs.pixels.mean()
            ratios.append(difference / theirs.allowed)
            figures = "".join(f"{v:7.2f}" for v in (difference, theirs.noise, bias, ratios[-1]))
            print(f"{name:44}{figures}{'  FAILS' * int(ratios[-1] > 1)}", flush=True)
            if options.pictures:
                options.pictures.mkdir(parents=True, exist_ok=True)
                both = Image.fromarray(np.concatenate([ours, theirs.pixels]))
                both.save(options.pictures / f"{name}.png")
    passed, worst = sum(ratio <= 1 for ratio in ratios), max(ratios, default=0)
    print(f"{passed} of {len(ratios)} pass, {skipped} skipped; the worst ratio is {worst:.2f}")
    sys.exit(passed < len(ratios))


if __name__ == "__main__":
    main()
