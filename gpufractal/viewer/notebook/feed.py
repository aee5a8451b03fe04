"""What the page is sent next: only what it lacks, and only the latest of that.

A packet has its `number` and the picture's `size`; the `panel`, if that has changed; and perhaps a
`picture` in its buffer: a whole JPEG, or the bytes of the finished PNG from `start` on. `after`
names the last batch of events that the picture follows; the page moves it by later ones at once.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from gpufractal.rendering.results import Picture
from gpufractal.viewer.exploring.navigation import Size
from gpufractal.viewer.notebook.previews import Collage

Packet = dict[str, Any]


@dataclass(frozen=True)
class Snapshot:
    panel: dict[str, Any]
    size: Size
    after: tuple[str, int] | None
    collage: Collage | None
    finished: Picture | None


class Feed:
    """Remembers what one audience has been sent. A view that joins needs a new one."""

    def __init__(self) -> None:
        self._last: Snapshot | None = None
        self._look: object = None  # of the last preview
        self._finished: Picture | None = None
        self._png, self._sent = b"", 0

    def next_packet(self, now: Snapshot, budget: int) -> tuple[Packet, bytes] | None:
        last, self._last = self._last, now
        if last is None:  # with no picture, the first round trip measures the latency
            return {"panel": now.panel, "size": now.size}, b""
        packet, data = self._picture(now, budget)
        if now.panel != last.panel:
            packet["panel"] = now.panel
        if not packet and now.after == last.after:
            return None
        return packet | {"size": now.size, "after": now.after}, data

    def _picture(self, now: Snapshot, budget: int) -> tuple[Packet, bytes]:
        if now.finished is not self._finished:
            self._finished, self._sent, self._look = now.finished, 0, None
            self._png = b"" if now.finished is None else now.finished.encode()
        start, total = self._sent, len(self._png)
        needs_preview = not total or (total > budget and not start)
        if needs_preview and now.collage is not None and now.collage.look != self._look:
            self._look = now.collage.look
            return {"picture": {"type": "jpeg"}}, now.collage.jpeg(budget)
        if start == total:
            return {}, b""
        self._sent = min(start + budget, total)
        picture = {"type": "png", "start": start, "total": total}
        return {"picture": picture}, self._png[start : self._sent]
