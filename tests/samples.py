"""Other programs' files, which cannot ship with the project. Tests of them skip without them."""

import os
from pathlib import Path

import pytest

_NAMED = os.environ.get("GPUFRACTAL_SAMPLES")
SAMPLES = Path(_NAMED).resolve() if _NAMED else Path(__file__).parents[2] / "shared" / "samples"
if _NAMED and not SAMPLES.is_dir():
    raise NotADirectoryError(f"GPUFRACTAL_SAMPLES is {_NAMED}, which is no folder")

needs_samples = pytest.mark.skipif(
    not SAMPLES.is_dir(), reason="set GPUFRACTAL_SAMPLES to the folder of other programs' files"
)
