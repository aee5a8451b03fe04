"""`analyze`: which facts a source has."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from functools import partial
from typing import Any, NamedTuple

from gpufractal.analysis import silhouette
from gpufractal.analysis.basins import add_basin_facts
from gpufractal.analysis.bitmap import is_picture, read_silhouette
from gpufractal.analysis.boxes import Fit, count_boxes
from gpufractal.analysis.collage import add_collage
from gpufractal.analysis.curves import drawing_facts, lsystem_facts
from gpufractal.analysis.facts import Facts
from gpufractal.analysis.flames import flame_facts
from gpufractal.analysis.minibrots import add_minibrot
from gpufractal.analysis.newton_cycles import newton_facts
from gpufractal.analysis.orbits import bifurcation_facts, flow_facts, map_facts
from gpufractal.analysis.planes import basin_facts, escape_facts, is_deep
from gpufractal.analysis.plot import save_plot
from gpufractal.analysis.self_affine import limit_set_counts, self_affine_facts, tile_facts
from gpufractal.analysis.silhouette import Silhouette, Tracer, silhouette_of
from gpufractal.errors import DeviceError, FractalWarning, InputError, quoted
from gpufractal.formats.atomic import check_destination
from gpufractal.formats.paths import AnyPath, shown
from gpufractal.formats.sources import Source, load
from gpufractal.rendering.calls import shared_renderer
from gpufractal.rendering.renderer import Renderer
from gpufractal.rendering.resolve import with_system
from gpufractal.rendering.results import as_path
from gpufractal.scene.scene import Scene
from gpufractal.systems.pixels.basin import Basin
from gpufractal.systems.pixels.escape import Escape
from gpufractal.systems.pixels.escape_time import EscapeTime
from gpufractal.systems.pixels.newton import Newton
from gpufractal.systems.points.affine.digraph import Digraph
from gpufractal.systems.points.affine.ifs import IFS
from gpufractal.systems.points.affine.tile import Tile
from gpufractal.systems.points.buddhabrot import Buddhabrot
from gpufractal.systems.points.flame.system import Flame
from gpufractal.systems.points.orbits.bifurcation import Bifurcation
from gpufractal.systems.points.orbits.flow import Flow
from gpufractal.systems.points.orbits.maps import Map
from gpufractal.systems.shapes.drawing import Drawn
from gpufractal.systems.shapes.lsystem.system import LSystem

INKS = ("auto", "dark", "light")
_POOR_FIT = 0.995
_NO_SCALING_LAW = (
    "box_dimension and its error hold for the scales of box_sizes; a set that is not self-similar "
    "can have quite another limit, as the Mandelbrot set's boundary has 2"
)


class _Analyst(NamedTuple):
    facts: Callable[[Any, Scene, Facts], None] = lambda system, scene, facts: None
    tracer: Tracer = silhouette.trace_cloud  # finds the set's pixels, unless it is drawn
    self_similar: bool = True  # or else the box dimension holds only for the scales counted
    # Counts boxes without a picture, where it can.
    boxes: Callable[[Any, Scene], tuple[Fit, float] | None] = lambda system, scene: None


_trace_view = partial(silhouette.trace_cloud, subject="the points in view")
_ANALYSTS: Mapping[type, _Analyst] = {
    IFS: _Analyst(self_affine_facts, boxes=limit_set_counts),
    Digraph: _Analyst(self_affine_facts, boxes=limit_set_counts),
    Tile: _Analyst(tile_facts, boxes=limit_set_counts),
    Flame: _Analyst(flame_facts, _trace_view, self_similar=False),
    Buddhabrot: _Analyst(tracer=_trace_view, self_similar=False),
    Map: _Analyst(map_facts, self_similar=False),
    Flow: _Analyst(flow_facts, self_similar=False),
    Bifurcation: _Analyst(bifurcation_facts),
    Newton: _Analyst(newton_facts, silhouette.trace_basins, self_similar=False),
    Escape: _Analyst(escape_facts, silhouette.trace_escapes, self_similar=False),
    Basin: _Analyst(basin_facts, silhouette.trace_attractors, self_similar=False),
    EscapeTime: _Analyst(tracer=silhouette.trace_escapes),
    LSystem: _Analyst(lsystem_facts),
    Drawn: _Analyst(drawing_facts),
}


def _analyst(scene: Scene) -> _Analyst:
    """Return the entry of the system's class, or else of its nearest base class."""
    return next((_ANALYSTS[c] for c in type(scene.system).__mro__ if c in _ANALYSTS), _Analyst())


