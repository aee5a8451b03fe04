"""The sections of a scene that every kind shares, beside the view."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, ClassVar, Literal, Self

from gpufractal.errors import InputError
from gpufractal.scene.colorings import (
    ProgramTable,
    library,
)
from gpufractal.scene.named_colorings import coloring_named, is_taken, program_names
from gpufractal.scene.paper import Paper, PrintedSize, Size
from gpufractal.scene.trap_picture import parse_picture
from gpufractal.scene.traps import HITS, SHAPES, TRAP_KEYS, trap_fault
from gpufractal.scene.view import POINT
from gpufractal.schema.colors import parse_color, parse_palette
from gpufractal.schema.constants import Params, ParamTable
from gpufractal.schema.section import AUTO, Auto, Section, Stage, setting
from gpufractal.schema.table import Named
from gpufractal.schema.values import Choice, Custom, Flag, ListOf, Real, Whole

# Saved scenes may call a program by any other name, so these can never become more.
_OF_PIXELS = ("smooth", "iterations", "distance", "lyapunov", "period", "basin")
_QUANTITIES = (
    *_OF_PIXELS,
    *("density", "map", "address", "node", "start", "speed", "age", "height", "limits"),
    *("position", "symbol", "pen", "index", "depth", "copy", "orientation", "plain"),
)
_COLORING = ("system", "color.by")
_OWN = "a name under color.programs"
_COLORING_NUMBERS = tuple(f"color.{key}" for key in (*TRAP_KEYS, "stripes"))
_OF_PROGRAMS = ("color.programs", "color.params", *_COLORING_NUMBERS)


@dataclass(frozen=True, kw_only=True)
class Color(Section):
    """How fields become colors."""

    table: ClassVar[str] = "color"
    stage: ClassVar[Stage] = Stage.TONES

    palette: str | tuple[tuple[float, str], ...] = setting(
        Custom(parse_palette, "a name, a list of colors, or of [position, color]"),
        AUTO,
        "A name of ours, matplotlib's or cmap's; `random:SEED`; one color; or stops that are "
        'blended in OKLab. A stop "#rrggbbaa" has an alpha.',
        inputs=_COLORING,
        stage=Stage.COLORS,
    )
    background: str = setting(
        Custom(parse_color, "a color"),
        AUTO,
        "Where nothing is drawn: bounded or uncaptured orbits, and pixels without a point.",
        inputs=(*_COLORING, "color.palette"),
        stage=Stage.COLORS,
    )
    by: str = setting(
        Choice((*_QUANTITIES, *library()), _OWN),
        AUTO,
        "The quantity that picks a color from the palette; each kind has its own choices.",
        inputs=("system",),
        stage=Stage.FIELDS,
    )
    scale: Literal["log", "linear", "equalize"] = setting(
        Choice(("log", "linear", "equalize")),
        "log",
        "How that quantity is spread over the palette; `equalize` gives each color an equal area.",
    )
    levels: tuple[float, ...] | Auto = setting(
        ListOf(Real(-1e30, 1e30), 2, 257),
        AUTO,
        "Values of that quantity from the palette's start to its end: two, or evenly spaced "
        "quantiles. Fix them to compare pictures.",
        inputs=(
            *("system", "view", "image.size", "image.points", "image.reveal", "image.seed"),
            "color.by",
            *_OF_PROGRAMS,
            "color.dot",
        ),
    )
    cycles: float = setting(Real(-1e4, 1e4), 1.0, "Times that the palette is run through.")
    offset: float = setting(
        Real(-1e4, 1e4), 0.0, "Shifts the palette; 1 is its whole length.", stage=Stage.COLORS
    )
    gamma: float = setting(Real(0.1, 10), 1.0, "Above 1 lifts the low end of the scale.")
    outline: float | Auto = setting(
        Real(0, 100),
        AUTO,
        "Width of the distance-estimate outline, in thousandths of the picture's width.",
        inputs=_COLORING,
    )
    outline_opacity: float | Auto = setting(
        Real(0, 1),
        AUTO,
        "How fully the outline hides the colors; automatically 1 if `outline` is given.",
        inputs=("system.kind", "color.outline"),
    )
    lighting: float | Auto = setting(
        Real(0, 1), AUTO, "Strength of the slope lighting.", inputs=_COLORING
    )
    light_reach: float = setting(
        Real(0.1, 1e6),
        33.0,
        "How far from the set the lit slopes level out, in thousandths of the picture's width.",
    )
    light_angle: float = setting(
        Real(), 135.0, "Where the light comes from, in degrees anticlockwise from the right."
    )
    light_elevation: float = setting(
        Real(5, 90), 42.0, "How high the light stands above the picture, in degrees."
    )
    slopes: Literal["distance", "coloring"] = setting(
        Choice(("distance", "coloring")),
        "distance",
        "What is lit outside the set: a ridge along it, or the values of `by` as heights.",
        stage=Stage.FIELDS,
    )
    slope_height: float = setting(
        Real(-1e4, 1e4),
        120.0,
        "How high a lit coloring rises from its lowest level to its highest, in thousandths of the "
        "picture's width.",
    )
    inside_lighting: float = setting(
        Real(0, 1), 0.0, "Strength of the light on the values of `inside`, as heights."
    )
    highlight: float | Auto = setting(
        Real(0, 1), AUTO, "Strength of the highlights; automatically only tubes have any."
    )
    highlight_sharpness: float = setting(
        Real(1, 1000), 40.0, "The highlights' exponent; more makes them smaller."
    )
    range: tuple[float, float] | Auto = setting(
        ListOf(Real(-1e30, 1e30), 2, 2, ","),
        AUTO,
        "The speeds or heights at the two ends of the palette.",
        inputs=(*_COLORING, "image.points"),
        stage=Stage.FIELDS,
    )
    dot: float | Auto = setting(
        Real(0, 50),
        AUTO,
        "The width of points and lines, in thousandths of the picture's; 0 is one pixel.",
        inputs=("system", "view", "image.size", "image.points", "image.seed"),
    )
    dot_core: float | Auto = setting(
        Real(0, 1),
        AUTO,
        "The share of a point that stays in its own pixel, which keeps a cloud's finest detail "
        "inside its dots.",
        inputs=("system", "view", "image.size", "image.points", "image.seed", "color.dot"),
    )
    ink: str = setting(
        Custom(parse_color, "a color"),
        AUTO,
        "The color of polygons' outlines, and of what is drawn over a per-pixel picture.",
        inputs=("system", "color.palette", "color.background"),
        stage=Stage.COLORS,
    )
    join: Literal["round", "square"] = setting(
        Choice(("round", "square")), "round", "The shape of the ends and corners of drawn lines."
    )
    depth_cue: float | Auto = setting(
        Real(0, 1), AUTO, "In space: how much the farthest points fade.", inputs=("system",)
    )
    trap: str = setting(
        Choice(tuple(SHAPES)),
        "point",
        "The shape of the orbit trap.",
        stage=Stage.FIELDS,
    )
    trap_center: tuple[float, float] = setting(
        ListOf(Real(-1e15, 1e15), 2, 2, ","), (0.0, 0.0), "Where the trap lies.", stage=Stage.FIELDS
    )
    trap_radius: float = setting(
        Real(0, 1e15), 1.0, "The size of a trap, from its center to its side.", stage=Stage.FIELDS
    )
    trap_rotation: float = setting(
        Real(), 0.0, "Turns the trap anticlockwise, in degrees.", stage=Stage.FIELDS
    )
    trap_threshold: float = setting(
        Real(0, 1e15),
        0.0,
        "Only points nearer to the trap than this hit it. At 0 all do, but a ring and stalks take "
        "a tenth of `trap_radius`.",
        stage=Stage.FIELDS,
    )
    trap_hit: str = setting(
        Choice(HITS),
        AUTO,
        "The hit that gives an orbit's color: automatically the nearest, or a picture's first.",
        stage=Stage.FIELDS,
    )
    trap_picture: str = setting(
        Custom(parse_picture, "a picture, from a file"),
        "",
        "What the trap `picture` shows.",
        stage=Stage.FIELDS,
    )
    stripes: int = setting(
        Whole(1, 64), 5, "Stripes in one turn of the orbit's angle.", stage=Stage.FIELDS
    )
    inside: str = setting(
        Choice(("background", *library()), _OWN),
        "background",
        "The coloring of the orbits that never end.",
        stage=Stage.FIELDS,
    )
    inside_levels: tuple[float, float] | Auto = setting(
        ListOf(Real(-1e30, 1e30), 2, 2, ","),
        AUTO,
        "The values of that coloring at the palette's start and at its end; for basins, the "
        "settling times that are lightest and darkest.",
        inputs=("system", "view", "image.size", "color.inside", *_OF_PROGRAMS),
    )
    hues: tuple[float, ...] | Auto = setting(
        ListOf(Real(-1e4, 1e4), 0, 256),
        AUTO,
        "The place on the palette of each root or attractor; automatically, evenly spaced.",
        inputs=("system",),
    )
    settling: float = setting(
        Real(0, 1), 1.0, "How much an attractor's basin darkens where orbits settle slowly."
    )
    edges: Literal["values", "colors"] = setting(
        Choice(("values", "colors")),
        "values",
        "Which differences between pixels get more samples; `colors` suits a striped palette.",
    )
    fill: str = setting(
        Custom(
            lambda value: (
                value if isinstance(value, str) and value == "none" else parse_color(value)
            ),
            "a color or none",
        ),
        "none",
        "Covers each pixel that has the value of all its neighbors, which leaves the contours.",
        stage=Stage.COLORS,
    )
    programs: Named[str] = setting(
        ProgramTable((*_OF_PIXELS, "trap", "stripes", "background")),
        Named[str](),
        "Colorings of your own, by name, for `by`, `inside` and raw fields.",
        stage=Stage.FIELDS,
    )
    params: Params = setting(
        ParamTable(), Params(), "Named numbers that colorings may use.", stage=Stage.FIELDS
    )

    def check(self) -> None:
        if self.levels != AUTO and list(self.levels) != sorted(self.levels):
            raise self.fault("levels", "must rise from first to last")
        if self.range != AUTO and self.range[0] == self.range[1]:
            raise self.fault("range", "its two ends must differ")
        if self.inside_levels != AUTO and self.inside_levels[0] >= self.inside_levels[1]:
            raise self.fault("inside_levels", "must rise from first to last")
        if fault := trap_fault(vars(self)):
            raise self.fault(*fault)
        for name in self.params:
            if is_taken(self, name):
                cause = f"is the key color.{name}" if name in self.settings() else "is taken"
                raise self.fault("params", f"{name} {cause}; choose another name")
        for name in self.programs:
            try:
                coloring_named(self, name)
            except InputError as error:
                raise self.fault(f"programs.{name}", error) from None
        for key, others in (("by", _QUANTITIES), ("inside", ("background",))):
            if getattr(self, key) not in (
                *others,
                *program_names(self),
                self.settings()[key].default,
            ):
                try:
                    Choice((*others, *program_names(self))).parse(getattr(self, key))
                except InputError as error:
                    raise self.fault(key, error) from None


@dataclass(frozen=True, kw_only=True)
class Image(Section):
    """The size and the quality of the picture."""

    table: ClassVar[str] = "image"
    rounded: ClassVar[bool] = True  # to `bits`

    size: tuple[int, int] = setting(
        Size(),
        (1600, 1200),
        "Width and height: in pixels, or on paper, such as A1, A1-landscape or 594x841mm.",
    )
    dpi: float = setting(
        Real(1, 20_000),
        300.0,
        "Pixels in an inch of paper: for sizes on paper, and for printing.",
        stage=Stage.COLORS,
    )
    samples: int = setting(
        Whole(1, 1024),
        16,
        "The most samples in a pixel that differs from its neighbors; 1 is none extra.",
        stage=Stage.TONES,
    )
    points: int | Auto = setting(
        Whole(1, 10**15),
        AUTO,
        "Points in total; automatically, in proportion to the pixels.",
        inputs=("system", "image.size"),
    )
    reveal: float = setting(
        Real(0, 1),
        1.0,
        "The share of those points that is drawn: the first ones, where they belong.",
    )
    seed: int = setting(Whole(0, 2**63 - 1), 0, "Chooses the random numbers.")
    bits: Literal[8, 16] = setting(Choice((8, 16)), 8, "Bits in each channel.", stage=Stage.COLORS)
    transparent: bool = setting(
        Flag(), False, "Leaves the background transparent.", stage=Stage.COLORS
    )

    def check(self) -> None:
        size: object = self.size
        if isinstance(size, Paper):
            try:
                object.__setattr__(self, "size", size.at(self.dpi))
            except InputError as error:
                raise self.fault("size", error) from None

    def edited(self, table: Mapping[str, object]) -> Self | None:
        size: object = self.size  # on paper, it follows the dpi, and must be read again
        return None if isinstance(size, PrintedSize) else super().edited(table)

    def to_dict(self) -> dict[str, Any]:
        size: object = self.size
        paper = {"size": size.paper.name} if isinstance(size, PrintedSize) else {}
        return super().to_dict() | paper


@dataclass(frozen=True, kw_only=True)
class UnroundedImage(Image):
    """That of a picture which is still to be blended with others, and so stays in floats."""

    rounded: ClassVar[bool] = False


@dataclass(frozen=True, kw_only=True)
class Engine(Section):
    """How the device computes. Left automatic, these follow the device and are not recorded."""

    table: ClassVar[str] = "engine"

    precision: Literal["auto", "float", "multifloat", "double", "perturbation"] = setting(
        Choice(("float", "multifloat", "double", "perturbation")),
        AUTO,
        "The arithmetic of the per-pixel kinds, and of the orbits of a formula.",
    )
    tolerance: float = setting(
        Real(0, 0.01),
        1e-6,
        "In perturbation: the relative error of a step that may be skipped. More is faster; "
        "0 skips nothing.",
    )
    reference: tuple[Decimal, Decimal] | Auto = setting(
        POINT,
        AUTO,
        "In perturbation: the point whose orbit is computed exactly. Pictures that share it share "
        "that work. The center serves if this is not given, or lies far outside the view.",
    )
    driver: Literal["auto", "compute", "feedback", "readback"] = setting(
        Choice(("compute", "feedback", "readback")), AUTO, "How points are moved and counted."
    )
    tuning: Literal["auto", "gpu", "cpu"] = setting(
        Choice(("gpu", "cpu")), AUTO, "The class of device that shaders and batches are shaped for."
    )
    shortcuts: bool = setting(
        Flag(), True, "Whether to skip work that cannot change the result, such as cycling orbits."
    )
    memory: int = setting(
        Whole(1, 10**6), 600, "Megabytes for counting points; a larger picture is made in bands."
    )

    def class_of(self, software: bool) -> str:
        """Return the tuning that applies on a device."""
        return self.tuning if self.tuning != AUTO else "cpu" if software else "gpu"
