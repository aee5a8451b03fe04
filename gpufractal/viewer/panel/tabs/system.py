"""The tab of what is drawn, and of the lenses that show its mathematics."""

from __future__ import annotations

from functools import partial

from slimgui import imgui

from gpufractal.schema.values import Real
from gpufractal.systems.points.flame.system import Flame
from gpufractal.viewer.exploring import diver, finder
from gpufractal.viewer.exploring.knobs import by_prominence
from gpufractal.viewer.lenses import points
from gpufractal.viewer.lenses.state import LENSES
from gpufractal.viewer.panel import theme
from gpufractal.viewer.panel.flames.editor import FlameEditor
from gpufractal.viewer.panel.studio import Studio

_GAME_SPEED = Real(0.5, 2000)


class SystemTab:
    def __init__(self, studio: Studio) -> None:
        self._studio = studio
        self._flames = FlameEditor(studio)

    def draw(self) -> None:
        self._settings()
        self._lenses()
        self._guides()

    def _settings(self) -> None:
        """What defines the system comes first; what is seldom given waits behind "more"."""
        system, form = self._studio.selection.scene.system, self._studio.form
        if isinstance(system, Flame):
            self._flames.draw(system)
        first, others = by_prominence(system)
        if "variations" in others and "variations" in system.given():  # programs stay in sight
            first.append(others.pop(others.index("variations")))
        if len(others) < 7:
            first, others = [*first, *others], []
        for name in first:
            form.row(f"system.{name}")
        if others and theme.unfolded("more"):
            for name in others:
                form.row(f"system.{name}")

    def _lenses(self) -> None:
        lenses, style = self._studio.lenses, self._studio.style
        switches = [
            (lens.title, lens.key, lens.help, lenses.showing(lens), partial(lenses.toggle, lens))
            for lens in LENSES
            if lenses.applies(lens)
        ]
        if (handles := self._studio.points).points:
            switches.append(
                (points.TITLE, points.KEY, points.HELP, handles.on, partial(handles.toggle))
            )
        if switches:
            imgui.separator()
        for index, (title, key, help, on, toggle) in enumerate(switches):
            if index % 2:
                imgui.same_line(imgui.get_window_width() / 2)
            if imgui.checkbox(f"{title} ({key.upper()})", on)[0]:
                toggle()
            style.tooltip(help)
        if lenses.game is not None:
            self._studio.form.label("jumps a second")
            if (speed := self._studio.form.slider(_GAME_SPEED, lenses.speed)) is not None:
                lenses.speed = speed

    def _guides(self) -> None:
        controls, style = self._studio.controls, self._studio.style
        system = self._studio.explorer.scene.system
        if (lenses := self._studio.lenses).is_julia_set:
            if imgui.button("Parameter plane (Enter)", (-1, 0)):
                lenses.enter_or_return()
            style.tooltip("Show where this set's point lies among all the others")
        if system.has_minibrots:
            busy = controls.finder.searching or controls.finder.flying
            if imgui.button(f"{'Stop' if busy else 'Nearest minibrot'} (N)###find", (-1, 0)):
                controls.finder.toggle()
            style.tooltip(finder.HELP)
        if system.fills_view:
            title = "Stop" if controls.diver.diving else "Autopilot"
            if imgui.button(f"{title} (A)###dive", (-1, 0)):
                controls.diver.toggle()
            style.tooltip(diver.HELP)
