"""What a device's doubles are worth, by its name.

A trial cannot tell: where doubles are emulated, one shader takes minutes to compile.
"""

import re
from enum import StrEnum

from gpufractal.gpu.context import is_software

# Intel's GPUs from Ice Lake to Arc A, by Mesa's names and by Windows's; Radeons from before 2012;
# and those of phones and small boards.
_EMULATING = re.compile(
    r"intel.*(\((icl|ehl|jsl|tgl|rkl|dg1|dg2|adl|rpl|ats)\b|iris.*\bxe\b|arc(\(tm\))? a\d"
    r"|uhd graphics(\)| 7\d\d|$)|iris(\(r\))? plus graphics(\)|$))"
    r"|amd (cedar|redwood|juniper|palm|sumo2?|barts|turks|caicos)\b"
    r"|mali|adreno|\bv3d\b|^fd\d{3}"
)
# Cards for science do doubles at a half to a quarter of their speed; others at 1/16 to 1/64.
_QUICK = re.compile(r"\b(g?[pv]100|[ahb][128]00|a30|g?h20|gh200|titan v|instinct|radeon vii)\b")


class Doubles(StrEnum):
    ABSENT = "absent"
    EMULATED = "emulated"
    SLOW = "slow"
    QUICK = "quick"

    @classmethod
    def of(cls, renderer: str, version: int) -> "Doubles":
        name = renderer.lower().strip()
        if version < 400:
            return cls.ABSENT
        # Apple's GPUs claim doubles, but then fall back to rendering in software.
        if "apple" in name or _EMULATING.search(name):
            return cls.EMULATED
        return cls.QUICK if is_software(name) or _QUICK.search(name) else cls.SLOW
