"""The kinds of mutation. Each returns the keys that it changes, or none if it does not apply."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from gpufractal.breeding.heredity import Changes, Heir, heirs_of, joined
from gpufractal.schema.section import settled
from gpufractal.systems.points.flame import genes
from gpufractal.systems.points.flame.genes import Affine, Dice, composed, rounded, similar
from gpufractal.systems.points.flame.system import Flame
from gpufractal.systems.points.flame.transform import Transform
from gpufractal.systems.points.flame.variations import FORMULA, variation_named

_SYMMETRIES = (1, 2, 2, 3, 4, 5, 6, -1, -1, -2, -3, -4)
_MOST_VARIATIONS = 3  # in one transform, so that generations of mutants stay quick and sharp


@dataclass(frozen=True)
class Mutator:
    flame: Flame
    dice: Dice
    strength: float
    trend: Sequence[str]  # the variations to bring in; if none, those of random flames
    center: complex  # of the picture
    radius: float

    @property
    def _own(self) -> list[Transform]:
        return list(settled(self.flame.transforms))

    def _place(self) -> int:
        used = [place for place, each in enumerate(self._own) if each.weight]
        return self.dice.one_of(*([p for p in used if not _is_symmetry(self._own[p])] or used))

    def _all(self, change: Callable[[Transform], Changes]) -> Changes:
        changed = [t if _is_symmetry(t) else t.changed(change(t)) for t in self._own]
        return {"system.transforms": changed}

    def _one(self, change: Callable[[Transform], Changes]) -> Changes:
        transforms, place = self._own, self._place()
        transforms[place] = transforms[place].changed(change(transforms[place]))
        return {"system.transforms": transforms}

    def _step(self, reach: float) -> float:
        return self.strength * reach * self.dice.between(-1, 1)

    def _scaled(self, number: float, reach: float) -> float:
        return float(f"{number * math.exp(self._step(reach)):.4g}")

    def _nudged(self, affine: Affine, reach: float) -> Affine:
        """Turn, scale, stretch and shift a map, each in proportion to its own size."""
        factor = cmath.exp(complex(self._step(0.35 * reach), self._step(1.5 * reach)))
        stretch = (1 + self._step(0.2 * reach), self._step(0.2 * reach), 0, 1, 0, 0)
        linear = composed(composed(similar(factor), stretch), (*affine[:4], 0, 0))[:4]
        far = max(math.hypot(*affine[4:]), 0.4 * math.hypot(*affine[:4]))
        return rounded((*linear, *(part + self._step(0.6 * reach * far) for part in affine[4:])))

    def _is_summed(self, name: str) -> bool:
        """Those that act before or after the sum have no share in it to hand over."""
        return name == FORMULA or variation_named(name, self.flame.variations).phase == "normal"

    def _with_variation(self, transform: Transform, names: Sequence[str]) -> Changes:
        """Hand a share of the transform's weight of variations to another one."""
        name, share = self.dice.one_of(*(self.trend or names)), min(1, 1.25 * self.strength)
        old = {key: transform.variations[key] for key in transform.used}
        staged = {key: value for key, value in old.items() if not self._is_summed(key)}
        summed = sorted((key for key in old if key not in staged), key=lambda key: -abs(old[key]))
        staying = summed[: (_MOST_VARIATIONS - 1) * (share < 1)]
        kept = {key: value * (1 - share) for key, value in old.items() if key in staying}
        total = sum(abs(old[key]) for key in summed) or 1
        kept[name] = kept.get(name, 0) + total * share
        params = genes.varied(self.dice, {name: 1})["params"] | dict(transform.params)
        amounts = {key: float(f"{value:.4g}") for key, value in kept.items()}
        idle = {FORMULA: 0} if transform.formula else {}  # a formula must have a weight
        return {"variations": idle | staged | amounts, "params": params}

    def maps(self) -> Changes:
        return self._all(lambda t: {"map": self._nudged(t.map, 0.4)})

    def one_map(self) -> Changes:
        return self._one(lambda t: {"map": self._nudged(t.map, 2)})

    def post(self) -> Changes:
        return self._one(lambda t: {"post": self._nudged(t.post, 1.2)})

    def variations(self) -> Changes:
        return self._one(lambda t: self._with_variation(t, genes.ANY))

    def parameters(self) -> Changes:
        def moved(value: float) -> float:
            if value != round(value):
                return self._scaled(value, 0.6)
            # Whole numbers count branches, sides or waves, and a fraction would tear the picture.
            steps = self.dice.one_of(-1, 1) * self.dice.happens(self.strength) * (abs(value) > 1)
            return value + steps

        return self._all(
            lambda t: {
                "variations": {k: self._scaled(v, 0.25) for k, v in t.variations.items()},
                "params": {key: moved(value) for key, value in t.params.items()},
            }
        )

    def weights(self) -> Changes:
        return self._all(lambda t: {"weight": self._scaled(t.weight, 2.5)})

    def xaos(self) -> Changes:
        def row(transform: Transform) -> Changes:
            factors = [*transform.xaos, *[1.0] * (len(self._own) - len(transform.xaos))]
            place = self._place()
            closed = self.dice.happens(self.strength / 2)
            factors[place] = 0 if closed else self._scaled(factors[place], 4)
            return {"xaos": factors}

        return self._all(row)

    def add(self) -> Changes:
        """The new transform takes its scale from one that is there."""
        model, dice = self._own[self._place()], self.dice
        weight = sum(t.weight for t in self._own) * self.strength * dice.between(0.1, 0.5)
        new = Transform(
            map=composed(genes.random_map(dice, 0.6, 1.4), model.map),
            post=composed(model.post, similar(dice.arrow(0.3, 0.8), dice.arrow(0, 0.8))),
            weight=float(f"{weight:.3g}"),
            color=dice.between(0, 1),
            **genes.random_variations(dice, self.trend or genes.ANY),
        )
        return {"system.transforms": joined([*heirs_of(self.flame), Heir(new)], [self.flame])}

    def remove(self) -> Changes:
        heirs = heirs_of(self.flame)
        del heirs[self._place()]
        return {"system.transforms": joined(heirs, [self.flame])} if heirs[1:] else {}

    def symmetry(self) -> Changes:
        order = self.dice.one_of(*(n for n in _SYMMETRIES if n != (self.flame.symmetry or 1)))
        # The symmetry's transforms weigh 1 each, and its copies are even if the others do together.
        total = sum(t.weight for t in self._own) if self.flame.symmetry in (0, 1) else 1
        transforms = joined(heirs_of(self.flame), [self.flame], symmetry=False)
        shared = [t.changed({"weight": t.weight / total}) for t in transforms]
        return {"system.symmetry": order, "system.transforms": shared}

    def final(self) -> Changes:
        """A new one is a lens over what the picture shows."""
        scale, shift = self.dice.arrow(0.7, 1.5) / self.radius, self.dice.arrow(0, 0.5)
        final = self.flame.final or Transform(
            map=similar(scale, shift - scale * self.center),
            post=similar(1 / scale, self.center - shift / scale),
            color_speed=0,
            turns=False,
        )
        if self.flame.final and self.dice.happens(0.6):
            return {"system.final": final.changed({"map": self._nudged(final.map, 1.5)})}
        return {"system.final": final.changed(self._with_variation(final, genes.FINAL))}

    def colors(self) -> Changes:
        def moved(transform: Transform) -> Changes:
            way = self.dice.between(0, 1) - transform.color
            color = transform.color + min(1, 2 * self.strength) * way
            speed = transform.color_speed
            speed = min(self._scaled(speed, 0.8), 1) if 0 < speed < 1 else speed
            return {"color": round(color, 3), "color_speed": speed}

        return self._all(moved)

    def palette(self) -> Changes:
        return {"color.palette": genes.random_palette_name(self.dice)}


def _is_symmetry(transform: Transform) -> bool:
    """Files often spell a symmetry out. The least change to it smears the whole picture."""
    a, b, c, d, e, f = composed(transform.post, transform.map)
    is_rigid = max(map(abs, (a * a + c * c - 1, b * b + d * d - 1, a * b + c * d, e, f))) < 1e-4
    return is_rigid and not transform.color_speed and dict(transform.variations) == {"linear": 1}


MUTATIONS: Mapping[str, Callable[[Mutator], Changes]] = {
    "maps": Mutator.maps,
    "one-map": Mutator.one_map,
    "post": Mutator.post,
    "variations": Mutator.variations,
    "parameters": Mutator.parameters,
    "weights": Mutator.weights,
    "xaos": Mutator.xaos,
    "add": Mutator.add,
    "remove": Mutator.remove,
    "symmetry": Mutator.symmetry,
    "final": Mutator.final,
    "colors": Mutator.colors,
    "palette": Mutator.palette,
}
