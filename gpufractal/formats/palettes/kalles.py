"""Kalles Fraktaler's .kfp files, which are written like its locations."""

import numpy as np

from gpufractal.formats.foreign.kalles.keys import doubts_about
from gpufractal.formats.palettes.ramp import Ramp
from gpufractal.schema.colors import shares_of


def ramp(text: str) -> Ramp:
    from gpufractal.formats.foreign.kalles.reader import palette_in

    colors, dropped = palette_in(text)
    return Ramp(np.array([shares_of(color) for color in colors]), dropped, doubts_about(text))
