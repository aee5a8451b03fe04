"""What every part of the panel works with."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass

from gpufractal.viewer.controls import Controls
from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.exploring.nursery import Nursery
from gpufractal.viewer.exploring.selection import Selection
from gpufractal.viewer.lenses.points import PointHandles
from gpufractal.viewer.lenses.state import Lenses
from gpufractal.viewer.panel.form import Form
from gpufractal.viewer.panel.theme import Theme
from gpufractal.viewer.panel.thumbnails import Thumbnails


@dataclass(frozen=True)
class Studio:
    explorer: Explorer
    selection: Selection
    controls: Controls
    lenses: Lenses
    style: Theme
    form: Form
    thumbnails: Thumbnails
    guard: Callable[[], AbstractContextManager[None]]  # shows an exception, and goes on
    points: PointHandles
    nursery: Nursery
