"""Rewrites a formula so that two bugs of xfractint 20.04.10 leave its meaning alone."""

import re
from decimal import Decimal

_SIGNED_EXPONENT = re.compile(r"(?<![\w.])(\d+\.?\d*|\.\d+)e([-+])(\d+)")
_LONGEST_NUMBER = 30
_NAME = r"(?<![\w.])[a-z_]\w*+(?!\()"
_OPERAND = r"(?:[\w.]*+\((?:[^()\n]|\((?:[^()\n]|\([^()\n]*\))*\))*\)|[\w.]++(?!\())"
# A minus before the base belongs to it if nothing stands to its left.
_POWER = re.compile(
    rf"(?<![\w.^)])(?<![-+*/^(,=<>:&|\n]-)((?:(?<![\w.)|])-)?{_OPERAND})\^(-?{_OPERAND})(?!\^)"
)


def repaired(body: str) -> str:
    body = _SIGNED_EXPONENT.sub(_written_out, re.sub(r"[ \t]", "", body.lower()))
    start, colon, loop = body.rpartition(":")
    zeros = _may_start_at_zero(start, loop)
    return start + colon + _POWER.sub(lambda power: _guarded(power, zeros), loop)


def _written_out(number: re.Match[str]) -> str:
    """A signed exponent is read twice: 1e+1 would be 11."""
    digits, sign, exponent = number.groups()
    if sign == "+":
        return f"{digits}e{exponent}"
    plain = f"{Decimal(number[0]):f}"
    return plain if len(plain) <= _LONGEST_NUMBER else f"({digits}/1e{exponent})"


def _may_start_at_zero(start: str, loop: str) -> set[str]:
    """Return the loop's variables that start as 0, as a parameter, or without a value."""
    zeros = set(re.findall(rf"({_NAME})=(?!=)", loop)) - {"pixel"}
    for names, value in re.findall(r"((?:\w+=(?!=))+)(\([0.,]+\)|[^,\n]*)", start):
        assigned = set(names.split("="))
        zeros = zeros | assigned if re.fullmatch(r"[(0.,)]+|p\d", value) else zeros - assigned
    # Others are reset on the way, by a factor that is 0 or 1.
    return zeros | set(re.findall(r"(?<!\w)(\w+)=\1\*(?:t|\(1-[^,\n]*\))(?=[,\n])", loop))


def _guarded(power: re.Match[str], zeros: set[str]) -> str:
    """Zero to a power would end the orbit. Subtracting, unlike adding, keeps a signed zero."""
    base, exponent = power.groups()
    if not zeros.intersection(re.findall(_NAME, base)):
        return power[0]
    return f"((({base})-(cabs({base})==0))^({exponent})*(cabs({base})!=0))"
