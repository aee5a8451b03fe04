"""Lines and polygons in the real window."""

import pytest


@pytest.mark.parametrize("source", ["dragon", "sierpinski"])
def test_at_rest_the_screen_shows_the_headless_drawing(desktop, source):
    desktop.view(source, "--depth", "5")
    first = desktop.scene(lambda scene: scene.system.depth == 5)
    desktop.xdotool("click", 4)
    picture = desktop.headless(desktop.scene(lambda scene: scene.view != first.view))
    desktop.rest()
    desktop.shows(picture)
    desktop.quit()
