"""Lines and polygons in the real window."""

import pytest

from tests.viewer.desktop import SIZE


@pytest.mark.parametrize("source", ["dragon", "sierpinski"])
def test_at_rest_the_screen_shows_the_headless_drawing(desktop, source):
    desktop.view(source, "--depth", "5", "--center", "0.5,0.4", "--span", "7")
    desktop.xdotool("click", 4)
    picture = desktop.headless(
        desktop.scene(lambda scene: scene.view.frame(SIZE).pixel * SIZE[0] < 6)
    )
    desktop.rest()
    desktop.shows(picture)
    desktop.quit()
