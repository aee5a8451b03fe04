"""The keys of a .par entry that say how an orbit picks its color."""

from __future__ import annotations

from typing import NamedTuple

from gpufractal.formats.foreign.fractint.commands import Commands

# Early versions wrote each mode as its negative number.
_OUTSIDES = {"iter": -1, "real": -2, "imag": -3, "mult": -4, "summ": -5, "atan": -6}
_OUTSIDES |= {"fmod": -7, "tdis": -8}
_INSIDES = {"maxiter": -1, "zmag": -59, "bof60": -60, "bof61": -61, "epsiloncross": -100}
_INSIDES |= {"startrail": -101, "period": -102, "fmod": -103, "atan": -104}
_PERIODICITIES = {"n": 0, "y": 1, "s": -1}
_LARGEST = 2**31 - 1
_BIOMORPH_BAILOUT, DISTANCE_BAILOUT = 100, 535.5


class Potential(NamedTuple):
    top: int
    slope: float
    bailout: int


class Distance(NamedTuple):
    """`distest`: 1 draws the edge as inside, less in color -mode, and more colors by distance."""

    mode: int
    thickness: float  # of the edge, in pixels
    screen: tuple[int, int] | None  # whose pixels those are, if not the picture's


class Modes(NamedTuple):
    outside: int | str  # a color's number, or a mode's name
    inside: int | str
    potential: Potential | None
    distance: Distance | None
    decomp: int
    biomorph: int  # negative if there is none
    periodicity: int  # negative if the cycles that it finds are shown
    proximity: float

    @property
    def reads_z(self) -> bool:
        """Whether more than the count decides a color."""
        by_name = {self.outside, self.inside} & {*_OUTSIDES, *_INSIDES} - {"iter", "maxiter"}
        others = self.potential or self.distance or self.decomp > 0 or self.biomorph >= 0
        return bool(by_name or others or self.periodicity < 0)


def modes_of(commands: Commands) -> Modes:
    inside, potential = _mode(commands, "inside", _INSIDES, 1), _potential(commands)
    periodicity = _PERIODICITIES.get(commands.word("periodicity")[:1])
    if periodicity is None:
        periodicity = min(max(commands.whole("periodicity", 1, -_LARGEST, _LARGEST), -255), 255)
    if inside in ("zmag", "startrail") or (inside == "atan" and commands.release >= 2004):
        periodicity = 0
    (proximity,) = commands.floats("proximity", (1,)) or [0.01]
    distance = _distance(commands)
    return Modes(
        _mode(commands, "outside", _OUTSIDES, "iter"),
        inside,
        potential,
        None if potential else distance,
        int([*commands.floats("decomp", (1, 2)), 0][0]),
        commands.whole("biomorph", -1, -1, _LARGEST),
        periodicity,
        0.01 if inside == "epsiloncross" and commands.release < 1961 else proximity,
    )


def _mode(commands: Commands, key: str, codes: dict[str, int], default: int | str) -> int | str:
    if key not in commands:
        return default
    if commands.is_number(key):
        number = commands.whole(key, 0, -_LARGEST, _LARGEST)
        names = {code: name for name, code in codes.items()}
        return number if number >= 0 else names.get(number, names[-1])
    word = commands.word(key)
    begun = [name for name in codes if len(word) >= 3 and name.startswith(word)]
    word = begun[0] if len(begun) == 1 else word
    return commands.choice(key, {name: name for name in codes}, word)


def _potential(commands: Commands) -> Potential | None:
    top, slope, bailout = [*commands.floats("potential", range(1, 5)), 0, 0, 0][:3]
    return Potential(int(top), slope, int(bailout)) if int(top) else None


def _distance(commands: Commands) -> Distance | None:
    mode, *rest = [int(number) for number in commands.floats("distest", range(1, 5))] or [0]
    width, *screen = rest or [71]
    thickness = (width if width > 0 else 1 / max(-width, 1)) / 100
    size = (screen[0], screen[1]) if len(screen) == 2 and min(screen) > 1 else None
    return Distance(mode, thickness, size) if mode else None


def asked_bailout(commands: Commands, usual: float) -> float:
    """Return the square of the radius that the entry asks for. `usual` is its type's."""
    modes = modes_of(commands)
    (given,) = commands.floats("bailout", (1,)) or [[*commands.floats("decomp", (1, 2)), 0, 0][1]]
    of_potential = modes.potential.bailout if modes.potential else 0
    bailout = of_potential or given or (_BIOMORPH_BAILOUT if modes.biomorph >= 0 else usual)
    if bailout < 0:
        raise commands.fault("potential" if of_potential else "bailout", "give a bailout above 0")
    return bailout


def bailout_of(commands: Commands, usual: float) -> float:
    """The same, but as large as a distance estimate needs."""
    distance, bailout = modes_of(commands).distance, asked_bailout(commands, usual)
    return max(bailout, DISTANCE_BAILOUT) if distance and distance.mode != 1 else bailout


def starts_from_zero(commands: Commands) -> bool:
    """For bof60 and bof61, some types of the parameter plane begin at z0 alone, a step early."""
    spared = commands.word("nobof").startswith("y")
    return modes_of(commands).inside in ("bof60", "bof61") and not spared
