"""The strip at the left: sections of settings, and below them the state of the picture."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from decimal import Decimal

from slimgui import imgui

from gpufractal.scene.named_colorings import program_names
from gpufractal.schema.section import Section
from gpufractal.systems.points.flame.system import Flame
from gpufractal.viewer.controls import Controls
from gpufractal.viewer.exploring import diver, finder, navigation
from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.exploring.knobs import by_prominence
from gpufractal.viewer.lenses.julia import Point, meant_by
from gpufractal.viewer.lenses.state import LENSES, Lenses
from gpufractal.viewer.panel import pickers, theme
from gpufractal.viewer.panel.form import Form
from gpufractal.viewer.panel.transforms import TransformForm

WIDTH = 320
_OPEN_AT_FIRST = ("System", "Mathematics", "Color")
_IN_EVERY_VIEW = {f"view.{name}" for name in ("center", "span", "rotation", "matrix", "fit")}
_LONGEST_NUMBER = 30
Guard = Callable[[], AbstractContextManager[None]]


class Dock:
    def __init__(
        self,
        explorer: Explorer,
        lenses: Lenses,
        controls: Controls,
        style: theme.Theme,
        guard: Guard,
    ) -> None:
        self._explorer, self._lenses, self._style, self._guard = explorer, lenses, style, guard
        self._finder, self._diver = controls.finder, controls.diver
        self.form = Form(explorer, style)
        self._transforms = TransformForm(explorer, self.form)
        self.sections: dict[str, Callable[[], None]] = {
            "Presets": pickers.PresetBrowser(explorer, style).draw,
            "System": self._system,
            "Mathematics": self._mathematics,
            "Color": self._color,
            "View": lambda: self._rows(explorer.scene.view, _IN_EVERY_VIEW),
            "Quality": self._quality,
            "Export": pickers.ExportForm(explorer, self.form).draw,
        }
        self.opened = set(_OPEN_AT_FIRST)
        self._footer_height = 0.0

    def draw(self, width: int, height: int, pointer: Point | None) -> None:
        split = max(height - self._footer_height, height // 2)
        imgui.set_next_window_pos((0, 0))
        imgui.set_next_window_size((width, split))
        if imgui.begin("settings", flags=theme.FIXED)[0]:
            self._heading()
            for title, draw in self.sections.items():
                imgui.set_next_item_open(title in self.opened)
                if imgui.collapsing_header(title)[0]:
                    self.opened.add(title)
                    with self._guard():
                        draw()
                else:
                    self.opened.discard(title)
        imgui.end()
        imgui.set_next_window_pos((0, split))
        imgui.set_next_window_size((width, height - split))
        if imgui.begin("state", flags=theme.FIXED | imgui.WindowFlags.NO_SCROLLBAR)[0]:
            with self._guard():
                self._footer(pointer)
            self._footer_height = round(imgui.get_cursor_pos_y() + 3 * self._style.scale)
        imgui.end()

    def _heading(self) -> None:
        hint, room = "H keys   Tab hides", imgui.get_content_region_avail()[0]
        theme.write(_shortened(self._explorer.name, 24), theme.ACCENT)
        imgui.same_line(room + 8 * self._style.scale - imgui.calc_text_size(hint)[0])
        theme.write(hint, theme.DIM)

    def _rows(self, section: Section, also: Iterable[str] = ()) -> None:
        offer = self._explorer.offer
        wanted = offer.keys.union(also)
        insides = ("background", *program_names(self._explorer.scene.color))
        options = {"color.by": offer.colorings, "color.inside": insides}
        for key in (f"{section.table}.{name}" for name in section.settings()):
            if key in wanted:
                self.form.row(key, options.get(key))

    def _system(self) -> None:
        """What defines the system comes first; what is seldom given waits behind "more"."""
        system = self._explorer.scene.system
        if isinstance(system, Flame):
            self._transforms.draw(system)
        first, others = by_prominence(system)
        if len(others) < 7:
            first, others = [*first, *others], []
        for name in first:
            self.form.row(f"system.{name}")
        if others and imgui.tree_node("more", imgui.TreeNodeFlags.NO_TREE_PUSH_ON_OPEN):
            for name in others:
                self.form.row(f"system.{name}")

    def _mathematics(self) -> None:
        lenses = self._lenses
        for index, lens in enumerate(LENSES):
            if index % 2:
                imgui.same_line(WIDTH * 0.52 * self._style.scale)
            if imgui.checkbox(f"{lens.title} ({lens.key.upper()})", lenses.showing(lens))[0]:
                if not lenses.showing(lens):
                    lenses.on.discard(lens)
                lenses.toggle(lens)
            self._style.tooltip(lens.help)
        if self._explorer.scene.system.parameter_names():
            busy = self._finder.searching or self._finder.flying
            if imgui.button(f"{'Stop' if busy else 'Nearest minibrot'} (N)###find", (-1, 0)):
                self._finder.toggle()
            self._style.tooltip(finder.HELP)
        if self._explorer.scene.system.fills_view:
            if imgui.button(f"{'Stop' if self._diver.diving else 'Autopilot'} (A)###dive", (-1, 0)):
                self._diver.toggle()
            self._style.tooltip(diver.HELP)
        if lenses.game is not None:
            self.form.label("jumps a second")
            flags = imgui.SliderFlags.LOGARITHMIC | imgui.SliderFlags.ALWAYS_CLAMP
            speed = imgui.slider_float("##speed", lenses.speed, 0.5, 2000, "%.1f", flags)[1]
            lenses.speed = speed if speed > 0 else lenses.speed

    def _color(self) -> None:
        pickers.swatches(self._explorer, self._style, self.form.value("color.palette"))
        self._rows(self._explorer.scene.color)

    def _quality(self) -> None:
        scene = self._explorer.scene
        self._rows(scene.image, ["image.seed"] * ("image.points" in self._explorer.offer.keys))
        self._rows(scene.engine)

    def _footer(self, pointer: Point | None) -> None:
        explorer, status = self._explorer, self._explorer.status
        bar = (-1, 3 * self._style.scale)
        imgui.progress_bar(1.0 if explorer.finished else status.progress, bar, "")
        theme.write("Finished" if explorer.finished else status.stage.capitalize() or "Drawing")
        if status.arithmetic:
            imgui.same_line()
            theme.write(f"in {status.arithmetic}", theme.DIM)
        view = explorer.view
        span = view and navigation.seen_span(view, explorer.size)[0]
        center = view.center if view and isinstance(view.center, tuple) else None
        names = explorer.scene.system.parameter_names()
        with self._style.mono():
            self._numbers("center", center or ("", ""))
            self._numbers("span", (f"{span:.6g}" if span else "",))
            meant = pointer and meant_by(explorer.scene.system, pointer)
            self._numbers(", ".join(names)[:7] or "pointer", meant or ("", ""))
        for caution in status.cautions[:3]:
            theme.write(caution, theme.WARNING, wrap=0)
        if self._finder.searching:
            theme.write(f"Looking for a {self._finder.sought}")
            imgui.progress_bar(self._finder.progress, bar, "")
        for path, share in explorer.exports.pending.items():
            theme.write(f"Saving {path.name}: {share:.0%}", wrap=0)
            imgui.progress_bar(share, bar, "")

    def _numbers(self, label: str, numbers: Iterable[Decimal | str]) -> None:
        texts = [str(number).lower() for number in numbers]
        texts = [text if text.startswith("-") else f" {text}" for text in texts]
        theme.write(label, theme.DIM)
        imgui.same_line(66 * self._style.scale)
        theme.write("\n".join(_shortened(text, _LONGEST_NUMBER) for text in texts))
        if max(map(len, texts)) > _LONGEST_NUMBER:
            self._style.tooltip("\n".join(texts))


def _shortened(text: str, most: int) -> str:
    """Keep both ends: in a deep view, only the last digits change."""
    return text if len(text) <= most else f"{text[: most // 2 - 2]}...{text[1 - most // 2 :]}"
