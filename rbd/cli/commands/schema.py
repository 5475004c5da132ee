"""``rbd schema``."""

from __future__ import annotations

import json

import rbd


def command() -> None:
    """Print the JSON Schema of a model file, for an editor to complete and check keys."""
    print(json.dumps(rbd.schema(), ensure_ascii=False, indent=2))
