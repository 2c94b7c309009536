"""The sentences of a check's report."""

from provebox.transmitters.job import CheckJob
from provebox.transmitters.methods import METHODS
from provebox.transmitters.result import CheckResult

# The draft has neither a number nor a year, which clause 7.6 would have a report cite.
_OIML = (
    "OIML TC 10/SC 1, 4th draft Recommendation (version 4.0), Pressure transducers with unified "
    "(4-20) mA or (10-50) mA output signal"
)


def method_name(result: CheckResult) -> str:
    method = METHODS[result.method]
    if method.is_oiml:
        return f"{_OIML}, method {method.letter}"
    if method.is_dkd:
        return f"After {method.title}; not verified against the guideline's text"
    return "Field check by direct comparison, at points chosen by the user"


def decision_rule(result: CheckResult) -> str:
    if result.decision == "guard-band":
        return (
            "Guard band (ILAC-G8, w = U): each single reading's error plus its expanded "
            "uncertainty must be within the limit. The risk of false acceptance is under 2.5 % "
            "at each limit."
        )
    return (
        "Simple acceptance (ILAC-G8, w = 0): each single reading's error must be within the "
        "limit. The risk of false acceptance reaches 50 % at the limit."
    )


def conclusion(job: CheckJob, result: CheckResult) -> str:
    if result.verdict == "invalid":
        return (
            "The test does not count, for the reasons given, and says nothing of the transmitter."
        )
    state = "As left" if result.as_found else "As tested"
    meets = "meets" if result.verdict == "pass" else "does not meet"
    source = "the Recommendation's" if job.test_method.is_oiml else "its"
    text = f"{state}, the transmitter {meets} {source} error limit: {result.tolerance}."
    if result.document == "verification-certificate":
        text += f" It has passed the verification, which is valid until {result.valid_until}."
    elif result.document == "certificate-of-failure":
        text += " It has failed the verification, and no mark is applied."
    return text


def uncertainty_statement(result: CheckResult) -> str:
    text = "U is the expanded uncertainty of the output, with k = 2: about 95 % coverage."
    if not METHODS[result.method].is_dkd and any(p.u_a_mA is None for p in result.points):
        text += " Where a point was not repeated, U leaves out the transmitter's repeatability."
    return text
