"""Drawing ink over pixels that a test holds."""

import numpy as np

import gpufractal as gf
from gpufractal.gpu.tiles import PictureTile
from gpufractal.rendering.renderer import session_of


def inked(make_ink, pixels, step=1000):
    """Return RGBA pixels under the ink, which is drawn in square tiles of side `step`."""

    def draw(device):
        ink, image, result = make_ink(device), device.upload(pixels), np.empty_like(pixels)
        height, width = pixels.shape[:2]
        for top in range(0, height, step):
            for left in range(0, width, step):
                area = (left, top, min(step, width - left), min(step, height - top))
                tile = ink.over(PictureTile(image, area, left, top))
                tile.read_into(device, result[top : tile.bottom, left : tile.right])
        return result

    with gf.Renderer() as renderer:
        session = session_of(renderer)
        return session.run(lambda: draw(session.device))
