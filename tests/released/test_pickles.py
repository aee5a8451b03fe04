"""Objects as release 0.1 pickled them: scenes with every class that one can hold, and results."""

import lzma
import pickle
import tomllib
from pathlib import Path

import numpy as np
import pytest

import gpufractal as gf
from tests.released.test_released import assert_holds, is_like


@pytest.fixture(scope="module")
def saved():
    return pickle.loads(
        lzma.decompress((Path(__file__).parent / "v1/objects.pickle.xz").read_bytes())
    )


def test_scenes_equal_their_text_and_can_be_edited(saved):
    assert len({scene.system.kind for scene, _ in saved["scenes"]}) == 20
    for scene, text in saved["scenes"]:
        assert_holds(scene, tomllib.loads(text))
        assert scene == gf.Scene.from_toml(text)
        assert scene.replace({"image.seed": 3}) == gf.Scene.from_toml(text).replace(
            {"image.seed": 3}
        )
        assert scene.system.changed({}) == scene.system
        assert pickle.loads(pickle.dumps(scene)) == scene


def test_pictures_encode_and_are_drawn_again(saved):
    for picture in saved["pictures"]:
        assert picture.encode("png").startswith(b"\x89PNG")
        assert is_like(gf.render(picture.scene).pixels, picture.pixels.astype(float))


def test_fields_keep_their_arrays_and_their_scene(saved):
    fields = saved["fields"]
    again = gf.compute(fields.scene)
    assert again.extent == fields.extent
    assert np.mean(again["iterations"] == fields["iterations"]) > 0.98


def test_errors_keep_their_message(saved):
    for error, message in saved["errors"]:
        assert isinstance(error, gf.InputError) and str(error) == message
