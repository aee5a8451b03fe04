"""Holding a sheet's rows back until its last cell has been worked out.

A file begins with its scene, whose record is complete only then.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from tempfile import SpooledTemporaryFile

import numpy as np

from gpufractal.engines.task import Array
from gpufractal.errors import OutputError

_BYTES_IN_MEMORY = 2**26
_BAND_BYTES = 2**22


def spooled(bands: Iterator[Array], folder: Path) -> Iterator[Array]:
    """Take every band before giving the first; a large sheet waits in a nameless file."""
    try:
        with SpooledTemporaryFile(_BYTES_IN_MEMORY, dir=str(folder)) as spool:
            for band in bands:
                for row in band:
                    spool.write(row.tobytes())
            spool.seek(0)
            while data := spool.read(max(1, _BAND_BYTES // row.nbytes) * row.nbytes):
                yield np.frombuffer(data, row.dtype).reshape(-1, *row.shape)
    except OSError as error:
        raise OutputError(f"cannot keep the sheet's rows in {folder}: {error.strerror}") from None
