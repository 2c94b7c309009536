"""A heading's words, each in one spelling."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from typing import TypeVar

Words = tuple[str, ...]
Choice = TypeVar("Choice", bound=str)

# What is meant: its other spellings, with "_" for a space.
_USUAL = {
    "temperature": "temp temps tmp temperatures",
    "pressure": "press pres prs pressures",
    "meter": "mtr metered",
    "prover": "prv prvr",
    "density": "dens",
    "volume": "vol volumes",
    "frequency": "freq",
    "direction": "dir",
    "nominal": "nom",
    "current": "curr",
    "voltage": "volt volts",
    "reading": "rdg readings",
    "measure": "meas",
    "reference": "ref",
    "pulses": "pulse",
    "setpoint": "set_point",
    "average": "avg ave mean",
    "top": "upper",
    "middle": "mid center centre",
    "bottom": "bot btm lower",
    "opening": "open start starting begin beginning",
    "closing": "close end ending finish stop",
    "gauge": "gage",
    "totaliser": "totalizer",
    "vapour": "vapor",
    "": "no nr num number of at the st nd rd th",
}
_HARMLESS = (
    "error errors err deviation dev difference diff delta δ tolerance tol limit limits allowed "
    "allowable spec min max minimum maximum low high expected ideal theoretical calculated calc "
    "computed desired required uncertainty hysteresis linearity repeatability spread "
    "factor average ambient air room outside weather atmospheric atmosphere barometric barometer "
    "baro note notes remark remarks comment comments previous prior last passed verdict "
    "technician tech operator witness witnessed signed by date time supply order certificate"
)
_LONGEST_JOINED = 40


def plain_words(text: str) -> Words:
    """Split at spaces, signs, digits and the capitals of "ProverTemp"."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text))
    text = text.replace("↑", " up ").replace("↓", " down ")
    return tuple(re.findall(r"\d+|[^\W\d_]+", text.casefold()))


@lru_cache(maxsize=4096)
def squeezed(text: str) -> str:
    """For comparing what people typed, whatever its case, spaces and signs."""
    return "".join(plain_words(text)) or text.casefold().strip()


def as_tag(text: str) -> Words:
    """Whatever its case and signs, but FT-1-1 stays apart from FT-11."""
    return plain_words(text) or (squeezed(text),)


def choice_of(text: str, spellings: Mapping[Choice, Sequence[str]]) -> Choice | None:
    """The key whose name or other spelling the text is, with or without a leading "as"."""
    typed = {squeezed(text), squeezed(re.sub(r"(?i)^as\W", "", text))}
    for key, others in spellings.items():
        if typed & set(map(squeezed, [str(key), *others])):
            return key
    return None


class Vocabulary:
    def __init__(self, known: Iterable[str], synonyms: Mapping[str, str], harmless: str) -> None:
        self._passes = [_phrases(_USUAL), _phrases(synonyms)]
        spelled = {word for phrases in self._passes for phrase in phrases for word in phrase}
        self.known = {*known, *spelled}
        self._parted = cache(self._run_together)
        self.harmless = frozenset(f"{_HARMLESS} {harmless}".split())

    def words(self, text: str) -> Words:
        found = tuple(part for word in plain_words(text) for part in self._parted(word) or (word,))
        for phrases in self._passes:
            found = _replaced(found, phrases)
        return found

    def respelled(self, text: str) -> str:
        """With each unknown word that is nearly a known one put right."""
        from difflib import get_close_matches

        def nearest(found: re.Match[str]) -> str:
            word = found[0].casefold()
            if word in self.harmless or self._parted(word):
                return found[0]
            swaps = (word[:n] + word[n + 1] + word[n] + word[n + 2 :] for n in range(len(word) - 1))
            close = get_close_matches(word, sorted(self.known), n=1, cutoff=0.85)
            return next((swap for swap in swaps if swap in self.known), (*close, found[0])[0])

        return re.sub(r"[^\W\d_]{4,}", nearest, text)

    def _run_together(self, word: str) -> Words:
        """The known words that were run together in "provertemp"; none if it is not such."""
        if word in self.known or word in self.harmless:
            return (word,)
        if len(word) > _LONGEST_JOINED:
            return ()
        ending: dict[int, Words] = {0: ()}
        for end in range(2, len(word) + 1):
            for start in [start for start in ending if start < end - 1]:
                if word[start:end] in self.known:
                    ending.setdefault(end, (*ending[start], word[start:end]))
        return ending.get(len(word), ())


def _phrases(synonyms: Mapping[str, str]) -> dict[Words, Words]:
    return {
        tuple(spelling.split("_")): tuple(meant.split())
        for meant, spellings in synonyms.items()
        for spelling in spellings.split()
    }


def _replaced(words: Words, phrases: Mapping[Words, Words]) -> Words:
    found: list[str] = []
    start = 0
    while start < len(words):
        phrase = words[start : start + 2]
        phrase = phrase if phrase in phrases else phrase[:1]
        found += phrases.get(phrase, phrase)
        start += len(phrase)
    return tuple(found)
