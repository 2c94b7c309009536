"""Which terms count in an environment, and which are redundant (clauses 4.2.5, 5.2 and 7.4)."""

from collections.abc import Mapping, Sequence

from provebox.channels.keys import ENVIRONMENTS, EnvironmentName
from provebox.channels.terms.term import Term
from provebox.rounding import within


def environments_named(terms: Sequence[Term]) -> list[EnvironmentName]:
    named = {name for term in terms for name in term.only}
    return [name for name in ENVIRONMENTS if name == "normal" or name in named]


def select(
    terms: Sequence[Term], environment: EnvironmentName
) -> tuple[list[Term], dict[Term, str]]:
    """The terms that apply, and the reason for each that another replaces."""
    present = [term for term in terms if environment in term.environments]
    replaced = {
        term: f"replaced by {other.name}"
        for term in present
        for other in present
        if other.module == term.module and term.name in other.replaces
    }
    return [term for term in present if term not in replaced], replaced


def outweighed(sizes: Mapping[Term, tuple[float, float]]) -> dict[Term, str]:
    """Of one module's reference accuracy and setting tolerance, only the larger counts."""
    by_role = {term.role: term for term in sizes}
    accuracy, setting = by_role.get("reference_accuracy"), by_role.get("setting_tolerance")
    if accuracy is None or setting is None:
        return {}
    if within(max(sizes[setting]), max(sizes[accuracy])):
        return {setting: "no larger than reference_accuracy"}
    return {accuracy: "smaller than setting_tolerance"}
