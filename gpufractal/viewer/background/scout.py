"""The process in which the autopilot looks ahead. To stop it, the window ends it."""

from __future__ import annotations

from contextlib import suppress

from gpufractal.animation.diving import Autopilot
from gpufractal.errors import FractalError
from gpufractal.rendering.renderer import Renderer
from gpufractal.viewer.background.messages import Failure, receive, send
from gpufractal.viewer.background.processes import pipes


def main() -> None:
    """Take a scene, and then answer each request with the next waypoint."""
    incoming, outgoing = pipes()
    device = receive(incoming)["device"]
    with suppress(BrokenPipeError):
        if (scene := receive(incoming)) is None:
            return
        try:
            with Renderer(device) as renderer:
                for waypoint in Autopilot(scene, renderer).waypoints():
                    send(outgoing, waypoint)
                    if receive(incoming) is None:
                        return
            send(outgoing, Failure(0, "the dive has reached the least span"))
        except FractalError as error:
            send(outgoing, Failure(0, str(error)))
