"""The user's data folder."""

import os
from pathlib import Path


def home_folder() -> Path:
    """PROVEBOX_HOME, or else the system's place for a program's data. It may not exist yet."""
    if chosen := os.environ.get("PROVEBOX_HOME"):
        return Path(chosen)
    from platformdirs import user_data_path

    return user_data_path("provebox", appauthor=False)
