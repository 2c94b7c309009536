"""What each test method asks for."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

MethodName = Literal["oiml-a", "oiml-b", "oiml-c", "field", "dkd-a", "dkd-b", "dkd-c"]

OIML_CLASSES = tuple(map(Fraction, ("0.02", "0.05", "0.1", "0.2", "0.5", "1", "2")))  # clause 4.2


@dataclass(frozen=True)
class Method:
    """`series` counts whole cycles, up and down; some methods add part of another."""

    name: MethodName
    points: int
    series: int
    preloads: int
    least_expanded_pct: float = 0.0

    @property
    def is_oiml(self) -> bool:
        return self.name.startswith("oiml")

    @property
    def is_dkd(self) -> bool:
        return self.name.startswith("dkd")

    @property
    def is_field(self) -> bool:
        return self.name == "field"

    @property
    def letter(self) -> str:
        return self.name[-1].upper()

    @property
    def title(self) -> str:
        if self.is_field:
            return "field check"
        return f"OIML method {self.letter}" if self.is_oiml else f"DKD-R 6-1 sequence {self.letter}"

    @property
    def states_one_uncertainty(self) -> bool:
        """OIML 7.5.2 and 7.5.3: methods A and B give their largest figures at every point."""
        return self.name in ("oiml-a", "oiml-b")


METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        Method("oiml-a", points=6, series=1, preloads=2),
        Method("oiml-b", points=11, series=2, preloads=2),
        Method("oiml-c", points=11, series=3, preloads=2),
        Method("field", points=1, series=1, preloads=0),
        Method("dkd-c", points=5, series=1, preloads=1, least_expanded_pct=0.30),
        Method("dkd-b", points=9, series=1, preloads=2, least_expanded_pct=0.04),
        Method("dkd-a", points=9, series=2, preloads=3),
    )
}


def oiml_method_for(class_pct: Fraction) -> Method:
    """Clause 7.2. A class between the listed ones takes the stricter method."""
    if class_pct >= 1:
        return METHODS["oiml-a"]
    return METHODS["oiml-b" if class_pct >= Fraction("0.2") else "oiml-c"]


def recommended_instead(method: Method, class_pct: Fraction) -> Method | None:
    """The method of the same standard that this class calls for, if it is a stricter one."""
    if method.is_field:
        return None
    if method.is_oiml:
        wanted = oiml_method_for(class_pct)
    elif class_pct < Fraction("0.1"):
        wanted = METHODS["dkd-a"]
    else:
        wanted = METHODS["dkd-b" if class_pct <= Fraction("0.6") else "dkd-c"]
    return wanted if (wanted.series, wanted.points) > (method.series, method.points) else None
