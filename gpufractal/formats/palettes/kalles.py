"""Kalles Fraktaler's .kfp files, which are written like its locations."""

import numpy as np

from gpufractal.formats.palettes.ramp import Ramp


def ramp(text: str) -> Ramp:
    from gpufractal.formats.foreign.kalles.reader import palette_in

    colors, dropped = palette_in(text)
    return Ramp(np.array([list(bytes.fromhex(color[1:])) for color in colors]) / 255, dropped)
