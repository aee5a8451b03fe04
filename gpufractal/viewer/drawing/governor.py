"""How much of a picture fits in a frame, by the time that earlier ones took."""

from __future__ import annotations

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Pace:
    """The times that suit one way of drawing, in seconds."""

    frame: float  # for the first picture of each wish
    longest_frame: float  # where a coarser picture would hardly be quicker
    piece: float  # at worst, between looks at what is wanted
    first_piece: float  # the same within a wish's first picture, which nothing interrupts
    rest: float  # for which a view must stand before it is refined
    draft: float  # between looks at points that accumulate
    hopeful: bool  # whether finished frames are tried before any has been timed


HARDWARE = Pace(
    frame=1 / 60,
    longest_frame=0.06,
    piece=0.008,
    first_piece=0.03,
    rest=0,
    draft=1 / 30,
    hopeful=True,
)
SOFTWARE = Pace(
    frame=0.06,
    longest_frame=0.06,
    piece=0.05,
    first_piece=0.05,
    rest=0.1,
    draft=0.25,
    hopeful=False,
)
FLIGHT_SECONDS = 0.4  # for a picture that is drawn ahead, and shown for as long

# In frames: finished pictures begin below the first, end above the second, and one that takes the
# third is given up. The gaps keep the picture from flickering between sharp and coarse.
_QUICK, _SLOW, _HOPELESS = 1.5, 2.0, 4.0
_STEPS_PER_OCTAVE = 3  # of resolution; few sizes mean that pooled images fit again
_USUAL_RATIO = 2.5


class Governor:
    """Chooses between finished pictures and previews, from the times that it is told."""

    def __init__(self, pace: Pace) -> None:
        self._pace = pace
        self.finishing = pace.hopeful  # whether new fields are worth drawing as a finished picture
        self._step = 2 * _STEPS_PER_OCTAVE
        self._overhead = 0.0  # the part of a preview's time that no resolution saves
        self._ratio = _USUAL_RATIO  # of a finished picture's time to that of a full-size preview
        self._preview: tuple[float, float] | None = None  # the last one's seconds and shrink
        self._forgiven = True
        self.recoloring = 0.0  # seconds for a finished picture from remembered fields

    @property
    def frame(self) -> float:
        return min(max(self._pace.frame, 2 * self._overhead), self._pace.longest_frame)

    @property
    def hopeless(self) -> float:
        return _HOPELESS * self.frame

    @property
    def recolors_in_time(self) -> bool:
        return self.recoloring <= _SLOW * self.frame

    def shrink(self, most: float) -> float:
        """Return how many times coarser than the window the next preview should be."""
        self._step = min(self._step, math.ceil(_STEPS_PER_OCTAVE * math.log2(most)))
        return min(math.pow(2, self._step / _STEPS_PER_OCTAVE), most)

    def previewed(self, seconds: float, shrink: float) -> None:
        self._preview = (seconds, shrink)
        # Less than 0.7 of a step changes nothing, so that the size comes to rest.
        change = math.trunc(1.4 * self._steps_to_fit(seconds))
        self._step = max(0, self._step + min(max(change, -2), 2))
        if shrink == 1 and seconds * self._ratio <= _QUICK * self.frame:
            self.finishing, self._forgiven = True, True

    def refined(self, seconds: float) -> None:
        """Note what the full-size passes took, after the previews of the same scene."""
        if self._preview is not None:
            preview, shrink = self._preview
            self._ratio = max(1.0, seconds / (preview * shrink**2))
            self._overhead = min(max(0.0, preview - seconds / shrink**2), seconds)
        self._preview = None
        self._step = min(self._step, max(0, math.ceil(self._steps_to_fit(seconds))))
        self.finishing, self._forgiven = seconds <= _QUICK * self.frame, False

    def finished(self, seconds: float) -> None:
        """Note what a picture with no preview took, or would have taken."""
        if self._preview is not None:  # it may have promised too much
            self._ratio, self._preview = max(self._ratio, seconds / self._preview[0]), None
        if seconds <= _SLOW * self.frame:
            self._forgiven = False
        elif seconds < self.hopeless and not self._forgiven:
            self._forgiven = True  # one slow frame may be another program's fault
        else:
            self.finishing = False
            self._step = max(0, math.ceil(self._steps_to_fit(seconds / self._ratio)))

    def _steps_to_fit(self, seconds: float) -> float:
        return _STEPS_PER_OCTAVE / 2 * math.log2(max(seconds, 1e-6) / self.frame)
