"""Enters meters and transmitters from a spreadsheet that has one to a row."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from provebox.document import Document, column_blocks
from provebox.errors import InputError, located
from provebox.inputs.editing import Values, edited, table_of, value_at, with_values
from provebox.inputs.grid import Grid
from provebox.inputs.job import JobError
from provebox.inputs.table import Column, Columns, Row, Table
from provebox.quantities import Quantity, parse_quantity, parse_unit
from provebox.quantities.numbers import split_number
from provebox.quantities.units import ONE
from provebox.records.tags import tag_key
from provebox.results import Finding, Result
from provebox.workflows.register.changes import CHANGING, check_names
from provebox.workflows.register.checking import check_entry
from provebox.workflows.register.entries import Entry, stock_of, write_entry
from provebox.workflows.register.shelves import METER, PROVER, TRANSMITTER, Shelf

_CHECKED = "proved proving prove checked check calibrated calibration cal test tested date"
_LIQUIDS = {
    "crude": ("crude oil", "oil", "condensate"),
    "refined": (
        "refined product",
        "refined products",
        "diesel",
        "gasoline",
        "petrol",
        "jet",
        "jet fuel",
    ),
    "lubricant": ("lube", "lube oil"),
    "ngl": ("lpg", "propane", "butane"),
    "water": (),
}
_RANGE = re.compile(
    r"\s*([-+−]?[\d.,]+)\s*([^\d\s.,-]\S*)?\s*(?:to|\.\.+|…|–|-)\s*([-+−]?[\d.,]+)(.*)"
)

# All are labels: a list of tags has no readings, so a row with no number is no footnote.
COLUMNS = Columns(
    (
        Column(
            "tag",
            "label",
            ["tag", "~instrument|meter|transmitter|id|fmp"],
            "id name instrument meter",
        ),
        Column("customer", "label", ["customer|client|company|owner"], "name"),
        Column("site", "label", ["site|location|station|facility|plant|lease"], "name"),
        Column("serial", "label", ["serial|sn", "s n"], "meter transmitter"),
        Column("manufacturer", "label", ["manufacturer|make|maker|mfr|mfg"]),
        Column("model", "label"),
        Column("size", "label", may="meter"),
        Column("k factor", "label", ["k|nkf|kfactor"], "factor nominal"),
        Column("product", "label", ["product|liquid|fluid|commodity"]),
        Column("base temperature", "label", ["base temperature"]),
        Column("rule", "label", ["rule|regulation"]),
        Column("prover", "label", may="serial id"),
        Column("range", "label", may="calibrated cal"),
        Column("low", "label", ["lrv", "low|bottom|min|minimum|zero|from"], "range value"),
        Column("high", "label", ["urv", "high|top|max|maximum|to"], "range value"),
        Column("unit", "label", ["unit|units|uom|eu"], "range eng engineering"),
        Column("tolerance", "label", ["tolerance|tol|accuracy|mpe"], "span"),
        Column("transfer", "label", may="function"),
        Column("reference", "label", may="serial id"),
        Column("interval", "label", ["interval|frequency|period"], _CHECKED),
        Column("last date", "label", ["last|previous", "~date"], _CHECKED),
        Column("last factor", "label", ["last|previous|current factor|mf", "mf"], "meter"),
    )
)


@dataclass(frozen=True, kw_only=True)
class Entered(Result):
    """Each row that could not be entered is a reason. The others are entered all the same."""

    added: tuple[str, ...]
    already_present: tuple[str, ...]


def enter_tags(grid: Grid, like: Entry | None = None) -> Entered:
    """`like` gives the rows of its sort whatever the sheet does not, such as the rule."""
    table = Table(grid, COLUMNS)
    table.require("tag")
    planned, present, faults = {}, [], []
    with CHANGING:
        held = {(s, tag_key(e.name)) for s in (METER, TRANSMITTER) for e in stock_of(s).entries}
        for row in table.rows:
            try:
                shelf, values = _entry(table, row, like)
                tag = row.text("tag")
                if (shelf, tag_key(tag)) in held:
                    present.append(tag)
                elif (shelf, tag_key(tag)) in planned:
                    raise InputError(f"{row.place}: {tag} comes twice; each needs a tag of its own")
                else:
                    planned[shelf, tag_key(tag)] = tag, _checked(shelf, values, row.place)
            except InputError as error:
                faults.append(Finding("row-not-entered", str(error)))
        columns = table.account()
        for (shelf, _), (_, text) in planned.items():
            write_entry(shelf, text)
    return Entered(
        verdict="fail" if faults else None,
        reasons=tuple(dict.fromkeys(faults)),
        warnings=tuple(table.warnings()),
        columns=columns,
        added=tuple(tag for tag, _ in planned.values()),
        already_present=tuple(present),
    )


def present(entered: Entered) -> Document:
    counts = (
        ("Entered", entered.added),
        ("There already, and left as they are", entered.already_present),
        ("Not entered", entered.reasons),
    )
    headline = tuple(
        (label, str(len(items))) for label, items in counts if items or label == "Entered"
    )
    blocks = column_blocks(entered.columns or ())
    return Document("Tags from a sheet", headline, blocks, None, entered.reasons, entered.warnings)


def _checked(shelf: Shelf, values: Values, place: str) -> str:
    text = edited("", place, values)
    try:
        check_entry(shelf, text, place)
        check_names(shelf, values, place)
    except JobError as error:
        path, message = error.faults[0]
        raise InputError(f"{place}: {'.'.join(map(str, path))}: {message}") from None
    return text


def _entry(table: Table, row: Row, like: Entry | None) -> tuple[Shelf, Values]:
    has_range = row.has("range") or row.has("high")
    if row.has("k factor") == has_range:
        raise InputError(f"{row.place}: give a meter's K-factor or a transmitter's range")
    shelf = TRANSMITTER if has_range else METER
    own = shelf.name
    texts = {f"{own}.{key}": key for key in ("tag", "serial", "manufacturer", "model")}
    texts |= {"report.customer": "customer", "report.site": "site"}
    if shelf is METER:
        texts |= {"meter.size": "size", "acceptance.rule": "rule", "prover.use": "prover"}
    else:
        texts |= {"transmitter.transfer": "transfer", "reference.use": "reference"}
    changes: Values = {f"{own}.serial": None, f"{own}.baseline_factor": None, "format": "1"}
    changes |= {path: row.text(column) for path, column in texts.items() if row.has(column)}
    changes |= dict(_of_a_meter(row) if shelf is METER else _of_a_transmitter(table, row))
    if row.has("interval"):
        key = "proving_interval" if shelf is METER else "check_interval"
        changes[f"{own}.{key}"] = _interval(row)
    last = {"date": str(row.date("last date")) if row.has("last date") else None}
    if shelf is METER and row.has("last factor"):
        last["meter_factor"] = f"{float(row.number('last factor')):.10g}"
    start = like.values if like and like.shelf is shelf else {}
    if row.has("rule"):
        start = with_values(start, {"acceptance": None})
    if row.has("tolerance"):
        start = with_values(
            start, {f"{own}.{k}": None for k in ("accuracy_class", "tolerance_from")}
        )
    values = with_values(start, {**changes, "certificate": [last]})
    return shelf, _at_its_provers_base(values) if shelf is METER else values


def _of_a_meter(row: Row) -> Iterator[tuple[str, object]]:
    yield "meter.k_factor", str(row.quantity("k factor", "pulses per volume", "pulses per mass"))
    if row.has("base temperature"):
        yield "base_temperature", str(row.quantity("base temperature", "temperature"))
    if row.has("product"):
        yield "fluid", {"commodity": row.choice("product", _LIQUIDS), "name": row.text("product")}


def _at_its_provers_base(values: Values) -> Values:
    prover = stock_of(PROVER).find(table_of(values, "prover").get("use", ""))
    if value_at(values, "base_temperature") or not (prover and prover.certificates()):
        return values
    return with_values(
        values, {"base_temperature": prover.certificates()[0][1].get("base_temperature")}
    )


def _of_a_transmitter(table: Table, row: Row) -> Iterator[tuple[str, object]]:
    unit = row.text("unit") if row.has("unit") else ""
    if row.has("high"):
        ends = [row.quantity(column) for column in ("low", "high")]
    else:
        text = row.text("range")
        with located(f"{row.place}, 'range'"):
            if not (found := _RANGE.fullmatch(text)):
                raise InputError(f'{text!r} is no range; write it as "0 to 250 inH2O"')
            unit = found[4].strip() or unit or table.unit_of("range")
            ends = [parse_quantity(f"{found[1]} {found[2] or ''}"), parse_quantity(found[3])]
    with located(f"{row.place}, 'range'"):
        if not unit and ends[1].unit == ONE:
            raise InputError("it has no unit; add that to it, or a column 'unit'")
        named = [
            end
            if end.unit != ONE
            else Quantity(end.value, parse_unit(unit) if unit else ends[1].unit)
            for end in ends
        ]
    yield "transmitter.range", [str(end) for end in named]
    if row.has("tolerance"):
        text = row.text("tolerance")
        number, rest = split_number(text)
        if not rest:
            rest = table.unit_of("tolerance")
            text = f"{float(row.quantity('tolerance').value):.10g} {rest}"
        if not rest:
            raise InputError(f'{row.place}: the tolerance has no unit; write "{number} % span"')
        yield "transmitter.tolerance", f"{text} span" if rest == "%" else text


def _interval(row: Row) -> str:
    named = {
        "monthly": 1,
        "quarterly": 3,
        "semiannual": 6,
        "annual": 12,
        "annually": 12,
        "yearly": 12,
    }
    months = named.get(re.sub(r"\W", "", row.text("interval").casefold()))
    return f"{months} months" if months else str(row.quantity("interval", "time"))
