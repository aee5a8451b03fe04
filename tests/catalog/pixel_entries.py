"""The published numbers for the per-pixel presets."""

import json
from pathlib import Path

KINDS = ("escape", "basin", "newton")
KEYS = ("view", "max_iter", "bailout", "tolerance", "starts", "roots", "root_period", "check")
ENTRIES = json.loads(Path(__file__).with_name("pixel_checks.json").read_text(encoding="utf-8"))


def extract(catalog):
    """Return what `pixel_checks.json` should hold."""
    return {
        entry["name"]: {key: entry[key] for key in KEYS if key in entry}
        for entry in catalog["system"]
        if entry["kind"] in KINDS
    }
