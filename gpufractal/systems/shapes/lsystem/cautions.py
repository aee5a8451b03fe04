"""What an L-system's author probably meant, and our plain turtle does not do."""

from __future__ import annotations

import re
from collections.abc import Iterable

from gpufractal.errors import quoted
from gpufractal.schema.section import AUTO
from gpufractal.systems.shapes.lsystem.abop_turtle import ABOP_COMMANDS
from gpufractal.systems.shapes.lsystem.grammar import SPACE_COMMANDS, Grammar
from gpufractal.systems.shapes.lsystem.notation import TYPOGRAPHY

_ARGUMENT = re.compile(r"[^\s(]?\([^()]{0,40}\)?")
_MOST_NAMED = 8


def cautions_about(system: Grammar) -> list[str]:
    if system.turtle == "abop":
        return _about_productions(system)
    rules, words = system.alternatives(), system.words()
    if system.turtle == "fractint":
        idle = [s for s in system.all_symbols() if s[0] in "&^{}#%$~" and s not in rules]
        return _unread(idle, "")
    known = {*rules, *system.drawing_symbols, *system.move, *system.colors.plain(), *"+-|[]<>"}
    notes = []
    if "(" not in known:
        if found := [match[0] for word in words for match in _ARGUMENT.finditer(word)]:
            notes.append(
                f"arguments in brackets, as in {quoted(found[0])}, are not read; "
                'system.turtle = "abop" reads them'
            )
        words = [re.sub(r"\([^()]*\)", "", word) for word in words]
    symbols = "".join(words)
    commands = [s for s in symbols if not s.isalpha() and s not in known]
    is_fractints = set(commands) & set("@!\\/")
    hint = '; turtle = "fractint" reads @, !, \\ and /' if is_fractints else ""
    if set(commands) & set(SPACE_COMMANDS + "{'") and "@" not in commands:
        hint += '; turtle = "abop" reads turns in space and polygons'
    return notes + _unread(commands, hint) + _undrawn(system, symbols) + _unexpanded(system, known)


def _unexpanded(system: Grammar, known: set[str]) -> list[str]:
    rules = system.alternatives()
    small = [s for s in system.all_words() if s not in known and s.islower() and s.upper() in rules]
    remedy = 'with system.turtle = "linton", a small letter follows the rule of its capital'
    return [f"{_listed(small)} has no rule, and does nothing; {remedy}"] if small else []


def _about_productions(system: Grammar) -> list[str]:
    productions, lines = system.productions, system.drawing_modules()
    heads = {(name, len(formals)) for name, formals in (r.predecessor for r in productions.rules)}
    sought = {name for rule in productions.rules for name, _ in (*rule.left, *rule.right)}
    known = {*ABOP_COMMANDS, *lines, *system.move, *sought, *(name for name, _ in heads)}
    notes = _unread([name for name in sorted(productions.names - known) if not name.isalpha()], "")
    for name, count in sorted(heads - productions.made):
        if others := sorted(n for made, n in productions.made - heads if made == name):
            cause = f"takes {count} arguments, but the words give it {others[0]}"
            notes.append(f"the rule for {quoted(name)} {cause}, so it never applies")
    if idle := [s for s in system.colors.plain() if s not in system.colored_symbols]:
        notes.append(f"{_listed(idle)} has a color, but draws nothing; see system.draw")
    if unused := params_in_no_rule(system):
        notes.append(f"system.params has {_listed(unused)}, which no rule uses")
    return notes


def params_in_no_rule(system: Grammar) -> list[str]:
    text = f"{system.axiom} {system.written['rules']}".translate(TYPOGRAPHY)
    return [name for name in system.params if not re.search(rf"(?<![^\W\d]){name}\b", text)]


def _unread(commands: list[str], hint: str) -> list[str]:
    cause = "the turtle has no command for these symbols, which do nothing"
    return [f"{cause}: {_listed(commands)}{hint}"] if commands else []


def _undrawn(system: Grammar, symbols: str) -> list[str]:
    drawing, is_automatic = system.drawing_symbols, system.draw == AUTO
    is_automatic &= system.turtle == "plain"
    idle = [s for s in dict.fromkeys(symbols) if s.isalnum() and s not in drawing + system.move]
    reasons = {
        "has a color": [s for s in system.colors.plain() if s not in drawing],
        "grows like a line": [s for s in idle if is_automatic and _is_edge(system, s)],
        # Without F and G, the symbols with rules draw, and a leaf would be passed over.
        "has no rule": [
            s
            for s in idle
            if s not in system.alternatives()
            and (s in "FG" or (is_automatic and s.isalpha() and not set(drawing) & set("FG")))
        ],
    }
    meant = [s for found in reasons.values() for s in found]
    remedy = f"set system.draw = {quoted(''.join(dict.fromkeys([*drawing, *meant])))}"
    return [
        f"{_listed(found)} {reason}, but draws nothing; {remedy}"
        for reason, found in reasons.items()
        if found
    ]


def _is_edge(system: Grammar, symbol: str) -> bool:
    """Tell a piece of the curve from a marker, such as X, which only places pieces."""
    rules, drawing = system.alternatives(), system.drawing_symbols
    own = [word for _, word in rules.get(symbol, ())]
    lines = [word for line in drawing for _, word in rules.get(line, ())]
    # As in Gosper's curve, it is a part of a line, and grows into lines.
    if any(symbol in word for word in lines) and any(set(word) & set(drawing) for word in own):
        return not any("[" in word for word in (*lines, *own))
    # As in B = "BB", it multiplies and never comes to a line.
    return any(word.count(symbol) > 1 and set(word) <= {symbol, *"+-|[]"} for word in own)


def _listed(symbols: Iterable[str]) -> str:
    return ", ".join(quoted(symbol) for symbol in list(dict.fromkeys(symbols))[:_MOST_NAMED])
