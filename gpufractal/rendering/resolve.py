"""Working out automatic values, and finding settings with no effect."""

from collections.abc import Callable

from gpufractal.color.shading import palette_of
from gpufractal.engines.framing import settle_view
from gpufractal.engines.registry import engine_for
from gpufractal.engines.task import T, Task, Work
from gpufractal.errors import InputError
from gpufractal.gpu.device import Device
from gpufractal.gpu.session import Session
from gpufractal.rendering.run import Progress, Run
from gpufractal.scene.layers import LAYER_PREFIX, idle_blendings, in_layer, painted
from gpufractal.scene.named_colorings import unused_params
from gpufractal.scene.scene import Scene, base_of, recording, with_layer_records
from gpufractal.schema.section import AUTO

_ALWAYS_USED = {
    *("view.center", "view.span", "view.rotation", "view.matrix", "view.fit", "view.reach"),
    *("image.size", "image.seed", "image.bits", "image.transparent", "engine.tuning"),
    *("image.dpi", "engine.memory"),
}
_TABLES = ("params", "variations")  # of [system], whose entries may go unused
_LATER_KEYS = ("convergence",)  # automatic keys of [system] that the first release did not have


def with_system(scene: Scene) -> Scene:
    if scene.system.is_random:
        scene = recording(scene, scene.system.seeded(scene.image.seed))
    values = scene.resolved().system.automatic()
    if any(entry.key == "color.levels" for entry in scene.record):
        # It was drawn before, so it keeps its picture even if that release lacked a key.
        values = {name: value for name, value in values.items() if name not in _LATER_KEYS}
    return recording(scene, {f"system.{name}": value for name, value in values.items()})


def seeded_values(scene: Scene) -> dict[str, object]:
    """Return the changes that keep a random system as it is, whatever is edited next."""
    keys = scene.system.seeded(scene.image.seed)
    record = with_system(scene).record if keys else ()
    return {key: value for key, value, _ in record if key in keys}


def run_framed(session: Session, task: Task, work: Work[T], progress: Progress | None) -> T:
    """Work out the view, which may take the device, and then do all of `work`."""

    def framed() -> Work[T]:
        yield from settle_view(task, engine_for(task.scene.system))
        return (yield from work)

    return Run(session, task, framed()).outcome(progress)


def with_color_defaults(scene: Scene) -> Scene:
    if scene.color.by == AUTO:
        deciding = scene.resolved().system.deciding_coloring()
        scene = recording(scene, {key: find() for key, find in deciding.items()})
    return _with_known_color_defaults(scene)


def _with_known_color_defaults(scene: Scene) -> Scene:
    """Record the automatic keys of [color] that need no device; `paint` finds the others."""
    resolved = scene.resolved()
    defaults = engine_for(scene.system).color_defaults(resolved)
    if resolved.color.by == AUTO and resolved.system.deciding_coloring():
        defaults = {"background": defaults["background"]}
    scene = recording(scene, {f"color.{name}": value for name, value in defaults.items()})
    if (color := scene.resolved().color).palette != AUTO:
        palette_of(color)  # an unknown name is refused before any work
    return scene


def with_defaults(scene: Scene) -> Scene:
    """Record all that a picture needs and that takes no device."""
    return _with_known_color_defaults(with_system(scene))


def picture_task(device: Device, scene: Scene) -> Task:
    scene = with_defaults(scene)
    layers: dict[int, Scene] = {}
    for index in painted(scene.layers):
        try:
            layers[index] = with_defaults(scene.layer_scenes[index])
        except InputError as error:
            raise in_layer(index, error) from None
    # A key of the scene has an effect if a layer that inherits it uses it.
    inherited = {k for n, s in layers.items() for k in _used(s) if not scene.layers[n].gives(k)}
    base, *others = _without_entries_of_others(scene, layers)
    cautions = _system_cautions(base) + idle_settings(base, inherited.__contains__)
    for index, each in zip(layers, others, strict=True):
        given = scene.layers[index].gives
        own = _system_cautions(each) + idle_settings(each, lambda key: not given(key))  # noqa: B023
        cautions += [f"{LAYER_PREFIX}{index}: {text}" for text in own if text not in cautions]
    cautions += idle_blendings(scene.layers)
    scene = with_layer_records(scene, layers, scene) if layers else scene
    return Task(device, scene, cautions=cautions)


def _without_entries_of_others(scene: Scene, layers: dict[int, Scene]) -> list[Scene]:
    """Return the base and the layers, less the shared entries that only another of them uses."""
    if not layers:
        return [scene]
    plies, unused, used = [base_of(scene), *layers.values()], [], set[str]()
    for layer, ply in zip([None, *map(scene.layers.__getitem__, layers)], plies, strict=True):
        resolved = ply.resolved()
        tables = {f"system.{key}": getattr(resolved.system, key, ()) for key in _TABLES}
        idle = {f"system.{name}" for name in resolved.system.unused_entries()}
        if ply.color.params and "color.params" in _used(ply):
            tables["color.params"] = ply.color.params
            idle |= {f"color.params.{name}" for name in unused_params(ply.color)}
        shared = {f"{table}.{name}" for table, names in tables.items() for name in names}
        if layer is not None:
            own = "system." if layer.gives("system.kind") else ()
            shared = {key for key in shared if not (layer.gives(key) or key.startswith(own))}
        used |= shared - idle
        unused.append(shared & idle)
    return [
        ply.replace(dict.fromkeys(keys & used)) if keys & used else ply
        for ply, keys in zip(plies, unused, strict=True)
    ]


def _system_cautions(scene: Scene) -> list[str]:
    return scene.resolved().system.cautions() + scene.system.cautions_as_given()


def _used(scene: Scene) -> set[str]:
    return _ALWAYS_USED | engine_for(scene.system).settings_used(scene.resolved())


def idle_settings(scene: Scene, excused: Callable[[str], bool] = lambda _: False) -> list[str]:
    """Warn of the keys that were given, but that this picture does not follow."""
    used, sections = _used(scene), (scene.view, scene.color, scene.image, scene.engine)
    given = [f"{section.table}.{name}" for section in sections for name in section.given()]
    idle = [key for key in given if key not in used and not excused(key)]
    by = scene.resolved().color.by
    where = f"kind {scene.system.kind}" + f" colored by {by}" * (by != AUTO)
    cautions = [f"no effect on {where}: {', '.join(idle)}"] if idle else []
    if {"view.turn", "view.tilt"} & set(idle) and (switch := scene.system.camera_switch):
        cautions[0] += f"; system.{switch}=true shows it through the camera"
    if (
        "color.params" in used
        and not excused("color.params")
        and (unused := unused_params(scene.color))
    ):
        cautions.append(f"no coloring uses {', '.join(f'color.params.{n}' for n in unused)}")
    return cautions
