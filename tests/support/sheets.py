"""Jobs at base conditions, where every correction is 1 and a result can be worked by hand."""

import io
from dataclasses import replace

import openpyxl

from provebox.inputs.grid import Choices, parse_grid
from provebox.kinds import compute
from provebox.workflows.filing.evaluation import evidence_of

FLUID = '[fluid]\ncommodity = "crude"\nbase_density = "35 API"\n'
# 10 bbl at 1000 pulses a barrel: the factor is 10,000 over the pulses.
PIPE = f"""{FLUID}[meter]\nk_factor = "1000 /bbl"\n[acceptance]\nruns = 3
[prover]\nbase_volume = "10 bbl"\ninside_diameter = "12 in"\nwall_thickness = "0.375 in"
material = "carbon-steel"\n"""
TANK = f"""{FLUID}[acceptance]\nruns = 2
[prover]\ntype = "tank"\nbase_volume = "500 gal"\nmaterial = "304"\n"""
DRAW = """[acceptance]\nruns = 2\n[[measure]]\nname = "A"\nvolume = "50 gal"
cubic_expansion = "2.65e-5 /degF"\n{measure}\n[prover]\ntype = "tank"\nmaterial = "304"\n"""
# 0.16 mA is 1 % of span.
CHECK = (
    """method = "field"\n[transmitter]\nrange = ["0 kPa", "200 kPa"]\ntolerance = "0.5 % span"\n"""
)


def outcome_of(kind, job, table, **choices):
    grid = parse_grid(table if isinstance(table, bytes) else table.encode(), "sheet.csv")
    return compute(
        evidence_of(kind, job, "job.toml", grid=replace(grid, choices=Choices(**choices)))
    )


def result_of(kind, job, table, **choices):
    return outcome_of(kind, job, table, **choices).result


def codes(findings):
    return [finding.code for finding in findings]


def account(result):
    return {use.heading: use.read_as for use in result.columns}


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(stream)
    return stream.getvalue()
