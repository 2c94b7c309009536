"""Where the MicroPython image and installed file systems are kept between runs."""

import os
import tempfile
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    chosen = os.environ.get("PROVEBOX_CACHE")
    return Path(chosen) if chosen else platformdirs.user_cache_path("provebox", appauthor=False)


def store(path: Path, content: bytes) -> None:
    """Write whole or not at all: several test processes share the cache."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile(dir=path.parent, suffix=".part", delete=False) as part:
        part.write(content)
    Path(part.name).replace(path)
