"""A picture that is made a little at a time."""

from __future__ import annotations

import time

import moderngl

from gpufractal.errors import InputError
from gpufractal.gpu.session import BorrowedSession
from gpufractal.rendering.canvas import DeviceCanvas, WholeCanvas
from gpufractal.rendering.results import Picture
from gpufractal.rendering.run import Run, checked_seconds
from gpufractal.scene.scene import Scene

_SLICE = 0.25


class Job:
    """Made by `Renderer.start`. However its time is sliced, it ends with the same pixels."""

    def __init__(self, run: Run[None], canvas: WholeCanvas | DeviceCanvas) -> None:
        self._run, self._canvas = run, canvas

    @property
    def scene(self) -> Scene:
        """The scene, with the automatic values that have been worked out so far."""
        return self._run.task.recorded

    @property
    def progress(self) -> float:
        """The share of the work that is done, from 0 to 1."""
        return self._run.progress

    @property
    def done(self) -> bool:
        """Whether the picture is finished."""
        return self._run.done

    def advance(self, seconds: float | None = None) -> bool:
        """Work for about `seconds`, or to the end; return whether the picture is finished."""
        left = checked_seconds(seconds)
        deadline = time.perf_counter() + left
        # On the caller's thread Ctrl-C is heard between any two pieces.
        longest = left if isinstance(self._run.session, BorrowedSession) else _SLICE
        while True:
            self._run.advance(min(left, longest))
            left = deadline - time.perf_counter()
            if self.done or left <= 0:
                return self.done

    def cancel(self) -> None:
        """Stop for good, and free the work's memory. The picture so far can still be had."""
        self._run.cancel()

    def picture(self) -> Picture:
        """Return the picture as it is now. Rows that have not been reached are zero."""
        canvas = self._canvas
        at_hand = self.done and not canvas.needs_device  # so it outlives its renderer
        pixels = canvas.pixels() if at_hand else self._run.session.run(canvas.pixels)
        return Picture(pixels.copy(), self.scene)

    @property
    def texture(self) -> moderngl.Texture:
        """The picture so far, in sRGB with its top row first, on the caller's own context.

        It is the image that the job draws on: no pixel passes through the host. Each access
        brings the same texture up to date. It lives as long as the job.
        """
        session = self._run.session
        if not isinstance(session, BorrowedSession):
            raise InputError("a texture needs Renderer(context=...); otherwise use job.picture()")
        if not isinstance(canvas := self._canvas, DeviceCanvas):
            largest = session.device.max_side
            raise InputError(f"a texture's side is at most {largest:,}; use picture()")
        session.check_open()
        return (canvas.current or session.run(canvas.image)).texture
