from support.console import cable, console, midway, serve  # noqa: F401
from support.console_browser import browser, visit  # noqa: F401
