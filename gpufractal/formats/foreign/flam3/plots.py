"""JWildfire's `polarplot3d_wf`, whose formula makes it a variation of the scene's own."""

from __future__ import annotations

import re

from gpufractal.errors import InputError, quoted
from gpufractal.formats.foreign.flam3.markup import Attribute, Element
from gpufractal.formats.foreign.flam3.xforms import Table
from gpufractal.systems.points.flame.system import Flame

_PLOT = "polarplot3d_wf"
_PART = re.compile(
    rf"(?P<owner>{_PLOT}(?:#\d+#)?)_(?P<key>formula|\w+_filename|preset_id|blend_\w+|displ_amount)"
)
_WHOLE_QUOTIENT = re.compile(r"(?<![\w.*/])(\d{1,9})/([1-9]\d{0,8})(?![\w.])")
_JAVA_NAMES = {"fabs": "abs", "M_PI": "pi", "&&": " and ", "||": " or "}


def take_plots(flame: Element, dropped: list[str]) -> Table:
    """Remove those of its attributes that are no parameters, and return the keys of `system`."""
    tables = []
    for child in flame.children:
        for found in filter(None, map(_PART.fullmatch, list(child.attributes))):
            attribute = child.attributes.pop(found[0])
            if not (attribute.text and child.number(found["owner"], 0)):
                continue
            if found["key"] == "formula":
                tables.append(_table(attribute))
            elif found["key"].endswith("_filename"):
                dropped.append(f"the picture of {quoted(attribute.name)}")
    if any(table != tables[0] for table in tables):
        dropped.append(f"further formulas of {_PLOT} (the first stands in)")
    return tables[0] if tables else {}


def _table(attribute: Attribute) -> Table:
    try:
        text = "".join(bytes.fromhex(attribute.text).decode("ascii").split())
    except ValueError:
        raise attribute.fault("expected a formula's characters in hexadecimal digits") from None
    for theirs, ours in _JAVA_NAMES.items():
        text = text.replace(theirs, ours)
    text = _WHOLE_QUOTIENT.sub(lambda found: str(int(found[1]) // int(found[2])), text)
    table = {"variations": {_PLOT: {"like": _PLOT, "functions": {"plotted(t, u)": text}}}}
    try:
        Flame.from_dict(table)
    except InputError as error:
        raise attribute.fault(error) from None
    return table
