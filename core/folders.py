"""Scratch folders, without `tempfile`.

On Windows, `tempfile` retries "access denied" two billion times, and gives a folder rights for its
owner alone, which files keep when they are moved out of it.
"""

from __future__ import annotations

import uuid
from pathlib import Path


def new_folder(parent: Path, prefix: str) -> Path:
    """It inherits its parent's rights. Raises at once if it cannot be made."""
    folder = parent / f"{prefix}{uuid.uuid4().hex[:8]}"
    folder.mkdir()
    return folder
