"""Tests that call a device's methods run where its context is current."""

import inspect
from functools import cache, wraps

import gpufractal as gf
from gpufractal.rendering.renderer import session_of

_renderer = cache(gf.Renderer)


def on_device(test):
    """Give a test the shared device as its first argument."""

    @wraps(test)
    def moved(**arguments):
        session = session_of(_renderer())
        session.run(lambda: test(session.device, **arguments))

    moved.__signature__ = inspect.Signature(list(inspect.signature(test).parameters.values())[1:])
    return moved
