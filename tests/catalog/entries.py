"""The known numbers of the presets, worked out independently of the package.

An entry defines a system, and its `check` holds what that system must give. A map is
[a, b, c, d, e, f] for (ax + by + e, cx + dy + f); probabilities that are absent are equal. Boxes
and views are [left, right, bottom, top]. A drawing is measured at the depth `at`, without jitter.
"""

import json
from pathlib import Path

ENTRIES = json.loads(Path(__file__).with_suffix(".json").read_text(encoding="utf-8"))


def of_kinds(*kinds):
    """Return the entries of these kinds by name, each with its checks among its keys."""
    return {name: e | e["check"] for name, e in ENTRIES.items() if e["kind"] in kinds}
