"""An explorer for tests that look at no picture."""

from gpufractal.scene.scene import recording
from gpufractal.viewer.background.messages import Status
from gpufractal.viewer.exploring import navigation
from gpufractal.viewer.exploring.explorer import Explorer

AUTOMATIC = {"view.center": (0, 0), "view.span": (4, 4), "view.fit": "contain"}


class Undrawn(Explorer):
    """Has no worker, and takes every automatic view for the same."""

    def _link_for(self, scene):
        self._note(Status(self._serial, recorded=recording(scene, AUTOMATIC), done=True))
        return self

    def post(self, *_):
        pass


def zoom(explorer, factor):
    explorer.move(lambda view, size: navigation.zoomed(view, size, (10, 10), factor))
