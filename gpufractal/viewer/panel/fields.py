"""Text fields that edit the scene, and keep what was typed for as long as it is refused."""

from __future__ import annotations

import time
from dataclasses import dataclass

from slimgui import imgui

from gpufractal.schema.values import ProgramText, ValueType
from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.panel import theme, values

_PAUSE = 0.4  # seconds without typing, after which a formula applies
_LONGEST = 20_000
_MOST_LINES, _MOST_PROGRAM_LINES = 7, 16
_FLAGS = imgui.InputTextFlags


@dataclass
class _Draft:
    type: ValueType
    text: str
    over: str  # the scene's value when it was typed
    due: float | None
    refusal: str = ""


class TextFields:
    def __init__(self, explorer: Explorer, style: theme.Theme) -> None:
        self._explorer, self._style = explorer, style
        self._drafts: dict[str, _Draft] = {}
        self._texts: dict[str, tuple[object, str]] = {}

    @property
    def waiting(self) -> bool:
        return any(draft.due is not None for draft in self._drafts.values())

    def apply_due(self) -> None:
        for key, draft in list(self._drafts.items()):
            if draft.due is not None and time.monotonic() >= draft.due:
                self._apply(key)

    def text_of(self, key: str, type: ValueType, value: object) -> str:
        if key not in self._texts or self._texts[key][0] is not value:
            self._texts[key] = (value, theme.legible(values.to_text(type, value)))
        return self._texts[key][1]

    def field(self, key: str, type: ValueType, value: object, width: float, box: bool) -> None:
        """Draw one line, or a box that grows with its text."""
        current = self.text_of(key, type, value)
        if len(current) > _LONGEST:
            theme.write("too long; edit it in a file", theme.DIM)
            return
        draft = self._drafts.get(key)
        text = draft.text if draft else current
        refusal, is_program = draft.refusal if draft else "", has_lines(type, value)
        if refusal:
            imgui.push_style_color(imgui.Col.FRAME_BG, theme.FAULTY)
        changed, text = self._box(text, width, is_program) if box else self._line(text, width)
        imgui.pop_style_color(int(bool(refusal)))
        if changed:
            due = time.monotonic() + _PAUSE if values.is_formula(type) else None
            draft = self._drafts[key] = _Draft(type, text, current, due, refusal)
        if draft is None:
            return
        if imgui.is_item_deactivated():
            ignored = "" if is_program else "\n"
            if draft.text.replace(ignored, "") == current.replace(ignored, ""):  # as after Esc
                del self._drafts[key]
                self._explorer.error = ""
            else:
                self._apply(key)
        elif draft.over != current and not imgui.is_item_active():
            del self._drafts[key]
        if is_program and refusal:
            cause, _, excerpt = refusal.removeprefix(f"{key}: ").partition("\n")
            theme.write(cause, theme.ERROR, wrap=0)
            if excerpt:
                with self._style.mono():
                    theme.write(excerpt)

    def _line(self, text: str, width: float) -> tuple[bool, str]:
        imgui.set_next_item_width(width)
        return imgui.input_text("##line", text.replace("\n", ""), _FLAGS.AUTO_SELECT_ALL)

    def _box(self, text: str, width: float, is_program: bool) -> tuple[bool, str]:
        """In a program, Enter begins a line; elsewhere it applies the text."""
        with self._style.mono():
            line, margin = imgui.get_text_line_height(), 8 * self._style.scale
            height = imgui.calc_text_size(text[:2000] + " ", wrap_width=width - 3 * margin)[1]
            most = _MOST_PROGRAM_LINES if is_program else _MOST_LINES
            size = (width, min(max(height, line), most * line) + margin)
            enter = _FLAGS.NONE if is_program else _FLAGS.CTRL_ENTER_FOR_NEW_LINE
            return imgui.input_text_multiline("##box", text, size, _FLAGS.WORD_WRAP | enter)

    def _apply(self, key: str) -> None:
        draft = self._drafts[key]
        draft.due = None
        if self._explorer.edit({key: values.from_text(draft.type, draft.text)}, gesture=key):
            del self._drafts[key]
        else:
            draft.refusal = self._explorer.error


def has_lines(type: ValueType, value: object) -> bool:
    """Whether line ends are part of a value, as in a program or an L-system's productions."""
    return isinstance(type, ProgramText) or (isinstance(value, str) and "\n" in value)
