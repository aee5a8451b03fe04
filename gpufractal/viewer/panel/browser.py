"""The page over the picture that shows presets, files, bookmarks and recent works."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Sequence
from pathlib import Path

from slimgui import imgui

from gpufractal.errors import collected_warnings
from gpufractal.formats.sources import load
from gpufractal.scene.scene import Scene
from gpufractal.viewer.exploring import library
from gpufractal.viewer.exploring.library import FOLDERS, Bookmarks, Card, Contents, Lister
from gpufractal.viewer.panel import theme
from gpufractal.viewer.panel.form import choose
from gpufractal.viewer.panel.layout import Rectangle
from gpufractal.viewer.panel.pickers import caption, entered, grid
from gpufractal.viewer.panel.studio import Studio

BROWSE_HELP = "Browse presets, files, bookmarks and recent works"
_THUMBNAIL = (168, 126)  # at most; it is drawn at one size, for the sake of the cache
_ALL_KINDS = "all kinds"
_WHEN_EMPTY = {
    "Presets": "",
    "Files": "No file here has an ending that is known. Any other can be typed above.",
    "Bookmarks": "There are no bookmarks yet. Ctrl+D adds one at any time.",
    "Recent": "What you change in the window is kept here by itself.",
}


class Browser:
    def __init__(self, studio: Studio) -> None:
        self._studio, self._explorer = studio, studio.explorer
        self.showing, self.shelf = False, "Presets"
        self._request: tuple[str, Callable[[Scene], None]] | None = None
        self._search, self._kind = "", _ALL_KINDS
        self._cards: Sequence[Card] = ()
        self.groups: dict[str, list[Card]] = {}
        self._focus = self._rewind = False
        self.lister, self._listing, self._path = Lister(self._explorer.wake), Contents(Path()), ""
        self._followed: Path | None = None  # the opened file that was last listed
        self._chosen = False  # whether the file that is being listed was asked for by hand
        self._bookmarks, self._name = Bookmarks(), ""
        self._renamed: tuple[Card, str] | None = None

    def toggle(self) -> None:
        self.showing, self._request, self._renamed = not self.showing, None, None
        self.lister.cancel()
        if not self.showing:
            return
        file, own = self._explorer.file, self._bookmarks.folder.parent
        if file is not None and file != self._followed and not file.is_relative_to(own):
            self._followed = file
            self._visit(file, chosen=False)
        self._turn_to(self.shelf)

    def ask(self, title: str, take: Callable[[Scene], None]) -> None:
        """Show the page, and hand over the scene that is chosen instead of opening it."""
        if not self.showing:
            self.toggle()
        self._request = title, take

    def bookmark(self) -> None:
        path = self._bookmarks.add(self._explorer.as_seen(), self._name or self._explorer.name)
        self._name = ""
        self._explorer.tell(f"Bookmarked as {path.stem}")

    def update(self) -> bool:
        """Take in a listing; return whether there was one."""
        if (listing := self.lister.answer()) is None:
            return False
        single = listing.is_file and len(listing.cards) == 1
        if listing.failure:
            self._explorer.error = listing.failure
        elif single and self._chosen:
            self._followed = listing.path
            self._open(listing.cards[0])
        elif not single:
            moved = listing.path != self._listing.path
            self._listing, self._path = listing, theme.legible(str(listing.path))
            if moved:
                self.shelf, self._search, self._rewind = "Files", "", True
            self._followed = listing.path if listing.is_file else self._followed
            self._explorer.error = "" if self._chosen else self._explorer.error
            self._refresh()
        elif self.shelf == "Files":
            self._turn_to("Files")
        return True

    def draw(self, area: Rectangle) -> None:
        leaving = imgui.is_key_pressed(imgui.Key.KEY_ESCAPE, False) and self._renamed is None
        leaving &= not imgui.is_popup_open("", imgui.PopupFlags.ANY_POPUP)
        with theme.pane("browser", area), self._studio.guard():
            leaving |= self._heading()
            if self.shelf == "Files":
                self._path_field()
            elif self.shelf == "Bookmarks":
                self._bookmark_field()
            self._search_field()
            if self._rewind:
                imgui.set_next_window_scroll((0, 0))
            self._rewind = False
            if imgui.begin_child(
                self.shelf, window_flags=imgui.WindowFlags.ALWAYS_VERTICAL_SCROLLBAR
            ):
                with self._studio.guard():
                    self._groups()
            imgui.end_child()
        if leaving and self.showing:
            self.toggle()

    def _turn_to(self, shelf: str) -> None:
        self._search = self._search if shelf == self.shelf else ""
        self.shelf, self._focus, self._renamed = shelf, True, None
        if shelf != "Files" and self._chosen:
            self.lister.cancel()
        if shelf == "Files" and not self.lister.busy:
            self._visit(self._listing.path)
        self._refresh()

    def _refresh(self) -> None:
        shelves: dict[str, Callable[[], Sequence[Card]]] = {
            "Presets": library.preset_cards,
            "Files": lambda: self._listing.cards,
            "Bookmarks": self._bookmarks.cards,
            "Recent": library.recent_cards,
        }
        self._cards = shelves[self.shelf]()
        self._filter()

    def _filter(self) -> None:
        one_kind = self.shelf == "Presets" and self._kind != _ALL_KINDS
        cards = (card for card in self._cards if not one_kind or card.group == self._kind)
        self.groups = library.grouped(cards, self._search)

    def _visit(self, path: Path, chosen: bool = True) -> None:
        self._chosen = chosen
        self.lister.ask(Path(os.path.abspath(path)))  # noqa: PTH100, which also folds ".."

    def _pick(self, card: Card) -> None:
        if self.shelf == "Files" and not self._listing.is_file:
            self._visit(Path(card.source))
        else:
            self._open(card)

    def _open(self, card: Card) -> None:
        explorer = self._explorer
        explorer.error = ""
        if self._request is None:
            explorer.open(card.source)
            self._studio.selection.select(None)
        else:
            with explorer.guarded(), collected_warnings() as cautions:
                self._request[1](load(card.source, skip_unknown=explorer.skip_unknown))
                explorer.caution(cautions)
        if not explorer.error:
            self.toggle()

    def _heading(self) -> bool:
        """Return whether the page is to close."""
        scale = self._studio.style.scale
        for shelf in _WHEN_EMPTY:
            if theme.switch(f"{shelf}##shelf", shelf == self.shelf, 88 * scale):
                self._turn_to(shelf)
            imgui.same_line()
        (left, top), room = imgui.get_cursor_screen_pos(), imgui.get_content_region_avail()[0]
        note = "Reading..." if self.lister.busy else self._request[0] if self._request else ""
        caption(note, (left + 6 * scale, top + 3 * scale), room - 70 * scale, theme.WARNING)
        imgui.set_cursor_screen_pos((left + max(room - 60 * scale, 0), top))
        closing = theme.switch("Close", False, 60 * scale)
        self._studio.style.tooltip("Esc")
        return closing

    def _search_field(self) -> None:
        presets = self.shelf == "Presets"
        if self._focus:
            imgui.set_keyboard_focus_here()
        imgui.set_next_item_width(-140 * self._studio.style.scale if presets else -1)
        hint, flags = "Search; Enter opens the first", imgui.InputTextFlags.AUTO_SELECT_ALL
        changed, search = imgui.input_text_with_hint(
            f"##search {self.shelf}", hint, self._search, flags
        )
        self._focus &= not imgui.is_item_active()
        if changed and not imgui.is_key_down(imgui.Key.KEY_ESCAPE):
            self._search, self._rewind = search, True
            self._filter()
        if entered() and self.groups:
            self._pick(next(iter(self.groups.values()))[0])
            self._focus = True
        if presets:
            imgui.same_line()
            imgui.set_next_item_width(-1)
            kinds = dict.fromkeys(card.group for card in self._cards)
            if kind := choose(self._kind, [_ALL_KINDS, *kinds]):
                self._kind, self._rewind = str(kind), True
                self._filter()

    def _path_field(self) -> None:
        here = self._listing.path
        if theme.switch("Up##folder", False, 44 * self._studio.style.scale):
            self._visit(here.absolute().parent)
        imgui.same_line()
        imgui.set_next_item_width(-1)
        self._path = imgui.input_text_with_hint("##path", "A folder or a file", self._path)[1]
        if entered():
            typed = os.path.expanduser(self._path.strip().strip("\"'"))  # noqa: PTH111, never raises
            self._visit((here.parent if self._listing.is_file else here) / typed)
        if here.name.lower().endswith((".flame", ".flam3")):
            explorer = self._explorer
            title = "Open flames without the variations that are unknown"
            explorer.skip_unknown = imgui.checkbox(title, explorer.skip_unknown)[1]

    def _bookmark_field(self) -> None:
        bookmarks, hint = self._bookmarks, theme.legible(self._explorer.name)
        imgui.set_next_item_width(182 * self._studio.style.scale)
        self._name = imgui.input_text_with_hint("##bookmark", hint, self._name)[1]
        adding = entered()
        imgui.same_line()
        if imgui.button("Bookmark this picture") or adding:
            self.bookmark()
            self._refresh()
        if bookmarks.deleted:
            imgui.same_line()
            if theme.switch("Bring back the deleted", False):
                bookmarks.restore()
                self._refresh()

    def _groups(self) -> None:
        scale, line = self._studio.style.scale, imgui.get_frame_height()
        room, gap = imgui.get_content_region_avail()[0], 8 * scale
        across = max(math.ceil((room + gap) / (_THUMBNAIL[0] * scale + gap)), 1)
        pitch = max(room + gap, 3 * gap) / across
        size = int(pitch - gap), round((pitch - gap) * _THUMBNAIL[1] / _THUMBNAIL[0])
        lines = 1 + (self.shelf in ("Bookmarks", "Recent"))
        for group, cards in self.groups.items():
            if group:
                imgui.separator_text(f"{group}  ({len(cards):,})")
            down = line + gap / 2 if group == FOLDERS else size[1] + lines * line + gap
            for index in grid(len(cards), across, (pitch, down)):
                self._card(cards[index], f"{group} {index}", size)
        if not (self.groups or self.lister.busy):
            text = "Nothing mentions that." if self._cards else _WHEN_EMPTY[self.shelf]
            theme.write(text, theme.DIM, wrap=0)

    def _card(self, card: Card, label: str, size: tuple[int, int]) -> None:
        style, shapes = self._studio.style, imgui.get_window_draw_list()
        (left, top), pad = imgui.get_cursor_screen_pos(), 3 * style.scale
        if card.group == FOLDERS:
            if theme.switch(f"##{label}", False, size[0]):
                self._pick(card)
            caption(f"{card.title}/", (left + 2 * pad, top + pad), size[0] - 4 * pad)
            return
        clicked, hovered = imgui.invisible_button(label, size), imgui.is_item_hovered()
        drawn = round(_THUMBNAIL[0] * style.scale), round(_THUMBNAIL[1] * style.scale)
        failure = self._studio.thumbnails.paint((card.source, card.changed), card.source, drawn)
        style.tooltip("\n".join(filter(None, (card.title, card.description, failure))))
        bottom, line = top + size[1], imgui.get_frame_height()
        if failure:
            cause = theme.legible(failure.rpartition("': ")[2].partition(";")[0][:70])
            corner, font = (left + 2 * pad, top + 2 * pad), imgui.get_font()
            shapes.add_text(
                font, imgui.get_font_size(), corner, theme.DIM, cause, size[0] - 4 * pad
            )
        if hovered:
            shapes.add_rect((left, top), (left + size[0], bottom), theme.ACCENT, thickness=2)
        if self._renamed is not None and self._renamed[0] == card:
            imgui.set_cursor_screen_pos((left, bottom + 1))
            self._rename(card, self._renamed[1], size[0])
        else:
            current = card.source == self._explorer.source
            caption(
                card.title, (left, bottom + pad), size[0], theme.ACCENT if current else theme.TEXT
            )
        if self.shelf == "Recent":
            caption(card.description, (left, bottom + line), size[0], theme.DIM)
        elif self.shelf == "Bookmarks":
            imgui.set_cursor_screen_pos((left, bottom + line + pad))
            self._bookmark_buttons(card, label)
        if clicked:
            self._pick(card)

    def _bookmark_buttons(self, card: Card, label: str) -> None:
        imgui.push_style_color(imgui.Col.BUTTON, theme.EMPTY)
        imgui.push_style_color(imgui.Col.TEXT, theme.DIM)
        renaming = imgui.small_button(f"rename##{label}")
        imgui.same_line()
        deleting = imgui.small_button(f"delete##{label}")
        imgui.pop_style_color(2)
        if renaming:
            self._renamed = card, theme.legible(card.title)
        if deleting:
            self._renamed = None
            self._bookmarks.delete(Path(card.source))
            self._refresh()

    def _rename(self, card: Card, name: str, width: float) -> None:
        if not imgui.is_any_item_active():
            imgui.set_keyboard_focus_here()
        imgui.set_next_item_width(width)
        name = imgui.input_text("##rename", name, imgui.InputTextFlags.AUTO_SELECT_ALL)[1]
        self._renamed = None if imgui.is_item_deactivated() else (card, name)
        if self._renamed is None and name.strip() not in ("", theme.legible(card.title)):
            self._bookmarks.rename(Path(card.source), name)
            self._refresh()
