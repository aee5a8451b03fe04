"""One kernel for pictures that differ only in their colors, as layers often do."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from gpufractal.color.shading import Shading
from gpufractal.engines.pixels.escape import EscapeFamily
from gpufractal.engines.pixels.family import KernelFamily
from gpufractal.engines.pixels.newton import NewtonFamily
from gpufractal.engines.pixels.relief import sun
from gpufractal.engines.pixels.samples import Arrays
from gpufractal.formula.tree import Name, substitute_all
from gpufractal.gpu.device import MAX_TARGETS
from gpufractal.scene.colorings import Coloring
from gpufractal.scene.scene import Scene

_SIDES = ("inside", "outside")  # the names of a coloring's outputs begin so


def same_samples(first: Scene, second: Scene) -> bool:
    """Tell whether two scenes follow the same orbits from the same places."""

    def deciding(scene: Scene) -> tuple[object, ...]:
        image = scene.image
        return scene.system, scene.resolved().view, scene.engine, image.samples, image.seed

    return deciding(first) == deciding(second)


class Sharing:
    """What a kernel must give for these resolved scenes. Like colorings are computed once."""

    def __init__(self, kind: type[KernelFamily], scenes: Sequence[Scene]) -> None:
        self.kind, self.members = kind, [kind(scene) for scene in scenes]
        wanted = [member.fields_for_color() for member in self.members]
        self.fields = list(dict.fromkeys(name for fields in wanted for name in fields))
        self._sources: list[dict[str, str]] = []  # the kernel's name for each one's outputs
        self._colorings: dict[tuple[str, Coloring], list[str]] = {}  # with their outputs
        for member, fields in zip(self.members, wanted, strict=True):
            self._sources.append({name: name for name in member.outputs_for(fields)})
            if len(scenes) > 1 and isinstance(member, EscapeFamily):
                for side in _SIDES:
                    self._add_coloring(member, side, self._sources[-1])

    def _add_coloring(self, member: EscapeFamily, side: str, sources: dict[str, str]) -> None:
        if own := [name for name in sources if name.startswith(side)]:
            (coloring,) = member._colorings(own)
            suffix = str(len(self._colorings)) if side == "outside" else ""
            names = self._colorings.setdefault((side, coloring), [name + suffix for name in own])
            sources.update(zip(own, names, strict=True))

    @property
    def outputs(self) -> tuple[str, ...]:
        """Those of the colorings come last, and the inside's first among them."""
        last = [name for key in sorted(self._colorings, key=_side) for name in self._colorings[key]]
        names = (name for sources in self._sources for name in sources.values())
        return (*dict.fromkeys(name for name in names if name not in last), *last)

    @property
    def colorings(self) -> list[Coloring]:
        keys = sorted(self._colorings, key=_side)
        return [_renamed(coloring, f"@{index}") for index, (_, coloring) in enumerate(keys)]

    @property
    def colored_outputs(self) -> tuple[str, ...]:
        pairs = zip(self.members, self._sources, strict=True)
        return tuple(own[n] for member, own in pairs for n in member.colored_outputs() if n in own)

    @property
    def fits(self) -> bool:
        """Whether one kernel can do it all. It has room for one inside and one trap's picture."""
        insides = sum(side == "inside" for side, _ in self._colorings)
        suns = {tuple(sun(member.scene)) for member in self.members if member.relief}
        pictures = {coloring.picture for _, coloring in self._colorings} - {""}
        alone = 0 if self.kind.shares_kernels else len(self.members)
        most = max(insides, len(suns), len(pictures), alone)
        return len(self.outputs) <= MAX_TARGETS and most <= 1

    def family(self, scene: Scene) -> KernelFamily:
        """Return the family whose kernel serves all; `scene` is the first one's."""
        if len(self.members) == 1:
            return self.kind(scene)
        return (_SharedEscape if self.kind is EscapeFamily else _SharedNewton)(scene, self)

    def outputs_of(self, index: int, outputs: Arrays) -> Arrays:
        sources = self._sources[index].items()
        return {name: outputs[source] for name, source in sources if source in outputs}

    def adapted(self, index: int, shading: Shading) -> Shading:
        """Return one scene's shading, made to read the shared fields."""
        sources = {name: source for name, source in self._sources[index].items() if name != source}
        return replace(shading, sources=sources) if sources else shading


def _side(key: tuple[str, Coloring]) -> str:
    return key[0]


def _renamed(coloring: Coloring, prefix: str) -> Coloring:
    loop, params = coloring.loop, coloring.params
    names = {name: Name(prefix + name) for name in (*loop.variables, *dict(params))}
    start, step, results = (substitute_all(t, names) for t in (loop.start, loop.step, loop.results))
    variables = tuple(prefix + name for name in loop.variables)
    loop = replace(loop, variables=variables, start=start, step=step, results=results)
    return replace(coloring, loop=loop, params=tuple((prefix + n, value) for n, value in params))


class _SharedEscape(EscapeFamily):
    def __init__(self, scene: Scene, sharing: Sharing) -> None:
        super().__init__(scene)
        self._sharing = sharing
        self.has_own_programs = any(member.scene.color.programs for member in sharing.members)

    def outputs_for(self, fields: Sequence[str]) -> tuple[str, ...]:
        return self._sharing.outputs

    def _colorings(self, outputs: Sequence[str]) -> list[Coloring]:
        return self._sharing.colorings

    def colored_outputs(self) -> tuple[str, ...]:
        return self._sharing.colored_outputs

    def _fits_polynomial_kernel(self, outputs: Sequence[str]) -> bool:
        members = (member for member in self._sharing.members if isinstance(member, EscapeFamily))
        return all(m._fits_polynomial_kernel(m.outputs_for(m.fields_for_color())) for m in members)


class _SharedNewton(NewtonFamily):
    def __init__(self, scene: Scene, sharing: Sharing) -> None:
        super().__init__(scene)
        self._sharing = sharing

    def colored_outputs(self) -> tuple[str, ...]:
        return self._sharing.colored_outputs
