"""Lines and polygons in the real window."""

import pytest

from tests.viewer.desktop import SIZE


def has_arrived(scene):
    """A zoom glides, and the view may be kept on the way."""
    return float(scene.view.frame(SIZE).pixel) * SIZE[0] == pytest.approx(7 / 1.4, rel=1e-6)


@pytest.mark.parametrize("source", ["dragon", "sierpinski"])
def test_at_rest_the_screen_shows_the_headless_drawing(desktop, source):
    desktop.view(source, "--depth", "5", "--center", "0.5,0.4", "--span", "7")
    desktop.xdotool("click", 4)
    picture = desktop.headless(desktop.scene(has_arrived))
    desktop.rest()
    desktop.shows(picture)
    desktop.quit()
