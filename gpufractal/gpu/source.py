"""Assemble GLSL from the files in `shaders/`, their includes and generated pieces."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

_INCLUDE = re.compile(r'\s*#include\s+"([^"]+)"')
_UNROLLED = re.compile(r"unrolled for \(int (\w+) = (\w+); \1 < (\w+); \1\+\+\) ([^\\]*)")
_PLACE = re.compile(r"\b0[:(](\d+)\)?")  # Mesa, AMD and Apple write 0:12, and NVIDIA 0(12)


@dataclass(frozen=True)
class Source:
    """A shader's whole text, and where each of its lines came from."""

    text: str
    origins: tuple[str, ...]

    def explain(self, log: str) -> str:
        """Rewrite a compiler's log to name the original files and lines."""

        def origin(match: re.Match[str]) -> str:
            index = int(match[1]) - 1
            return self.origins[index] if 0 <= index < len(self.origins) else match[0]

        return _PLACE.sub(origin, log)


@cache
def _read(name: str) -> str:
    package = Path(__file__).parents[1]
    # A wheel carries the folder inside the package, and a checkout beside it.
    folder = package / "shaders" if (package / "shaders").is_dir() else package.parent / "shaders"
    return (folder / name).read_text(encoding="utf-8")


def assemble(
    name: str,
    version: int,
    defines: Mapping[str, int] | None = None,
    pieces: Mapping[str, str] | None = None,
) -> Source:
    """Expand the file `name`. `pieces` stand in for files, by name.

    Each file is included once, at its first mention, whatever `#if` surrounds that.
    `unrolled for (int i = A; i < B; i++)` writes out the rest of its line for each i, where A and B
    are numbers or `defines`. Compilers leave long loops rolled, and their arrays in slow memory.
    """
    lines = [f"#version {version} core"]
    lines += [f"#define {key} {int(value)}" for key, value in (defines or {}).items()]
    origins = ["preamble"] * len(lines)
    included = set()

    def written_out(loop: re.Match[str]) -> str:
        first, last = (int((defines or {}).get(bound, bound)) for bound in loop.group(2, 3))
        rounds = (f"{{ const int {loop[1]} = {n}; {loop[4]} }} " for n in range(first, last))
        return f"{{ {''.join(rounds)}}} "

    def expand(file: str) -> None:
        included.add(file)
        text = pieces[file] if pieces and file in pieces else _read(file)
        for number, line in enumerate(text.splitlines(), 1):
            line = _UNROLLED.sub(written_out, line) if "unrolled" in line else line
            if lines[-1].endswith("\\"):  # GLSL has continued lines only from 4.20
                lines[-1] = lines[-1][:-1] + line
            elif not (include := _INCLUDE.match(line)):
                lines.append(line)
                origins.append(f"{file}:{number}")
            elif include[1] not in included:
                expand(include[1])

    expand(name)
    return Source("\n".join(lines) + "\n", tuple(origins))
