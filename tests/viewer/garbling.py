"""Random messages of a widget's page: most as it sends them, and some damaged."""

import math

_NUMBERS = (0, 1, -1, 1e-320, 999_999, -999_999, 1e300, 10**400, math.inf, math.nan, True)
_TEXTS = (
    "",
    " ",
    "auto",
    "limit",
    "1/0",
    "1e999",
    "-0",
    "2i",
    "nan",
    "[1]",
    "9" * 999,
    "\0\udc80",
)
_ODD = (*_NUMBERS, *_TEXTS, None, [], [[]], {}, {"a": 1}, ["ctrl", {}])
_KEYS = ("left", "right", "up", "down", "+", "=", "-", "[", "]", "q", "escape", "")


def _event(chance, sliders):
    def number(low=-0.2, high=1.2):
        return chance.choice(_NUMBERS) if chance.random() < 0.1 else chance.uniform(low, high)

    held, slider = chance.choice([[], [], ["ctrl"], ["shift"]]), chance.choice([*sliders, "gone"])
    events = [
        ["press", number(), number(), chance.choice(["left", "middle", "right"]), held],
        ["move", number(), number()],
        ["move", number(), number()],
        ["wheel", number(), number(), number(-10, 10)],
        ["key", chance.choice(_KEYS), held],
        ["slide", slider, number()],
        ["type", slider, chance.choice([*_TEXTS, str(number())])],
        ["release"],
        [chance.choice(["undo", "redo", "reset", "grab"])],
    ]
    return _damaged(chance, chance.choice(events))


def _damaged(chance, parts):
    if chance.random() < 0.15:
        place = chance.choice(list(parts) if isinstance(parts, dict) else range(len(parts)))
        parts[place] = chance.choice(_ODD)
        if chance.random() < 0.3:
            del parts[place]
    return parts


def message(chance, sliders):
    events = [_event(chance, sliders) for _ in range(chance.randrange(5))]
    room = _damaged(chance, [chance.uniform(0, 60), chance.choice([0.25, 1, 1.5, 2])])
    contents = [{"events": events, "batch": 1}, {"room": room}, {"got": 1}, {"gone": True}]
    (content,) = chance.choices(contents, [90, 6, 3, 1])
    return _damaged(chance, {"view": "v", **content})