def analyze(
    source: Source,
    *,
    boxes: bool = True,
    plot: AnyPath | None = None,
    target: AnyPath | None = None,
    ink: str | None = None,
    device: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> dict[str, Any]:
    """Return the facts of a scene, or of a black-and-white picture, as plain data.

    `methods` says how each was found, and `notes` what to beware of. Only boxes and basins need
    a device; `boxes=False` leaves them out. `plot` names a PNG file of the boxes. `target` is a
    picture for the collage bound of an IFS. `ink` ("auto", "dark" or "light") says which pixels of
    the target are the set; without a target, it has the source read as a mere picture. `progress`
    is told how far each stage of the search for a minibrot has come.
    """
    if ink not in (None, *INKS):
        raise InputError(f"ink: expected one of {', '.join(INKS)}, not {quoted(ink)}")
    if plot is not None:
        _check_plot(plot, boxes)
    scene = None if ink and target is None else scene_of(source)
    if scene is None:
        if target is not None or not boxes:
            raise InputError("a picture without a scene has only a box dimension; give a scene")
        facts = Facts("picture")
        _add_boxes(read_silhouette(as_path(source), ink or "auto"), plot, facts)
        return facts.to_dict()
    scene = with_system(scene)
    resolved, facts = scene.resolved(), Facts(scene.system.kind)
    if target is not None:
        add_collage(scene, as_path(target), ink or "auto", facts)
    _analyst(scene).facts(resolved.system, resolved, facts)
    add_minibrot(resolved, facts, progress)
    if boxes and plot is None and scene.system.goes_deep and is_deep(scene):
        facts.note("no box dimension: at this depth it may take minutes; ask for its plot")
    elif boxes and plot is None and scene.system.is_plot:
        facts.note("no box dimension: the picture is a graph, and not the system's own set")
    elif boxes:
        _add_scene_boxes(scene, plot, device, facts)
    return facts.to_dict()


def scene_of(source: Source, skip_unknown: bool = False) -> Scene | None:
    """Return the source's scene, or None for a picture that carries none."""
    try:
        return load(source, skip_unknown=skip_unknown)
    except InputError:
        if is_picture(source):
            return None
        raise


def _check_plot(plot: AnyPath, boxes: bool) -> None:
    if not boxes:
        raise InputError("plot: it shows the box count, which is turned off; drop one of the two")
    if as_path(plot).suffix.lower() != ".png":
        raise InputError(f"plot: {shown(plot)} must end in .png")
    check_destination(plot)


def _add_scene_boxes(scene: Scene, plot: AnyPath | None, device: int | None, facts: Facts) -> None:
    """Add the box dimension. A failure is only noted, unless a plot or a device was asked for."""
    try:
        if (fit := _add_deep_boxes(scene, facts)) is None:
            traced = _silhouette(scene, device, facts)
            if traced.basins:
                add_basin_facts(traced.basins, facts)
            _add_boxes(traced, plot, facts)
            if not _analyst(scene).self_similar:
                facts.note(_NO_SCALING_LAW)
        elif plot is not None:
            save_plot(count_boxes(_silhouette(scene, device, facts).mask, 0.0), fit, plot)
    except (InputError, DeviceError) as error:
        if plot is not None or device is not None:
            raise
        facts.note(f"no box dimension: {error}")


def _silhouette(scene: Scene, device: int | None, facts: Facts) -> Silhouette:
    recording = warnings.catch_warnings(record=True, action="always", category=FractalWarning)
    with recording as seen, nullcontext() if device is None else Renderer(device) as own:
        traced = silhouette_of(scene, _analyst(scene).tracer, lambda: own or shared_renderer())
    for caution in seen or ():
        facts.note(str(caution.message))
    return traced


def _add_deep_boxes(scene: Scene, facts: Facts) -> Fit | None:
    if (found := _analyst(scene).boxes(scene.resolved().system, scene)) is None:
        return None
    fit, side = found
    _add_fit(fit, "the whole limit set, whatever the view", side, "the plane's units", facts)
    method = "boxes that meet a piece no larger than they are; estimated from a random share"
    facts.add("box_counts", fit.counts, method)
    return fit


def _add_boxes(traced: Silhouette, plot: AnyPath | None, facts: Facts) -> None:
    count = count_boxes(traced.mask, traced.grain)
    height, width = traced.mask.shape
    unit = "the plane's units" if traced.pixel else "pixels"
    side = count.side * (traced.pixel or 1)
    _add_fit(count.fit, f"{traced.subject} at {width}x{height}", side, unit, facts)
    facts.add("box_counts", count.fit.counts, "boxes that meet the set; the mean of two grids")
    if count.pen > 1:
        facts.note(f"lines seem {count.pen} pixels wide, and the counts allow for that")
    if count.fit.across[-1] < 64:
        facts.note("the set has detail on few scales, so box_dimension is rough")
    if plot is not None:
        save_plot(count, count.fit, plot)


def _add_fit(fit: Fit, subject: str, side: float, unit: str, facts: Facts) -> None:
    facts.add(
        "box_dimension", fit.dimension, f"slope of log(boxes) over log(1/size), for {subject}"
    )
    method = "least squares; the error covers the bend and swing of the counts, and the few scales"
    facts.add("box_fit", {"r_squared": fit.r_squared, "error": fit.error}, method)
    facts.add("box_sizes", [side / n for n in fit.across], f"the sides of the boxes, in {unit}")
    if fit.r_squared < _POOR_FIT:
        facts.note("the box counts follow no one power law, so box_dimension is rough")
