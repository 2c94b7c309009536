"""Slips of a tired hand, planted in a job or its table one at a time."""

import re
from itertools import combinations

# Units that get mistaken for one another.
MIXED_UP = (
    ("degF", "degC"),
    ("psig", "kPa", "bar", "psia"),
    ("psi", "kPa", "GPa"),
    ("inH2O", "mbar"),
    ("bbl", "gal", "L", "m3"),
    ("mL", "in3", "L"),
    ("kg", "lb"),
    ("in", "mm"),
    ("s", "ms"),
    ("Hz", "kHz"),
    ("mA", "V"),
    ("API", "kg/m3", "RD"),
    ("bbl/h", "gal/min"),
    ("/bbl", "/gal", "/L", "/m3"),
    ("/kg", "/lb"),
    ("/degC", "/degF"),
    ("months", "years"),
)


def others(unit):
    return sorted({other for group in MIXED_UP if unit in group for other in group} - {unit})


def is_number(cell):
    return bool(re.fullmatch(r"-?\d+(\.\d+)?", cell))


def name_of(heading):
    return heading.partition(" [")[0]


def in_table(text, random):
    """Each slip's name, and the table with that slip."""
    header, *body = (line.split(",") for line in text.splitlines())

    def table(headings=header, rows=body):
        return "\n".join(",".join(row) for row in (headings, *rows))

    def headed(index, heading):
        return table([*header[:index], heading, *header[index + 1 :]])

    for index, heading in enumerate(header):
        name, cells = name_of(heading), [row[index] for row in body]
        without = [row[:index] + row[index + 1 :] for row in (header, *body)]
        yield f"{name} dropped", table(without[0], without[1:])
        yield f"{name} renamed", headed(index, heading.replace(name, "xq"))
        at = random.randrange(1, max(len(name), 2))
        yield f"{name} misspelt", headed(index, heading[:at] + heading[at + 1 :])
        for unit in others(heading.partition("[")[2][:-1]):
            yield f"{name} in a wrong unit", headed(index, f"{name} [{unit}]")
        if all(map(is_number, cells)):
            rows = [[f"{float(row[index]) * 1.02 + 1:g}", *row] for row in body]
            for stale in (heading, heading.replace(name, f"{name} old")):
                yield f"{name} doubled", table([stale, *header], rows)
            rows = [list(row) for row in body]
            row = random.choice([row for row in rows if float(row[index])] or rows)
            row[index] = f"{float(row[index]) * 10:g}"
            yield f"{name} with a point misplaced", table(rows=rows)
    for one, other in combinations(range(len(header)), 2):
        swapped = list(header)
        swapped[one], swapped[other] = header[other], header[one]
        yield f"{name_of(header[one])} and {name_of(header[other])} swapped", table(swapped)
    at = random.randrange(len(body))
    yield "a row dropped", table(rows=body[:at] + body[at + 1 :])
    yield "a row doubled", table(rows=body[: at + 1] + body[at:])
    yield "all rows doubled", table(rows=body * 2)


def in_job(text):
    """Each quantity of the job in each unit that it could be mistaken for, and ten times itself."""
    text = re.sub(r"(?m)^#.*|\s# .*", "", text)
    for found in re.finditer(r'(\w+) = "([\d.e-]+) ([^\s"]+)', text):
        key, number, unit = found.groups()
        before, after = text[: found.start(2)], text[found.end() :]
        for other in others(unit):
            yield f"{key} in a wrong unit", f"{before}{number} {other}{after}"
        yield f"{key} with a point misplaced", f"{before}{float(number) * 10:g} {unit}{after}"
