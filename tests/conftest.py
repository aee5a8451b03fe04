"""What tests of several layers share."""

import pytest

import gpufractal as gf


def pytest_configure(config):
    config.addinivalue_line(
        "markers", "every_context: also run on OpenGL 3.3 and 4.1, by test_contexts.py"
    )


@pytest.fixture(scope="session")
def device_info():
    """What the default device can do, as `gpufractal info` reports it."""
    with gf.Renderer() as renderer:
        return renderer.info()
