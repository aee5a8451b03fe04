import pytest

import gpufractal as gf
from gpufractal.rendering.renderer import session_of


@pytest.fixture(scope="module")
def session():
    with gf.Renderer() as renderer:
        yield session_of(renderer)
