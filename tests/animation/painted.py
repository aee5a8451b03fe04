"""Small animations for the tests of saving."""

import numpy as np
import pytest

import gpufractal as gf


def moving(frames=6, changes=()):
    scene = gf.load("julia", {"image.size": "32x24", "image.samples": 1, "system.iterations": 30})
    keyframes = [{"time": time, "view.rotation": 40 * time} for time in (0, 1)]
    scene = gf.load({**scene.to_dict(), "keyframe": keyframes})
    return scene.replace({"animation.frames": frames, **dict(changes)})


def contents(path):
    if path.is_file():
        return path.read_bytes()
    return {item.name: contents(item) for item in path.iterdir()}


class Painted:
    """Stands in for a planned film, so that long ones take no time."""

    def __init__(self):
        self.rendered, self.stop_at, self.on_frame = [], None, lambda index: None

    def plan(self, scene, session, progress):
        self.scene, self.count, self.fps = scene, scene.animation.frames, scene.animation.fps
        return self

    def batches(self, indices):
        return [[index] for index in indices]

    def pictures(self, session, indices):
        (index,) = indices
        self.on_frame(index)
        if index == self.stop_at:
            self.stop_at = None
            raise KeyboardInterrupt
        self.rendered.append(index)
        width, height = self.scene.image.size
        pixels = np.random.default_rng(index).integers(0, 256, (height, width, 3), np.uint8)
        pixels[:8] = np.random.default_rng(0).integers(0, 256, (8, width, 3), np.uint8)
        yield gf.Picture(pixels, self.scene)

    def interrupt(self, scene, path, index, **options):
        self.stop_at = index
        with pytest.raises(KeyboardInterrupt):
            gf.animate(scene, path, **options)
        self.rendered.clear()
