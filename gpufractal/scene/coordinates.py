"""A point as people paste it, split into two numbers. No digit is touched."""

import re

from gpufractal.schema.values import MAX_DIGITS

_LONGEST = 6 * MAX_DIGITS
_PLAIN = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣－", "-")
    | dict.fromkeys("\"'“”‘’`$\\()[]{}", " ")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff\u00ad", "")
    | {"，": ",", "＋": "+", "ⅈ": "i", "𝑖": "i"}
)
_TITLE = re.compile(r"(?:c|z|cent(?:er|re)|location|x ?, ?y|re ?, ?im) ?[:=] ?")
_LABEL = re.compile(
    r"(?<![a-z])(?:(?:cent(?:er|re)|location|c)[ ._]?)?"
    r"(?:(re(?:al)?|x)|im(?:ag(?:inary)?)?|y)(?![a-z])(?: part| [cz](?![a-z]))?(?: ?[:=])?"
)
_POWER = re.compile(r" ?[×*·] ?10 ?\^ ?")
_UNIT = re.compile(r" ?[*·]? ?[ij] ?[*·]? ?")
_SIGN = re.compile(r"(?<=[\d. ])(?<!e )(?<![-+,;] )[-+]")
_LOOSE = re.compile(r"(?<=[-+e]) | (?=e)")
_NUMBER = re.compile(r"[-+]?(?:\d++(?: ?[.,][\d ]*+)?|\.\d[\d ]*+)(?:e[-+]?\d++)?")
_APART = re.compile(r"[.,]\d{0,2} \d|\d [.,]")  # two numbers, rather than groups of one
_BEGINS = re.compile(r" (?=[-+]|\d*+[.,])")


def split_point(text: str) -> list[str] | None:
    """Return the two numbers in plain form; None if there is not exactly one reading."""
    if len(text) > _LONGEST:
        return None
    wrapped, grouped = "\n" in text or "\r" in text, sum(map(text.count, "([{")) > 1
    text = _tidied(text)
    if title := _TITLE.match(text):
        text = text[title.end() :]
    if _LABEL.search(text):
        parts = _labeled(text)
    else:
        parts = _complex(text) if "i" in text or "j" in text else _pair(text)
    numbers = [number for part in parts if (number := plain_number(part))]
    # Beside a decimal point or in several brackets, a comma may as well part further numbers.
    both = "|".join(part.strip() for part in parts)
    doubtful = ("," in both and (grouped or "." in both)) or (not wrapped and _APART.search(both))
    return numbers if len(numbers) == len(parts) == 2 and not doubtful else None


def plain_number(text: str) -> str | None:
    """Join decimals that come in groups or on several lines, and read a decimal comma."""
    if len(text) > _LONGEST:
        return None
    text = _LOOSE.sub("", _tidied(text))
    return text.replace(" ", "").replace(",", ".") if _NUMBER.fullmatch(text) else None


def _tidied(text: str) -> str:
    return _POWER.sub("e", " ".join(text.translate(_PLAIN).lower().split()))


def _labeled(text: str) -> list[str]:
    pieces = _LABEL.split(text, maxsplit=2)
    if len(pieces) != 5 or pieces[0].strip() or bool(pieces[1]) == bool(pieces[3]):
        return []
    real, imaginary = (part.strip(" ,;") for part in pieces[2::2][:: 1 if pieces[1] else -1])
    return [real, imaginary.removesuffix("i")]


def _complex(text: str) -> list[str]:
    sign = _SIGN.search(text)
    if sign and not text[: sign.start()].rstrip().endswith((",", ";")):
        real, imaginary = text[: sign.start()], text[sign.start() :]
    else:
        real, imaginary = pair if len(pair := _pair(text)) == 2 else ("0", text)
    signs = imaginary[: len(imaginary) - len(imaginary.lstrip("+- "))]
    around = _UNIT.split(imaginary[len(signs) :].strip(), maxsplit=2)
    if len(around) != 2 or all(around) or len(signs.replace(" ", "")) > 2:
        return []
    return [real, "-" * (signs.count("-") % 2) + ("".join(around) or "1")]


def _pair(text: str) -> list[str]:
    text = text.rstrip(",; ")
    if ";" in text:
        return text.split(";", 2)
    if text.count(",") == 1:
        return text.split(",")
    if ", " in text:
        return text.split(", ", 2)
    text = _LOOSE.sub("", text)
    # Among groups of digits, only a sign or a decimal mark shows where a number begins.
    return text.split(" ") if text.count(" ") == 1 else _BEGINS.split(text, maxsplit=2)
