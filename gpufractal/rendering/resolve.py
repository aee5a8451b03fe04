"""Working out automatic values, and finding settings with no effect."""

from gpufractal.color.shading import palette_of
from gpufractal.engines.framing import settle_view
from gpufractal.engines.registry import engine_for
from gpufractal.engines.task import Engine, T, Task, Work
from gpufractal.gpu.device import Device
from gpufractal.scene.scene import Scene, recording

_ALWAYS_USED = {
    *("view.center", "view.span", "view.rotation", "view.matrix", "view.fit"),
    *("image.size", "image.seed", "image.bits", "image.transparent", "engine.tuning"),
    *("image.dpi", "engine.memory"),
}


def with_system(scene: Scene) -> Scene:
    if scene.system.is_random:
        scene = recording(scene, scene.system.seeded(scene.image.seed))
    values = scene.resolved().system.automatic()
    return recording(scene, {f"system.{name}": value for name, value in values.items()})


def seeded_values(scene: Scene) -> dict[str, object]:
    """Return the changes that keep a random system as it is, whatever is edited next."""
    keys = scene.system.seeded(scene.image.seed)
    record = with_system(scene).record if keys else ()
    return {key: value for key, value, _ in record if key in keys}


def framed(task: Task, engine: Engine, work: Work[T]) -> Work[T]:
    """Work out the view, which may take the device, and then do `work`."""
    yield from settle_view(task, engine)
    return (yield from work)


def with_look(scene: Scene) -> Scene:
    look = engine_for(scene.system).look(scene.resolved())
    scene = recording(scene, {f"color.{name}": value for name, value in look.items()})
    palette_of(scene.resolved().color)  # an unknown name is refused before any work
    return scene


def picture_task(device: Device, scene: Scene) -> Task:
    scene = with_look(with_system(scene))
    cautions = scene.resolved().system.cautions() + idle_settings(scene)
    return Task(device, scene, cautions=cautions)


def idle_settings(scene: Scene) -> list[str]:
    """Warn of the keys that were given, but that this picture does not follow."""
    used = _ALWAYS_USED | engine_for(scene.system).settings_used(scene.resolved())
    sections = (scene.view, scene.color, scene.image, scene.engine)
    given = [f"{section.table}.{name}" for section in sections for name in section.given()]
    idle = [key for key in given if key not in used]
    where = f"kind {scene.system.kind} colored by {scene.resolved().color.by}"
    return [f"no effect on {where}: {', '.join(idle)}"] if idle else []
