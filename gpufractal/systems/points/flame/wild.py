"""Wild random flames: many are drawn freely, and the first with an interesting picture is kept."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from gpufractal.systems.base import Points
from gpufractal.systems.points.flame import genes
from gpufractal.systems.points.flame.genes import (
    Dice,
    Genes,
    composed,
    random_map,
    random_variations,
    similar,
    varied,
)
from gpufractal.systems.points.flame.interest import CELLS, Interest, Thumbnail
from gpufractal.systems.points.flame.sketch import FlameSketch
from gpufractal.systems.points.flame.transform import Transform

Final = Transform | Literal[False]
Sketcher = Callable[[tuple[Transform, ...], Final], FlameSketch]
_TRIES = 40
_SHAPE = CELLS[0] / CELLS[1]
_BRIGHT_DENSITY = 0.5  # in the plane, which the brightest tenth of the lit cells reaches


class WildFlame(NamedTuple):
    transforms: tuple[Transform, ...]
    final: Final
    center: complex
    width: float
    interest: Interest


def _free(dice: Dice) -> list[Genes]:
    """As flam3 draws them: any maps, with one set of variations for all or one for each."""
    shared = random_variations(dice) if dice.happens(0.35) else None
    post = {"post": random_map(dice, 0.7, 1.1, 0.5)} if dice.happens(0.25) else {}
    return [
        {"map": random_map(dice), "weight": dice.between(0.5, 2), **post}
        | (shared or random_variations(dice))
        for _ in range(dice.one_of(2, 2, 3, 3, 4))
    ]


def _conformal(dice: Dice) -> list[Genes]:
    return [
        {"map": similar(dice.arrow(0.5, 1.2), dice.arrow(0.1, 1)), "weight": dice.between(0.5, 3)}
        | varied(dice, {dice.one_of(*genes.CONFORMAL): dice.between(0.4, 1)})
        for _ in range(dice.one_of(2, 2, 3))
    ]


def _motifs(dice: Dice, low: float = 0.2, high: float = 0.6) -> list[Genes]:
    """Small bent copies of the whole, for a stronger transform to repeat."""
    motifs = []
    for _ in range(dice.one_of(1, 1, 2)):
        names = dice.one_of(genes.ANY, genes.CONFORMAL, genes.ROUND)
        motif = random_variations(dice, names, dice.between(low, high))
        post = similar(1, dice.arrow(0, 1.2) * dice.happens(0.6))
        motifs.append(motif | {"map": random_map(dice, 0.6, 1.6), "post": post})
    return motifs


def _leader(dice: Dice, low: float, high: float) -> Genes:
    """A transform that is chosen many times in a row must change the color slowly."""
    weight = dice.between(low, high)
    return {"weight": weight, "color_speed": round(min(0.5, 0.9 / weight), 3)}


def _swept(dice: Dice) -> list[Genes]:
    """A turn that hardly shrinks, and is a little bent, sweeps motifs into arms and streams."""
    bend = dice.one_of("spherical", "curl", "cylinder", "eyefish", "swirl", "julia", "cross", "sin")
    share = dice.between(0.02, 0.06) if bend in ("spherical", "cross") else dice.between(0, 0.25)
    turn = similar(dice.arrow(0.84, 0.99), dice.arrow(0, 0.6))
    lead = varied(dice, {"linear": round(1 - share, 3), bend: share}) | {"map": turn}
    return [lead | _leader(dice, 4, 12), *_motifs(dice)]


def _gnarled(dice: Dice) -> list[Genes]:
    """Ripples that are applied again and again draw motifs out into strands."""
    angle = math.tau * dice.one_of(0, 1, 1, 2, 1.33, 0.67) / 4 + dice.between(-0.15, 0.15)
    turn = similar(cmath.rect(dice.between(0.95, 0.995), angle), dice.arrow(0.05, 0.5))
    lead = varied(dice, {dice.one_of("waves2", "waves2", "auger"): 1}) | {"map": turn}
    return [lead | _leader(dice, 10, 22), *_motifs(dice, 0.1, 0.35)]


def _inverted(dice: Dice) -> list[Genes]:
    """Inversions and shifts pack circles into one another, as in a Kleinian group."""
    quarter = dice.one_of(1, 1j, -1, -1j) if dice.happens(0.5) else dice.arrow(1, 1)
    inversions = [
        {"map": similar(factor, shift), "variations": {"spherical": 1}} | _leader(dice, 2, 5)
        for factor, shift in ((quarter, dice.between(0.5, 1.3)), (-quarter, dice.arrow(0, 0.3)))
    ][: dice.one_of(1, 2, 2)]
    step = dice.arrow(1, 3)
    shifts = [{"map": similar(1, way * step), "weight": 0.6} for way in (1, -1)]
    return [*inversions, *(shifts[: dice.one_of(1, 2)] if dice.happens(0.5) else _motifs(dice))]


def _led(dice: Dice) -> list[Genes]:
    """One variation is applied many times in a row, and shows its own character."""
    turn = similar(dice.arrow(0.7, 1.2), dice.arrow(0.05, 0.8))
    return [random_variations(dice) | {"map": turn} | _leader(dice, 2.5, 8), *_motifs(dice)]


def _split(dice: Dice) -> list[Genes]:
    """The plane is cut open and folded back into a band, which leaves arches and panes."""
    fold = dice.one_of("elliptic", "elliptic", "bipolar", "polar2", "cylinder", "ngon", "tanh")
    scales = (dice.one_of(1, 1j, -1j) * dice.between(*span) for span in ((0.4, 1.2), (1, 2)))
    tilt = cmath.rect(1, dice.one_of(0, 0, math.pi / 4, dice.between(-0.4, 0.4)))
    pair = [
        varied(dice, {name: 1}) | {"map": similar(scale * turn)} | _leader(dice, 1.5, 3)
        for name, scale, turn in zip((fold, "splits"), scales, (tilt, 1), strict=True)
    ]
    return [*pair, *_motifs(dice)[: dice.one_of(0, 1)]]


def _branched(dice: Dice) -> list[Genes]:
    """Plain copies of the whole make ferns and tiles of a motif."""
    copies = [
        {"map": random_map(dice, 0.5, 0.8, 1.2), "weight": dice.between(1, 2.5)}
        for _ in range(dice.one_of(2, 2, 3))
    ]
    return [*copies, _motifs(dice, 0.3, 0.8)[0]]


_PLANS: Sequence[Callable[[Dice], list[Genes]]] = (
    *(_free, _free, _conformal, _conformal, _swept, _swept),
    *(_gnarled, _inverted, _led, _led, _split, _branched),
)


def _symmetry(dice: Dice, weight: float) -> list[Transform]:
    order, still = (
        dice.one_of(1, 1, 2, 2, 3, 4, 5),
        Transform(weight=weight, color_speed=0, turns=False),
    )
    maps = [similar(cmath.rect(1, math.tau * k / order)) for k in range(1, order)]
    maps += [(-1, 0, 0, 1, 0, 0)] * (order == 1 or dice.happens(0.3))
    return [still.changed({"map": each}) for each in maps]


def _genome(dice: Dice, plan: Callable[[Dice], list[Genes]]) -> tuple[tuple[Transform, ...], Final]:
    tables = plan(dice)
    colors = [0, 1, *(dice.between(0.2, 0.8) for _ in tables[2:])]
    transforms = [
        Transform.from_dict({"color": color, "color_speed": dice.between(0.4, 0.85)} | table)
        for table, color in zip(tables, colors, strict=True)
    ]
    if dice.happens(0.12):
        transforms += _symmetry(dice, round(sum(t.weight for t in transforms) / 2, 3))
    if dice.happens(0.6):
        return tuple(transforms), False
    lens = varied(dice, {dice.one_of(*genes.FINAL): 1})
    shift = similar(dice.arrow(0.5, 1.5), dice.arrow(0, 0.8))
    return tuple(transforms), Transform(map=shift, color_speed=0, turns=False, **lens)


def _staged(
    dice: Dice, transforms: tuple[Transform, ...], final: Final, sketch: FlameSketch
) -> WildFlame:
    """Lay the flame along the picture, frame it, and scale it to the usual brightness."""
    middle, sides = sketch.box(0.1)
    offsets = (np.array([1, 1j]) @ (sketch.places - middle[:, None]))[::7]
    near = offsets[abs(offsets) < sides.max()]
    axis = cmath.phase((near**2).sum()) / 2
    turn = cmath.rect(1, -round(axis, 1) + dice.one_of(0, dice.between(-0.6, 0.6)))
    sketch = sketch._replace(places=_matrix(turn) @ sketch.places)
    strays, margin = dice.one_of((0.02, 1.15), (0.04, 1.15), (0.1, 1.1), (0.15, 1))
    middle, sides = sketch.box(strays)
    width = margin * max(sides[0], sides[1] * _SHAPE)
    places = (sketch.places - middle[:, None]) / [[width], [width / _SHAPE]] + 0.5
    picture = Thumbnail(places, sketch.colors[None], sketch.weights)
    # A flame's brightness follows its density in the plane, and so its size.
    area = picture.bright_density / _BRIGHT_DENSITY
    scale = float(f"{math.sqrt(area * _SHAPE) / width:.2g}")
    there, back = similar(scale * turn), similar(1 / (scale * turn))
    if final:
        final = final.changed({"post": composed(there, final.post)})
    else:
        transforms = tuple(
            t.changed({"map": composed(t.map, back), "post": composed(there, t.post)})
            for t in transforms
        )
    return WildFlame(transforms, final, scale * complex(*middle), scale * width, picture.interest())


def _matrix(factor: complex) -> Points:
    return np.reshape(similar(factor)[:4], (2, 2))


def candidate(seed: int, attempt: int, sketch: Sketcher) -> WildFlame:
    """All attempts of a seed follow one plan, or the plans that pass most often would prevail."""
    plan, dice = Dice(f"plan {seed}").one_of(*_PLANS), Dice(f"flame {seed} {attempt}")
    genome = _genome(dice, plan)
    return _staged(dice, *genome, sketch(*genome))


def wild_flame(seed: int, sketch: Sketcher) -> dict[str, object]:
    """Return the dotted keys of a seed's flame, with its palette and its view."""
    tried = []
    for attempt in range(_TRIES):
        tried.append(candidate(seed, attempt, sketch))
        if tried[-1].interest.mark >= 1:
            break
    transforms, final, center, width, _ = max(tried, key=lambda flame: flame.interest.mark)
    palette = genes.random_palette_name(Dice(f"palette {seed}"))
    if "band" not in palette:  # its two ends are alike, and may be dark
        colors = (round(0.2 + 0.6 * t.color, 3) for t in transforms)
        transforms = tuple(t.changed({"color": c}) for t, c in zip(transforms, colors, strict=True))
    return {
        "system.transforms": transforms,
        "system.final": final,
        "color.palette": palette,
        "view.center": (f"{center.real:.3f}", f"{center.imag:.3f}"),
        "view.span": (f"{width:.3g}", f"{width / _SHAPE:.3g}"),
    }
