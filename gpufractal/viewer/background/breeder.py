"""The process that breeds flames: one child for each request."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import suppress

from gpufractal.breeding.brood import differences, parent_of
from gpufractal.breeding.mutations import MUTATIONS
from gpufractal.breeding.offspring import hybrids, mutants
from gpufractal.errors import FractalError, FractalWarning
from gpufractal.formats.sources import load
from gpufractal.viewer.background.messages import Bred, Breeding, Failure, receive, send
from gpufractal.viewer.background.processes import pipes
from gpufractal.viewer.exploring.flames import sketched


def births(order: Breeding) -> Iterator[Bred | Failure]:
    """The last is a failure, which says why there are no more."""
    try:
        parent = parent_of(order.parent.replace({"keyframe": None, "layer": None}))
        if order.mate is None:
            children = mutants(parent, order.seed, order.strength, order.kinds or tuple(MUTATIONS))
        else:
            mate = order.mate
            mate = load(mate, {"image.seed": order.seed + 1}) if isinstance(mate, str) else mate
            children = hybrids(parent, parent_of(mate), order.seed, order.strength)
        for child in children:
            changes, former = differences(child.scene, parent), differences(parent, child.scene)
            keys = [k for k in changes if not (order.keeps_view and k.startswith("view."))]
            changes, former = ({key: table[key] for key in keys} for table in (changes, former))
            yield Bred(order.serial, child.kind, changes, former, sketched(parent.replace(changes)))
    except FractalError as error:
        yield Failure(order.serial, str(error))
    else:
        yield Failure(order.serial, "This flame has no more children of that kind")


def main() -> None:
    incoming, outgoing = pipes()
    warnings.simplefilter("ignore", FractalWarning)
    receive(incoming)  # the device, which breeding does not need
    serial = None
    with suppress(BrokenPipeError):
        while (order := receive(incoming)) is not None:
            if order.serial != serial:
                serial, children = order.serial, births(order)
            send(outgoing, next(children))
