"""Brings the passes that a box kept for a lost host to that host's unfinished proving.

A pass is known by its session, which no two provings share.
"""

from collections.abc import Callable
from contextlib import suppress

from provebox.device import Box, RawPass
from provebox.errors import InputError, StorageError
from provebox.kinds.prove.live.entries import pass_entry, read_log
from provebox.results import Finding
from provebox.workflows.filing.drafts import Draft
from provebox_firmware import protocol


def unfinished_notice(draft: Draft, lead: str) -> Finding:
    return Finding("unfinished", f"{lead}; 'provebox records recover {draft.name}' files it")


def collect_leftovers(box: Box, give_up: Callable[[], bool] = lambda: False) -> list[Finding]:
    """Passes of sessions that this computer does not know stay in the box."""
    status = box.status()
    if not (status.running or status.journal):
        return []
    drafts = _unfinished_provings()
    if status.running and status.session in drafts:
        # Its host is gone. Let the pass under way end, so that the displacer is at rest.
        while status.running and not give_up():
            if status.state == protocol.WAITING and status.permitted <= status.passes_done:
                break
            status = box.poll()
        box.request("stop", session=status.session, reason="host-silent")
        while box.poll().running:
            pass
    notices = []
    for session, draft in drafts.items():
        if count := _collect(box, session, draft):
            lead = f"{count} pass(es) that the box had kept went to an earlier, unfinished proving"
            notices.append(unfinished_notice(draft, lead))
    return notices


def _unfinished_provings() -> dict[str, Draft]:
    found: dict[str, Draft] = {}
    with suppress(StorageError):  # the box then keeps its passes
        for draft in Draft.all_unfinished():
            if draft.evidence.kind == "prove":
                with suppress(InputError):
                    found |= dict.fromkeys(read_log(draft.evidence.entries).starts, draft)
    return found


def _collect(box: Box, session: str, draft: Draft) -> int:
    known = {e.get("index") for e in draft.evidence.entries if e.get("session") == session}
    count = 0
    while entry := box.request("fetch", session=session):
        raw = RawPass.from_json(entry)
        if raw.index not in known:
            draft.add(pass_entry(raw.to_json()))
            if draft.save_error:
                break
            count += 1
        box.request("ack", session=session, index=raw.index)
    return count
