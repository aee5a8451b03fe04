"""The size that a window is asked for, on screens that a test cannot have."""

import glfw
import pytest

from gpufractal.viewer import window


@pytest.mark.parametrize(
    ("system", "room", "scale", "size", "exact", "expected"),
    [
        ("x11", (1920, 1080), 1, (1280, 720), False, (1280, 720)),
        ("x11", (1920, 1080), 1.5, (1280, 720), False, (1152, 648)),
        ("win32", (1920, 1008), 1.5, (1280, 720), False, (1075, 605)),
        ("win32", (1366, 728), 1, (1280, 720), False, (1165, 655)),
        ("win32", (3840, 2100), 2, (1280, 720), False, (1280, 720)),
        ("win32", (1920, 1008), 1.5, (1800, 1000), True, (1800, 1000)),
        ("x11", (1920, 1080), 1, (4000, 1000), True, (1728, 432)),
        ("darwin", (1440, 875), 2, (1280, 720), False, (1280, 720)),
        ("wayland", (1920, 1080), 2, (1280, 720), False, (864, 486)),
        ("wayland", (1920, 1080), 2, (1000, 1000), True, (486, 486)),
        ("x11", (0, 0), 0, (1280, 720), False, (1280, 720)),
    ],
)
def test_the_window_fits_the_screen(system, room, scale, size, exact, expected, monkeypatch):
    answers = {
        "window_hint": None,
        "get_primary_monitor": "monitor",
        "get_platform": glfw.PLATFORM_WAYLAND if system == "wayland" else glfw.PLATFORM_X11,
        "get_monitor_workarea": (0, 0, *room),
        "get_monitor_content_scale": (scale, scale),
    }
    with monkeypatch.context() as patch:
        for name, answer in answers.items():
            patch.setattr(glfw, name, lambda *_, answer=answer: answer)
        patch.setattr(glfw, "create_window", lambda *given: given[:2])
        patch.setattr(window.sys, "platform", system)
        assert window._open(size, exact) == expected
