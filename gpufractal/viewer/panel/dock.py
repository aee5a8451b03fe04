"""The strip at the right: a few buttons, one tab of settings, and the state of the picture."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from slimgui import imgui

from gpufractal.viewer.lenses.julia import Point
from gpufractal.viewer.panel import theme
from gpufractal.viewer.panel.browser import BROWSE_HELP, Browser
from gpufractal.viewer.panel.footer import draw_footer, shortened
from gpufractal.viewer.panel.layout import Rectangle
from gpufractal.viewer.panel.studio import Studio
from gpufractal.viewer.panel.tabs.color import ColorTab
from gpufractal.viewer.panel.tabs.export import ExportTab
from gpufractal.viewer.panel.tabs.layers import LayersTab
from gpufractal.viewer.panel.tabs.system import SystemTab
from gpufractal.viewer.panel.tabs.view import ViewTab


class Tool(NamedTuple):
    """A button at the top."""

    title: str
    help: str
    action: Callable[[], None]
    on: Callable[[], bool] = lambda: False


class Dock:
    def __init__(self, studio: Studio, tools: list[Tool]) -> None:
        browser = self.browser = Browser(studio)
        browse = Tool("Browse", f"{BROWSE_HELP} (Ctrl+O)", browser.toggle, lambda: browser.showing)
        self._studio, self._tools = studio, [browse, *tools]
        self.tabs: dict[str, Callable[[], None]] = {
            "System": SystemTab(studio).draw,
            "Color": ColorTab(studio).draw,
            "Layers": LayersTab(studio, browser).draw,
            "View": ViewTab(studio).draw,
            "Export": ExportTab(studio).draw,
        }
        self.tab = "System"
        self._footer_height = 0.0

    def draw(self, area: Rectangle, pointer: Point | None) -> None:
        split = round(max(area.height - self._footer_height, area.height // 2))
        with theme.pane("settings", area._replace(height=split)):
            self._heading()
            self._tab_bar()
            if imgui.begin_child(self.tab):
                with self._studio.guard():
                    self.tabs[self.tab]()
            imgui.end_child()
        with theme.pane("state", area._replace(top=split, height=area.height - split)):
            with self._studio.guard():
                draw_footer(self._studio, pointer)
            self._footer_height = round(imgui.get_cursor_pos_y() + 3 * self._studio.style.scale)

    def _heading(self) -> None:
        studio, layer = self._studio, self._studio.selection.layer
        theme.write(shortened(studio.explorer.name, 30), theme.ACCENT)
        if layer is not None:
            imgui.same_line()
            theme.write(f"layer {layer}", theme.WARNING)
        for tool, width in zip(self._tools, theme.columns(len(self._tools)), strict=True):
            if theme.switch(tool.title, tool.on(), width):
                with studio.guard():
                    tool.action()
            studio.style.tooltip(tool.help)

    def _tab_bar(self) -> None:
        shapes, scale = imgui.get_window_draw_list(), self._studio.style.scale
        imgui.push_style_color(imgui.Col.BUTTON, theme.CLEAR)
        for title, width in zip(self.tabs, theme.columns(len(self.tabs), gap=0), strict=True):
            chosen = title == self.tab
            imgui.push_style_color(imgui.Col.TEXT, theme.TEXT if chosen else theme.DIM)
            self.tab = title if imgui.button(f"{title}##tab", (width, 26 * scale)) else self.tab
            imgui.pop_style_color()
            left, (right, bottom) = imgui.get_item_rect_min()[0], imgui.get_item_rect_max()
            line = (left, bottom - (1 + chosen) * scale), (right, bottom)
            shapes.add_rect_filled(*line, theme.ACCENT if chosen else theme.EMPTY)
        imgui.pop_style_color()
