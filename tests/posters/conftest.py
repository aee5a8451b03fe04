import pytest

from gpufractal.engines.pixels import engine
from gpufractal.rendering.posters import store


@pytest.fixture
def as_poster(monkeypatch, tmp_path):
    """Treat a small picture like a large one, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(engine, "_BAND_PIXELS", 4000)
    monkeypatch.setattr(store, "_BYTES_IN_MEMORY", 0)
