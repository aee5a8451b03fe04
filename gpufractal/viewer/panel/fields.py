"""Text fields that edit the scene, and keep what was typed for as long as it is refused."""

from __future__ import annotations

import time
from dataclasses import dataclass
from typing import NamedTuple

from slimgui import imgui

from gpufractal.errors import FractalError
from gpufractal.formula.tokens import MAX_PROGRAM_LENGTH, Unknown
from gpufractal.scene.scene import Scene
from gpufractal.schema.values import ProgramText, ValueType
from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.exploring.mistakes import Mistake
from gpufractal.viewer.exploring.new_names import Typing, vocabulary_at
from gpufractal.viewer.panel import formula_help, theme, values

_PAUSE = 0.4  # seconds without typing, after which a formula applies
_LONGEST = 20_000  # but for programs
_LINES, _PROGRAM_LINES = (1, 7), (4, 11)  # the fewest and the most in a box
_EDITOR_WIDTH, _NAMES_WIDTH, _AID_WIDTH = 800, 210, 60
_FLAGS = imgui.InputTextFlags


@dataclass
class _Draft:
    typing: Typing
    type: ValueType
    text: str
    over: str | None  # the scene's value when it was typed; None for whatever it is now
    due: float | None
    mistake: Mistake | None = None
    seen: bool = True  # whether the mistake has been scrolled into sight


class _Entry(NamedTuple):
    key: str
    type: ValueType
    current: str
    has_lines: bool


