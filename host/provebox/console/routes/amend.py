"""Amending a record from its own job and readings, and settling a conflict."""

from dataclasses import replace

from provebox.console.desk import Desk
from provebox.console.documents import block_json, pairs
from provebox.console.endpoints import UPLOAD_LIMIT_BYTES, Upload, get, post
from provebox.console.errors import Conflict
from provebox.console.jobs.entry_forms import picker
from provebox.console.jobs.form import Field, Section, form_of
from provebox.console.jobs.layout import PARTS, label_of
from provebox.console.tables.refusals import in_console_terms
from provebox.evidence import Json
from provebox.inputs import grid
from provebox.inputs.editing import Values, flattened, tidied, value_at, values_of
from provebox.inputs.table.cells import column_letters
from provebox.kinds import Outcome
from provebox.workflows.filing.amendments import Amendment, file_amendment, propose
from provebox.workflows.filing.differences import cell_key, typed_in
from provebox.workflows.filing.history import stored_outcome
from provebox.workflows.register.shelves import PROVER, REFERENCE

_MOST_CELLS = 3000  # a larger table is corrected in its own file, and uploaded


def open_record(desk: Desk, key: str) -> Json:
    outcome = stored_outcome(key)
    evidence = outcome.evidence
    values = values_of(evidence.job_text, evidence.job_name)
    return {
        "title": outcome.document().title,
        "tag": outcome.tag,
        "form": _form(evidence.kind, values),
        "values": values,
        "typed": typed_in(evidence),
        "is_live": bool(evidence.entries),
        "sheets": _sheets(evidence.grid) if evidence.grid else None,
    }


def _form(kind: str, values: Values) -> list[Section]:
    """The people come first, as they are what is corrected most."""
    if kind in PARTS:
        sections = sorted(form_of(kind), key=lambda section: section.table != "report")
        shelf = PROVER if kind == "prove" else REFERENCE
        taken = picker(shelf, shelf.name, "In place of these figures, its own of the record's day")
        taken = replace(taken, label=f"Take the {shelf.noun} from the register")
        return [
            replace(s, fields=(*s.fields, taken)) if s.table == shelf.name and taken.choices else s
            for s in sections
        ]
    paths = [path for path, _ in flattened(values) if not path.startswith(("report.", "table."))]
    fields = tuple(
        Field(path, ", ".join(map(label_of, path.split("."))), "", "text", True)
        for path in paths
        if isinstance(value_at(values, path), str)
    )
    return [_report_section(), Section("", "The job", False, False, fields)]


def _report_section() -> Section:
    return next(section for section in form_of("prove") if section.table == "report")


def _sheets(table: grid.Grid) -> list[Json]:
    widths = [max((len(line.cells) for line in sheet.lines), default=0) for sheet in table.sheets]
    if (
        sum(len(s.lines) * width for s, width in zip(table.sheets, widths, strict=True))
        > _MOST_CELLS
    ):
        return []
    return [
        {
            "name": sheet.name or table.name.replace("\\", "/").rpartition("/")[2],
            "letters": [column_letters(n) for n in range(width)],
            "rows": [
                (
                    line.number,
                    [
                        (cell_key(table, sheet, line, n), (*line.cells[n:], "")[0])
                        for n in range(width)
                    ],
                )
                for line in sheet.lines
            ],
        }
        for sheet, width in zip(table.sheets, widths, strict=True)
        if width
    ]


def _proposed(key: str, given: Json, table: Upload | None) -> Amendment:
    cells = grid.parse_grid(table.content(grid.MAX_BYTES), table.name) if table else None
    if cells and (old := stored_outcome(key).evidence.grid):
        cells = replace(cells, choices=old.choices)
    with in_console_terms():
        return propose(key, None, cells, {path: tidied(value) for path, value in given.items()})


def _review(amendment: Amendment) -> Json:
    new = amendment.new
    return {
        "blocks": [block_json(block) for block in new.change_blocks()],
        "changes_the_result": amendment.changes_the_result,
        "reasons": [finding.message for finding in new.result.reasons],
    }


def review(desk: Desk, key: str, given: Json, table: Upload | None = None) -> Json:
    return _review(_proposed(key, given, table))


def save(
    desk: Desk, key: str, reason: str, given: Json, table: Upload | None = None, sure: bool = False
) -> Json:
    desk.require_saving()
    return _filed(_proposed(key, given, table), reason, sure=sure)


def _filed(amendment: Amendment, reason: str, *, sure: bool, settling: bool = False) -> Json:
    if amendment.changes_the_result and not sure:
        if settling:
            return _review(amendment)
        raise Conflict("this changes the result; review the changes, and confirm that")
    filing = file_amendment(amendment, reason, settling=settling).filing
    return {"result": filing and filing.number}


def conflict(desk: Desk, key: str) -> Json:
    first = stored_outcome(key)
    rivals = [first, *map(stored_outcome, first.filing.rivals if first.filing else ())]
    return {"tag": first.tag, "rivals": [_rival(each) for each in rivals] if rivals[1:] else []}


def _rival(outcome: Outcome) -> Json:
    assert outcome.filing
    return {
        "number": outcome.filing.number,
        "amends": outcome.filing.amends,
        "reason": outcome.filing.amendment_reason,
        "verdict": outcome.result.verdict,
        "headline": pairs(outcome.document().headline[:1]),
        "blocks": [block_json(block) for block in outcome.change_blocks()],
    }


def settle(desk: Desk, key: str, reason: str, sure: bool = False) -> Json:
    desk.require_saving()
    return _filed(propose(key), reason, sure=sure, settling=True)


ROUTES = [
    get("amend", open_record),
    get("amend/conflict", conflict),
    post("amend/review", review, UPLOAD_LIMIT_BYTES),
    post("amend/save", save, UPLOAD_LIMIT_BYTES),
    post("amend/settle", settle),
]
