"""Who issues the reports."""

import re
from dataclasses import dataclass
from typing import Literal

from provebox.errors import InputError

Paper = Literal["a4", "letter"]
PAPERS: tuple[Paper, ...] = ("a4", "letter")

_LONGEST_TEXT = 300  # more would push the result off the first page


@dataclass(frozen=True)
class Laboratory:
    name: str | None = None
    address: str | None = None
    country: str | None = None
    paper: Paper = "a4"
    logo_png: bytes | None = None

    def __post_init__(self) -> None:
        for key, text in (("name", self.name), ("address", self.address)):
            if text is not None and (not isinstance(text, str) or len(text) > _LONGEST_TEXT):
                raise InputError(f"the {key} must be text of at most {_LONGEST_TEXT} characters")
        if self.country is not None and not re.fullmatch("[A-Z]{2}", str(self.country)):
            raise InputError("the country must be a two-letter ISO 3166 code, such as US or DE")
        if self.paper not in PAPERS:
            raise InputError(f"the paper must be {' or '.join(PAPERS)}")
