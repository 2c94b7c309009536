"""Where the firmware's entry script and the board folders are, in a wheel or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent.parent

BOARDS_FOLDER = _ROOT / "boards"
FIRMWARE_MAIN = _ROOT / "firmware" / "main.py"
