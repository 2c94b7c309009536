"""A header of one to four lines: names, the groups above them, and the units below."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from provebox.inputs.grid import Line
from provebox.inputs.table.cells import is_number
from provebox.inputs.table.choices import Mapper
from provebox.inputs.table.headings import Heading
from provebox.quantities.units import find_unit

_MOST_GROUP_LINES = 2


@dataclass(frozen=True)
class Header:
    """It takes the lines from `start` to before `end`."""

    start: int
    end: int
    headings: tuple[Heading, ...]

    @property
    def score(self) -> tuple[int, int]:
        """How many columns it names, and then in how many different ways."""
        known = [h for h in self.headings if h.column and h.column.role != "minor"]
        names = {h.column.name for h in known if h.column}
        names |= {name for h in known for name, _ in h.labels}
        return len(names), len({h.meaning for h in known})

    @property
    def measured(self) -> list[int]:
        return [n for n, h in enumerate(self.headings) if h.column and h.column.is_measured]


def is_a_name(cell: str, mapper: Mapper) -> bool:
    """No number, unless it is a point such as "50 %" in a kind that has those side by side."""
    has_points = any(column.across == "percent" for column in mapper.matcher.columns.columns)
    return not is_number(cell) or (has_points and cell.endswith("%"))


def header_at(lines: Sequence[Line], index: int, mapper: Mapper) -> Header:
    """With the line at `index` as the names."""
    texts, end = list(lines[index].cells), index + 1
    if end < len(lines) and (units := _units_in(lines[end], texts)):
        texts += [""] * (len(units) - len(texts))
        units += [""] * (len(texts) - len(units))
        texts, end = [_with_unit(*pair, mapper) for pair in zip(texts, units, strict=True)], end + 1
    best = Header(index, end, tuple(map(mapper.heading, texts)))
    if sum(map(bool, texts)) < 2 or not all(is_a_name(cell, mapper) for cell in lines[index].cells):
        return best
    for start in range(index - 1, max(index - 1 - _MOST_GROUP_LINES, -1), -1):
        if not _may_group(lines[start], mapper):
            break
        texts = _under_groups(lines[start].cells, texts, mapper)
        grouped = Header(start, end, tuple(map(mapper.heading, texts)))
        best = grouped if grouped.score > best.score else best
    return best


def _units_in(line: Line, names: Sequence[str]) -> list[str]:
    cells = [cell.strip("[]() ") for cell in line.cells]
    cells = ["" if cell.casefold() in ("unit", "units") else cell for cell in cells]
    units = [find_unit(cell) for cell in cells]
    others = [n for n, unit in enumerate(units) if unit is None]
    known = sum(bool(unit and unit.symbol) for unit in units)
    if any(map(is_number, cells)) or known < max(len(others), 1):
        return []
    if any(n >= len(names) or not names[n] for n in others):
        return []
    return [
        cell if unit is None or unit.symbol else "" for cell, unit in zip(cells, units, strict=True)
    ]


def _with_unit(name: str, unit: str, mapper: Mapper) -> str:
    stated = mapper.matcher.match(name).unit_text
    return f"{name} [{unit}]".strip() if unit and not stated else name


def _may_group(line: Line, mapper: Mapper) -> bool:
    """Not a title, which stands for all the columns alike."""
    filled = [cell for cell in line.cells if cell]
    if len(filled) == 1 and (line.cells[0] or mapper.matcher.title(filled[0])):
        return False
    if line.cells[0] and [cell for cell in filled if mapper.matcher.title(cell)] == filled[:1]:
        return False
    return not any(is_number(cell) and "%" not in cell for cell in filled)


def _under_groups(groups: Sequence[str], names: Sequence[str], mapper: Mapper) -> list[str]:
    """A merged cell keeps its text in its first column only, so a group runs on to the right."""
    names = [*names, *[""] * (len(groups) - len(names))]
    titles = [group for group, name in zip(groups, names, strict=False) if group and name]
    counts, seen = Counter(names), Counter[str]()
    texts, group = [], ""
    for index, name in enumerate(names):
        above = groups[index] if index < len(groups) else ""
        group = above or group
        if not name:
            texts.append(above)
            group = ""
            continue
        repeated = counts[name] > 1
        # A title may be centred over its columns, so names that each group has are dealt in turn.
        joined = (
            f"{titles[seen[name]] if 1 < counts[name] == len(titles) else group} {name}".strip()
        )
        seen[name] += 1
        alone, together = mapper.heading(name), mapper.heading(joined)
        unsure = alone.column is None or alone.weak
        takes = repeated or (together.column and (unsure or above)) or (unsure and above)
        texts.append(joined if takes else name)
    return texts
