"""TOML text in, with exact decimals, and out, with short lists on one line."""

import json
import re
import tomllib
from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from itertools import islice
from typing import Any

from gpufractal.errors import InputError, quoted
from gpufractal.schema.section import key_name

MAX_CHARACTERS = 16 * 2**20
_WIDTH = 100
# The parser's memory grows as the square of a key's parts, and by a kilobyte for each table.
_LONGEST_KEY, _MOST_PARTS = 32, 500_000
_PART = re.compile(r"""[\w-]++|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?""")
_TOKEN = re.compile(
    r'"""(?:[^"\\]|\\(?s:.)|"(?!""))*+(?:"{3,5})?'
    r"|\'\'\'(?:[^']|'(?!''))*+(?:'{3,5})?|#.*+"
    rf"|(?P<heading>(?m:^)[ \t]*+\[\[?[ \t]*+)?"
    rf"(?P<key>(?:{_PART.pattern})(?:[ \t]*+\.[ \t]*+(?:{_PART.pattern}))*+)"
    r"(?P<end>[ \t]*+[=\]])?"
)


def read_toml(text: str) -> dict[str, Any]:
    if not isinstance(text, str):
        raise InputError(f"expected TOML text, not {quoted(text)}; `load` reads files and tables")
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"a scene can have at most {MAX_CHARACTERS:,} characters")
    text = _unfenced(text.removeprefix("\ufeff"))
    _check_keys(text)
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"not valid TOML: {error}{_likely_cause(text, str(error))}") from None
    except RecursionError:
        raise InputError("lists or tables are nested too deeply for a scene") from None
    except (ValueError, InvalidOperation):
        raise InputError("a number is too long; write it in quotes") from None


def _check_keys(text: str) -> None:
    is_small = sum(map(text.count, ".=[")) < _MOST_PARTS
    if is_small and not re.search(rf"(?m)^(?:[^.\n]*+\.){{{_LONGEST_KEY}}}", text):
        return
    total = 0
    for token in _TOKEN.finditer(text):
        if key := token["key"]:
            parts = sum(1 for _ in islice(_PART.finditer(key), _LONGEST_KEY + 1))
            if parts > _LONGEST_KEY:
                line = text.count("\n", 0, token.start()) + 1
                raise InputError(f"line {line}: a key has at most {_LONGEST_KEY} dotted parts")
            if token["end"] and (token["heading"] or token["end"].endswith("=")):
                total += parts
            if total > _MOST_PARTS:
                raise InputError(f"a scene's keys have at most {_MOST_PARTS:,} parts in all")


def _unfenced(text: str) -> str:
    """Take off the fence of Markdown that is copied along; lines keep their numbers."""
    opening = re.match(r"(\s*+)```\w*", text)
    return opening[1] + text[opening.end() :].rstrip().removesuffix("```") if opening else text


def _likely_cause(text: str, message: str) -> str:
    place = re.search(r"line (\d+)", message)
    line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
    causes = {
        r"[^\S \t\r]": "replace the no-break or other special space with a plain one",
        r"[“”‘’„]": "use straight quotes",
        r"=\s*[-+]?\d+,\d+\s*(#|$)": "write decimals with a point, not a comma",
        r"=\s*(True|False|TRUE|FALSE)\b": "write true and false in lower case",
        r"[=,\[]\s*[-+]?\.\d": "write a 0 before the decimal point",
        r"=\s*[^\s\"'\[{\d+-]": "put text in quotes",
        "−": "put a number with a typographic minus in quotes",
    }
    return next((f"; {cause}" for sign, cause in causes.items() if re.search(sign, line[:999])), "")


def line_of(text: str, key: str) -> int | None:
    """Return the line that sets a dotted key, if a plain search finds it."""
    table, layers = "", 0
    for number, line in enumerate(text.lower().split("\n"), 1):
        line = line.strip()
        if header := re.match(r"\[+\s*([\w.-]+)\s*\]", line):
            name, layers = header[1], layers + (header[1] == "layer")
            name = re.sub(r"^layer\b", f"layer.{layers - 1}", name)
            table = name + "."
        else:
            name = table + line.partition("=")[0].strip()
        name = re.sub(r"[\s\"']", "", name)
        if f"{key_name(name)}.".startswith(f"{key_name(key)}."):
            return number
    return None


def write_toml(document: Mapping[str, Any]) -> str:
    tables = {name: value for name, value in document.items() if isinstance(value, Mapping)}
    arrays = {name: value for name, value in document.items() if isinstance(value, list)}
    blocks = [[_entry(k, v) for k, v in document.items() if k not in tables and k not in arrays]]
    headed = [(f"[{name}]", table) for name, table in tables.items()]
    headed += [(f"[[{name}]]", table) for name, array in arrays.items() for table in array]
    for heading, table in headed:
        blocks.append([heading, *(_entry(key, value) for key, value in table.items())])
    return "\n\n".join("\n".join(block) for block in blocks) + "\n"


def _entry(key: str, value: object) -> str:
    line = f"{_key(key)} = {_value(value)}"
    if len(line) > _WIDTH and isinstance(value, list) and isinstance(value[0], list | dict | str):
        return "\n".join([f"{_key(key)} = [", *(f"    {_value(item)}," for item in value), "]"])
    return line


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        entries = ", ".join(f"{_key(key)} = {_value(item)}" for key, item in value.items())
        return f"{{ {entries} }}" if entries else "{}"
    if isinstance(value, list):
        return "[" + ", ".join(_value(item) for item in value) + "]"
    if isinstance(value, str) and "\n" in value:
        return '"""\n' + "\n".join(_value(line)[1:-1] for line in value.split("\n")) + '"""'
    # JSON writes strings, numbers and booleans as TOML does, but for this one character.
    return json.dumps(value, ensure_ascii=False, allow_nan=False).replace("\x7f", "\\u007f")