class TextFields:
    def __init__(self, explorer: Explorer, style: theme.Theme) -> None:
        self._explorer, self._style = explorer, style
        self._drafts: dict[str, _Draft] = {}
        self._texts: dict[str, tuple[object, str]] = {}
        self._visits: dict[str, Typing] = {}
        self._unproven: tuple[str, _Draft, Scene] | None = None  # applied, but not drawn yet
        self._vocabularies: dict[str, tuple[object, Unknown | None]] = {}
        self._remarked: set[str] = set()  # the others' mistakes are shown over the picture
        self._listing: set[str] = set()  # the fields that show their names

    @property
    def waiting(self) -> bool:
        return any(draft.due is not None for draft in self._drafts.values())

    def mistake(self, key: str) -> Mistake | None:
        return self._drafts[key].mistake if key in self._drafts else None

    def apply_due(self) -> None:
        self._take_back_undrawn()
        for key, draft in list(self._drafts.items()):
            if draft.due is not None and time.monotonic() >= draft.due:
                self._apply(key)

    def text_of(self, key: str, type: ValueType, value: object) -> str:
        if key not in self._texts or self._texts[key][0] is not value:
            self._texts[key] = (value, theme.legible(values.to_text(type, value)))
        return self._texts[key][1]

    def field(self, key: str, type: ValueType, value: object, width: float, box: bool) -> None:
        """Draw one line, or a box that grows with its text. After a line, call `remarks`."""
        entry = _Entry(key, type, self.text_of(key, type, value), has_lines(type, value))
        if len(entry.current) > (MAX_PROGRAM_LENGTH if entry.has_lines else _LONGEST):
            theme.write("too long; edit it in a file", theme.DIM)
        elif not box:
            self._input(entry, width, None)
        else:
            known = self._vocabulary(entry) if values.is_formula(type) else None
            if known:
                self._aids(entry, known, width)
            self._input(entry, width, self._height(entry, width))
            self.remarks(key)
            if known and key in self._listing:
                formula_help.draw_names(known, self._style)

    def remarks(self, key: str) -> None:
        """Show what is wrong in a field, if anything is."""
        self._remarked.add(key)
        if (draft := self._drafts.get(key)) is None or (mistake := draft.mistake) is None:
            return
        formula_help.draw_mistake(mistake, "\n" in draft.text, self._style)
        if mistake.name and theme.switch(f"Make {mistake.name[:24]} a parameter###adopt", False):
            draft.typing.insisted.add(mistake.name)
            self._apply(key)
        bottom = imgui.get_window_pos()[1] + imgui.get_window_height()
        if not draft.seen and imgui.get_item_rect_max()[1] > bottom:
            imgui.set_scroll_here_y(1)
        draft.seen = True

    def _input(self, entry: _Entry, width: float, height: float | None) -> None:
        key, type, current, lined = entry
        draft = self._drafts.get(key)
        text, mistake = draft.text if draft else current, self.mistake(key)
        if mistake:
            imgui.push_style_color(imgui.Col.FRAME_BG, theme.FAULTY)
        if height is None:
            imgui.set_next_item_width(width)
            flat = text.replace("\n", "")
            changed, text = imgui.input_text("##line", flat, _FLAGS.AUTO_SELECT_ALL)
        else:
            # In a program, Enter begins a line; elsewhere it applies the text.
            flags = _FLAGS.WORD_WRAP | (_FLAGS.NONE if lined else _FLAGS.CTRL_ENTER_FOR_NEW_LINE)
            with self._style.mono():
                changed, text = imgui.input_text_multiline("##box", text, (width, height), flags)
        imgui.pop_style_color(int(bool(mistake)))
        if imgui.is_item_activated() and draft is None:
            self._visits.pop(key, None)
        if changed:
            if key not in self._visits:
                self._visits[key] = Typing(self._explorer, key, values.from_text(type, current))
            due = time.monotonic() + _PAUSE if values.is_formula(type) else None
            draft = self._drafts[key] = _Draft(self._visits[key], type, text, current, due, mistake)
        if draft is None:
            return
        draft.over = current if draft.over is None else draft.over
        if imgui.is_item_deactivated():
            ignored = "" if lined else "\n"
            if draft.text.replace(ignored, "") == current.replace(ignored, ""):  # as after Esc
                del self._drafts[key]
                self._explorer.error = ""
            else:  # what Esc has wiped can be had back by one undo
                self._apply(key, joined=not imgui.is_key_pressed(imgui.Key.KEY_ESCAPE))
        elif draft.over != current and not imgui.is_item_active():
            del self._drafts[key]

    def _height(self, entry: _Entry, width: float) -> float:
        text = self._drafts[entry.key].text if entry.key in self._drafts else entry.current
        with self._style.mono():
            line, margin = imgui.get_text_line_height(), 8 * self._style.scale
            height = imgui.calc_text_size(text[:2000] + " ", wrap_width=width - 3 * margin)[1]
        fewest, most = _PROGRAM_LINES if entry.has_lines else _LINES
        return min(max(height, fewest * line), most * line) + margin

    def _vocabulary(self, entry: _Entry) -> Unknown | None:
        scene, known = self._explorer.scene, self._vocabularies.get(entry.key)
        inputs = (entry.current, self._explorer.name)
        if known is None or known[0] != inputs:
            found = vocabulary_at(
                scene, entry.key, entry.current, isinstance(entry.type, ProgramText)
            )
            known = self._vocabularies[entry.key] = inputs, found
        return known[1]

    def _aids(self, entry: _Entry, known: Unknown, width: float) -> None:
        """Put two quiet buttons on the line above a box, which has its title."""
        (left, top), button = imgui.get_cursor_pos(), _AID_WIDTH * self._style.scale
        above = top - imgui.get_frame_height_with_spacing()
        imgui.set_cursor_pos((left + width - button * (2.4 if entry.has_lines else 1), above))
        if quiet_button("names", entry.key in self._listing, button):
            self._listing ^= {entry.key}
            self._vocabularies.pop(entry.key)
        self._style.tooltip("List the variables and functions")
        if entry.has_lines:
            imgui.same_line(0, 0)
            if quiet_button("enlarge", False, button):
                imgui.open_popup("editor")
            self._style.tooltip("Write in a larger box")
            self._editor(entry, known)

    def _editor(self, entry: _Entry, known: Unknown) -> None:
        """A wide box at the window's right, which leaves some of the picture in sight."""
        (across, down), scale = imgui.get_io().display_size, self._style.scale
        width = max(min(_EDITOR_WIDTH * scale, 0.7 * across), min(2 * _NAMES_WIDTH * scale, across))
        imgui.set_next_window_pos((across - width, 0))
        imgui.set_next_window_size((width, down))
        if not imgui.begin_popup("editor", imgui.WindowFlags.NO_MOVE):
            return
        if not imgui.is_any_item_active():  # in the text, Esc only leaves that
            theme.close_on_escape()
        imgui.begin_child("text", (-_NAMES_WIDTH * scale, 0))
        imgui.align_text_to_frame_padding()
        theme.write(entry.key, theme.ACCENT)
        room, height = imgui.get_content_region_avail()
        self._input(entry, room, max(height - 110 * scale, height / 2))
        self.remarks(entry.key)
        imgui.end_child()
        imgui.same_line()
        imgui.begin_group()  # a child that lay within the dock would be drawn as part of that
        done = imgui.button("Done", (-1, 0))
        formula_help.draw_names(known, self._style)
        imgui.end_group()
        if done:
            imgui.close_current_popup()
        imgui.end_popup()

    def _apply(self, key: str, joined: bool = True) -> None:
        draft = self._drafts[key]
        draft.due = draft.over = None
        try:
            draft.typing.apply(values.from_text(draft.type, draft.text), joined)
        except FractalError as error:
            draft.mistake, draft.seen = Mistake.of(error, key, draft.text), False
            if key not in self._remarked:
                self._explorer.error = str(error)
        else:
            self._unproven = key, self._drafts.pop(key), self._explorer.scene

    def _take_back_undrawn(self) -> None:
        """If the worker refuses a text, the explorer falls back, but the field must keep it."""
        if self._unproven is None:
            return
        explorer, (key, draft, scene) = self._explorer, self._unproven
        if explorer.error and explorer.scene != scene and values.is_formula(draft.type):
            draft.mistake = Mistake(explorer.error.removeprefix(f"{key}: "))
            self._drafts.setdefault(key, draft)
        if explorer.scene != scene or explorer.finished:
            self._unproven = None


def quiet_button(title: str, on: bool = False, width: float | None = None) -> bool:
    """Show a word that can be clicked; without a `width`, on a low line."""
    imgui.push_style_color(imgui.Col.BUTTON, theme.CLEAR)
    imgui.push_style_color(imgui.Col.TEXT, theme.ACCENT if on else theme.DIM)
    clicked = imgui.small_button(title) if width is None else imgui.button(title, (width, 0))
    imgui.pop_style_color(2)
    return clicked


def has_lines(type: ValueType, value: object) -> bool:
    """Whether line ends are part of a value, as in a program or an L-system's productions."""
    return isinstance(type, ProgramText) or (isinstance(value, str) and "\n" in value)
