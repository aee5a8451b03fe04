"""Working out the automatic values that need no device, and finding settings with no effect."""

from gpufractal.color.shading import palette_of
from gpufractal.engines.registry import engine_for
from gpufractal.scene.scene import Scene, recording
from gpufractal.schema.section import AUTO

_ALWAYS_USED = {"image.size", "image.seed", "image.bits", "image.transparent", "engine.tuning"}


def with_system(scene: Scene) -> Scene:
    values = scene.resolved().system.automatic()
    return recording(scene, {f"system.{name}": value for name, value in values.items()})


def with_view(scene: Scene) -> Scene:
    resolved = scene.resolved()
    if AUTO not in (resolved.view.center, resolved.view.span):
        return scene
    return recording(scene, resolved.view.framing(resolved.system.outline()))


def with_look(scene: Scene) -> Scene:
    look = engine_for(scene.system).look(scene.resolved())
    scene = recording(scene, {f"color.{name}": value for name, value in look.items()})
    palette_of(scene.resolved().color)  # an unknown name is refused before any work
    return scene


def idle_settings(scene: Scene) -> list[str]:
    """Warn of the keys that were given, but that this picture does not follow."""
    used = _ALWAYS_USED | engine_for(scene.system).settings_used(scene.resolved())
    sections = (scene.color, scene.image, scene.engine)
    given = [f"{section.table}.{name}" for section in sections for name in section.given()]
    idle = [key for key in given if key not in used]
    where = f"kind {scene.system.kind} colored by {scene.resolved().color.by}"
    return [f"no effect on {where}: {', '.join(idle)}"] if idle else []
