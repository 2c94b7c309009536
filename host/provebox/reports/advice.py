"""A finding as a customer reads it: what was found, without advice on using the program."""

import re
from dataclasses import replace

from provebox.results import Finding

# These quote the technician's own words.
_QUOTING = ("point-skipped", "reading-set-aside")
_ORDER = r"(?:(?:if|unless) [^,;]*, )?(?:give|add|remove|allow|check|run|update|restore|set) "
_OF_THE_PROGRAM = re.compile(r"[a-z]{4}\.[a-z]{3}|[a-z]_[a-z]|\[[a-z_]+\]|provebox |'[a-z]+'")
# To the end of its sentence. A full stop inside a key or a number ends none.
_ADVICE = re.compile(rf"(?i)(; |(?<=\.) ){_ORDER}(?:[^.]|\.(?=\S))*(\.|$)")


def without_advice(finding: Finding) -> Finding:
    """Advice on the instrument, such as to check its wiring, stays."""

    def kept(found: re.Match[str]) -> str:
        if not _OF_THE_PROGRAM.search(found[0]):
            return found[0]
        return found[2] if found[1] == "; " else ""

    if finding.code in _QUOTING:
        return finding
    return replace(finding, message=_ADVICE.sub(kept, finding.message))
