"""One piece of work with the box, in a thread of its own."""

import secrets
import traceback
from threading import Event, Thread
from typing import Any

from provebox.device import Box
from provebox.device.connect import Opener
from provebox.errors import ProveboxError
from provebox.evidence import Json


class Activity:
    """Only its thread touches the box. Requests read what that thread last left for them."""

    kind: str
    work: Any = None  # the guided work that it draws, if any

    def __init__(self, job_name: str = "", place: Json | None = None) -> None:
        self.job_name = job_name
        self._place = place or {}  # the query of the page that starts it again
        self._id = secrets.token_hex(6)
        self.stop = Event()
        self._box: Box | None = None
        self._missed = False  # the last try at a live reading found no box
        self._error: str | None = None
        self._result_key: str | None = None
        self._thread: Thread | None = None

    def start(self, port: str | None, opener: Opener) -> None:
        self._thread = Thread(target=self._run, args=(port, opener), name=self.kind, daemon=True)
        self._thread.start()

    def end(self) -> None:
        self.stop.set()
        while self._thread and self._thread.is_alive():
            self._thread.join(0.2)  # in turns, so that Windows lets a second Ctrl-C through

    @property
    def running(self) -> bool:
        return self._thread is not None and self._thread.is_alive()

    @property
    def connected(self) -> bool | None:
        """None while it has no box."""
        if not (self._box and self.running):
            return None
        return not (self._box.link.silent or self._missed)

    def view(self) -> Json:
        running = self.running  # first: once it is false, all that follows is final
        return {
            "id": self._id,
            "job": self.job_name,
            "place": self._place,
            "running": running,
            "stopping": running and self.stop.is_set(),
            "lost": self.connected is False,
            "simulated": bool(self._box and self._box.simulated),
            "error": self._error,
            "result": self._result_key,
            "live": self._live() if running else None,
        }

    def _use(self, box: Box) -> None:
        raise NotImplementedError

    def _live(self) -> Json | None:
        raise NotImplementedError

    def _work(self, port: str | None, opener: Opener) -> None:
        with opener(port, self.work) as self._box:
            self._use(self._box)

    def _run(self, port: str | None, opener: Opener) -> None:
        try:
            self._work(port, opener)
        except ProveboxError as error:
            self._error = str(error)
        except Exception as error:  # the box was closed on the way out; the page must be told
            traceback.print_exc()
            self._error = f"provebox met an error of its own ({error!r}); please report it"
