"""A row of widgets for any declared setting, chosen by its type."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from slimgui import imgui

from gpufractal.scene.colorings import ProgramTable
from gpufractal.scene.named_colorings import own_params, program_names
from gpufractal.schema.colors import hex_of, parse_color, shares_of
from gpufractal.schema.constants import Params, ParamTable, Scalar
from gpufractal.schema.section import AUTO, REQUIRED, Setting
from gpufractal.schema.values import Choice, Custom, Flag, ProgramText, Real, ValueType, Whole
from gpufractal.systems.movable import is_complex
from gpufractal.systems.points.flame.definition import NUMBER
from gpufractal.systems.points.flame.variations import OWN_VARIATIONS, Own
from gpufractal.viewer.exploring import own_programs
from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.exploring.knobs import SliderScale, defines, nudged, retyped
from gpufractal.viewer.exploring.selection import Selection
from gpufractal.viewer.panel import theme, values
from gpufractal.viewer.panel.fields import TextFields, has_lines, quiet_button

_LABEL, _AUTO, _SIGN = 104, 38, 20  # widths
_LONGEST_LINE = 26
_COLORING = ("by", "programs", "params")  # these stay together
# Sliders hold single floats, so they only report a motion, and are labeled with the true value.
_SLIDING = imgui.SliderFlags.NO_INPUT | imgui.SliderFlags.NO_ROUND_TO_FORMAT


class Form:
    """Keys are those of the selected ply."""

    def __init__(self, explorer: Explorer, selection: Selection, style: theme.Theme) -> None:
        self._history, self._selection, self._style = explorer.history, selection, style
        self._explorer, self.fields = explorer, TextFields(explorer, style)
        self._typed: str | None = None  # the number that has turned into a text field
        self._focus = False
        self._found: dict[tuple[str, object], object] = {}  # what automatic keys last came to
        self.clicks = 0  # each begins a new step to undo

    def label(self, text: str, help: str = "", color: int = theme.DIM) -> None:
        """Begin a row."""
        imgui.align_text_to_frame_padding()
        theme.write(text, color)
        if help:
            self._style.tooltip(help)
        start = _LABEL * self._style.scale
        end = imgui.get_item_rect_max()[0] - imgui.get_window_pos()[0]
        imgui.same_line(start if end < start else 0)
        imgui.set_next_item_width(-1)

    def rows(self, table: str, also: Collection[str] = (), only: Collection[str] = ()) -> None:
        """Show those settings of a table that the picture follows."""
        scene, offer = self._selection.scene, self._selection.offer
        insides = ("background", *program_names(scene.color))
        options = {"color.by": offer.colorings, "color.inside": insides}
        names = [name for name in getattr(scene, table).settings() if name in only or not only]
        for name in sorted(names, key=lambda name: name not in _COLORING):
            if (key := f"{table}.{name}") in offer.keys or name in also:
                self.row(key, options.get(key))

    def row(self, key: str, options: Sequence[object] | None = None) -> None:
        """Show a setting. `options` narrow a choice."""
        table, name = key.split(".")
        section = getattr(self._selection.scene, table)
        declared: Setting = section.settings()[name]
        automatic = getattr(section, name) == AUTO
        value = self.value(key)
        with _identified(key):
            shade = theme.WARNING if self._selection.overrides(key) else theme.DIM
            self.label(name.replace("_", " "), self._help(key, declared), shade)
            width = imgui.get_content_region_avail()[0]
            if isinstance(declared.type, ProgramTable):
                self._colorings(key, value)
                return
            if declared.type is OWN_VARIATIONS:
                self._variations(key, value)
                return
            if isinstance(declared.type, ParamTable):
                self._parameters(key, value, own_params(section) if table == "color" else value)
                return
            box = defines(section, name) and values.is_formula(declared.type)
            box |= self._is_long(key, declared, value, automatic)
            if declared.default == AUTO:
                width -= (_AUTO + 6) * self._style.scale
            if box:
                imgui.dummy((width, 1))
                self._auto_toggle(key, declared, automatic, value)
                self.field(key, declared.type, value, _room(), box)
                return
            imgui.push_style_color(imgui.Col.TEXT, theme.DIM if automatic else theme.TEXT)
            self._widget(key, declared.type, value, width, options)
            imgui.pop_style_color()
            self._auto_toggle(key, declared, automatic, value)
            self.remarks(key)
            if key in ("color.by", "color.inside") and name in own_programs.built_in(section):
                self._opener(name)

    def part(
        self, key: str, type: Whole | Real, value: float, title: str = "", help: str = ""
    ) -> None:
        """Show a number that lies within a setting."""
        with _identified(key):
            name = title or key.rpartition(".")[2].replace("_", " ")
            self.label(f"    {name[:12]}", f"{help or key}\nRight-click the number to type it.")
            self._number(key, type, value, _room())
            self.remarks(key)

    def field(self, key: str, type: ValueType, value: object, width: float, box: bool) -> None:
        self.fields.field(self._selection.key(key), type, value, width, box)

    def slider(self, type: Whole | Real, value: float) -> float | None:
        """Show a number of a bounded range; return where it was moved to just now."""
        track = SliderScale(type)
        shown = f"{value:,}" if isinstance(value, int) else f"{value:.6g}"
        moved, place = imgui.slider_float("##n", track.position(value), 0, 1, shown, _SLIDING)
        self._style.gauge(place)
        return track.value(place) if moved else None

    def value(self, key: str) -> Any:
        """Return a setting's value; for an automatic one, what it last came to."""
        table, name = key.split(".")
        section = getattr(self._selection.scene, table)
        shown = getattr(self._selection.shown, table, None)
        if (value := vars(section)[name]) != AUTO or type(shown) is not type(section):
            return value
        # A picture that is under way may not have worked it out yet, and the row would flicker.
        place = (self._selection.key(key), type(section))
        if (found := getattr(shown, name)) != AUTO or self._explorer.finished:
            self._found[place] = found
        return self._found.get(place, AUTO)

    def _help(self, key: str, declared: Setting) -> str:
        lines = [declared.help, f"{key}: {declared.type.describe()}."]
        if declared.default is not REQUIRED:
            default = self.fields.text_of(f"default of {key}", declared.type, declared.default)
            lines.append(f"Default: {default or 'none'}.")
        if isinstance(declared.type, Whole | Real | Scalar):
            lines.append("Right-click the number to type it.")
        return "\n".join(lines)

    def _is_long(self, key: str, declared: Setting, value: object, automatic: bool) -> bool:
        if has_lines(declared.type, value):
            return True
        if automatic or values.is_formula(declared.type) or not isinstance(value, tuple):
            return False
        return len(self.fields.text_of(key, declared.type, value)) > _LONGEST_LINE

    def _widget(
        self, key: str, type: ValueType, value: Any, width: float, options: Sequence[object] | None
    ) -> None:
        imgui.set_next_item_width(width)
        if isinstance(type, Flag):
            if imgui.checkbox("##flag", value is True)[0]:
                self._selection.edit({key: value is not True})
        elif isinstance(type, Choice):
            if (chosen := choose(value, options or type.options)) is not None:
                self._selection.edit({key: chosen})
        elif isinstance(type, Whole | Real | Scalar) and value not in (AUTO, "limit"):
            self._number(key, type, value, width)
        elif isinstance(type, Custom) and type.reader is parse_color and value.startswith("#"):
            self._color(key, value)
            imgui.same_line()
            self.field(key, type, value, width - imgui.get_item_rect_size()[0] - 6, False)
        else:
            self.field(key, type, value, width, False)

    def _auto_toggle(self, key: str, declared: Setting, automatic: bool, value: object) -> None:
        if declared.default != AUTO:
            return
        imgui.same_line(imgui.get_cursor_pos_x() + _room() - _AUTO * self._style.scale)
        imgui.push_style_color(imgui.Col.BUTTON, theme.CLEAR)
        imgui.push_style_color(imgui.Col.TEXT, theme.ACCENT if automatic else theme.FAINT)
        if imgui.button("auto", (_AUTO * self._style.scale, 0)):
            self._selection.edit({key: value if automatic else AUTO})
        imgui.pop_style_color(2)
        self._style.tooltip("Worked out; click to fix it" if automatic else "Click to work it out")

    def _color(self, key: str, value: str) -> None:
        flags = imgui.ColorEditFlags.NO_INPUTS | imgui.ColorEditFlags.NO_OPTIONS
        changed, color = imgui.color_edit3("##color", shares_of(value), flags)
        with _identified("##color"):
            if imgui.begin_popup("picker"):  # the widget's own
                theme.close_on_escape()
                imgui.end_popup()
        if changed:
            self.slide(key, hex_of(round(255 * min(max(p, 0), 1)) for p in color))

    def remarks(self, key: str) -> None:
        """End the row of a one-line field with its mistake, if it has one."""
        self.fields.remarks(self._selection.key(key))

    def _opener(self, key: str) -> None:
        imgui.set_cursor_pos_x(_LABEL * self._style.scale)
        if quiet_button("open as a program") and (shown := self._selection.shown):
            color = self._selection.scene.color
            with self._explorer.guarded():
                self._selection.edit(own_programs.opened_coloring(color, key, shown.color))
        self._style.tooltip("Make a copy of this coloring, to read and change")

    def _colorings(self, key: str, programs: Mapping[str, str]) -> None:
        color = self._selection.scene.color
        if theme.switch("New coloring", False, -1):
            self._selection.edit(own_programs.new_coloring(color))
        for name, text in programs.items():
            with _identified(name):
                if self._program(name, f"{key}.{name}", text):
                    self._selection.edit(own_programs.without_coloring(color, name))

    def _variations(self, key: str, own: Own) -> None:
        if theme.switch("New variation", False, -1):
            self._selection.edit(own_programs.new_variation(own))
            self._explorer.tell("Add it to a transform, as you would any other variation")
        for name, definition in own.items():
            with _identified(name):
                if self._program(name, f"{key}.{name}.program", definition.program):
                    self._remove(f"{key}.{name}")
                for param, value in definition.params.items():
                    self._parameter(f"{key}.{name}.params.{param}", NUMBER, value)

    def _program(self, name: str, key: str, text: str) -> bool:
        """Return whether it is to be removed."""
        imgui.align_text_to_frame_padding()
        theme.write(name[:32], theme.ACCENT)
        imgui.same_line(imgui.get_cursor_pos_x() + _room() - _SIGN * self._style.scale)
        removed = self._sign("x", "Remove it")
        self.field(key, ProgramText(), text, _room(), True)
        return removed

    def _parameters(self, key: str, given: Params, params: Params) -> None:
        """Those that are not `given` are the defaults of programs."""
        flags = imgui.InputTextFlags.ENTER_RETURNS_TRUE
        entered, name = imgui.input_text_with_hint("##name", "add a name", "", flags)
        if entered and (name := name.strip()) and name not in params:
            self._selection.edit({f"{key}.{name}": 1})
        for name, constant in params.items():
            self._parameter(f"{key}.{name}", Scalar(real=False), constant, name in given)

    def _parameter(self, key: str, type: Real | Scalar, value: Any, given: bool = True) -> None:
        with _identified(key):
            name = key.rpartition(".")[2]
            self.label(f"    {name[:12]}", f"{name}\nDrag; Alt is finer. Right-click to type.")
            signs = 1 + isinstance(type, Scalar)
            self._number(key, type, value, _room() - signs * _SIGN * self._style.scale)
            if isinstance(type, Scalar):
                paired = is_complex(value)
                imgui.same_line(0, 0)
                if self._sign("i", f"Make it {'real' if paired else 'complex'}", paired):
                    with self._explorer.guarded():
                        self._selection.edit(retyped(self._selection.scene, key, value))
            if given:
                imgui.same_line(0, 0)
                if self._sign("x", "Remove it, or go back to its program's default"):
                    self._remove(key)
            self.remarks(key)

    def _sign(self, sign: str, help: str, on: bool = False) -> bool:
        clicked = quiet_button(sign, on, _SIGN * self._style.scale)
        self._style.tooltip(help)
        return clicked

    def _remove(self, key: str) -> None:
        name, before = key.rpartition(".")[2], self._explorer.scene
        if not self._selection.edit({key: None}):
            self._explorer.error = ""
            self._explorer.tell(f"{name} is still in use; take it out there first")
        elif self._explorer.scene == before:
            self._explorer.tell(f"This layer inherits {name}; remove it from the base")

    def _number(self, key: str, type: Whole | Real | Scalar, value: Any, width: float) -> None:
        track = SliderScale.of(type)
        if key == self._typed or (isinstance(type, Whole) and track is None):
            self._typed_number(key, type, value, width)
        elif track is not None:
            moved = self.slider(track.type, value)
            if not self._wants_typing(key) and moved is not None:
                self.slide(key, moved)
        else:
            number = complex(value)
            paired = number.imag or isinstance(getattr(value, "source", None), tuple)
            self._drags(key, type, [number.real, number.imag][: 1 + bool(paired)], width)

    def _drags(self, key: str, type: ValueType, parts: list[float], width: float) -> None:
        gap = 4 * self._style.scale
        for index, part in enumerate(parts):
            if index:
                imgui.same_line(0, gap)
            imgui.set_next_item_width((width + gap) / len(parts) - gap)
            shown = f"{part:.7g}{'i' * index}"
            moved, pixels = imgui.drag_float(f"##{index}", 0, 1, 0, 0, shown, _SLIDING)
            if not self._wants_typing(key) and moved:
                parts[index] = nudged(part, pixels / self._style.scale)
                if isinstance(type, Real):
                    parts[index] = min(max(parts[index], type.low), type.high)
                self.slide(key, parts if len(parts) == 2 else parts[0])

    def _wants_typing(self, key: str) -> bool:
        controlled = imgui.is_item_clicked() and imgui.get_io().key_ctrl
        if controlled or imgui.is_item_clicked(imgui.MouseButton.RIGHT):
            self._typed, self._focus = key, True
        return key == self._typed

    def _typed_number(self, key: str, type: ValueType, value: object, width: float) -> None:
        if self._focus and key == self._typed:
            imgui.set_keyboard_focus_here()
        self.field(key, type, value, width, False)
        if key == self._typed and imgui.is_item_active():
            self._focus = False
        elif key == self._typed and not self._focus:
            self._typed = None

    def slide(self, key: str, value: object) -> None:
        """Change a key by hand. A drag is one step to undo."""
        self._history.hold_gesture()
        self._selection.edit({key: value}, gesture=(key, self.clicks))


def choose(value: object, options: Sequence[object]) -> object | None:
    """Offer some of our own words; return the one that was picked just now."""
    chosen = None
    if imgui.begin_combo("##choice", str(value), imgui.ComboFlags.HEIGHT_LARGE):
        imgui.push_style_color(imgui.Col.TEXT, theme.TEXT)
        for option in options:
            chosen = option if imgui.selectable(str(option), option == value)[0] else chosen
        imgui.pop_style_color()
        theme.close_on_escape()
        imgui.end_combo()
    return chosen


def _room() -> float:
    return imgui.get_content_region_avail()[0]


@contextmanager
def _identified(name: str) -> Iterator[None]:
    imgui.push_id(name)
    try:
        yield
    finally:
        imgui.pop_id()
