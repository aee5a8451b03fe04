"""Naming the processor, on which every ratio to a native program depends."""

from __future__ import annotations

import platform
from pathlib import Path


def processor(listing: Path = Path("/proc/cpuinfo")) -> str:
    """Virtual machines often hide the model's name, but not its family."""
    lines = listing.read_text(errors="replace").splitlines() if listing.is_file() else []
    facts = {key.strip(): value.strip() for key, _, value in (n.partition(":") for n in lines)}
    name = facts.get("model name") or platform.processor() or platform.machine()
    return f"{name}, family {facts['cpu family']}" if "cpu family" in facts else name
