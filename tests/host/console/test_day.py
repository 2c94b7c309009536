"""A technician's whole day in a real browser, from an empty data folder, with no terminal."""

import io
import re
import zipfile
from datetime import date, timedelta

import openpyxl
import pytest
from playwright.sync_api import expect

from support.console import EXAMPLES
from support.console_browser import (
    button,
    field,
    fits,
    link,
    new_entry,
    rows_of,
    saved,
    see,
    see_plot,
    type_in,
)
from support.reports import pdf_pages

TODAY = date.today()
OLD_VOLUME, DRAWN_VOLUME = "60.0100", "60.0429"  # the second is that of the example's fills
METERS = ("FT-1", "FT-2", "FT-3")
READINGS = {
    "conditions.prover_temperature": "21.4",
    "conditions.prover_pressure": "620",
    "conditions.meter_temperature": "21.3",
    "conditions.meter_pressure": "650",
    "conditions.shaft_temperature": "18",
    "fluid.base_density": "840.1",
}


def enter_equipment(page):
    see(page, "To begin")
    fits(page, "empty")
    dated = {"certificate.1.date": str(TODAY - timedelta(days=5 * 365 + 20))}
    prover = {"prover.serial": "SVP-2", "prover.passes_per_run": "1", **dated}
    new_entry(
        page, "prover", {**prover, "certificate.1.base_volume": OLD_VOLUME}, "Small-volume prover"
    )
    fits(page, "prover")
    saved(page)
    for name, volume in (("M40", "40.0021"), ("M20", "19.9987")):
        dates = {"certificate.1.date": str(TODAY), "certificate.1.due": f"{TODAY.year + 2}-01-31"}
        new_entry(
            page, "test measure", {"measure.name": name, "certificate.1.volume": volume, **dates}
        )
        saved(page)
    place = {"report.customer": "Acme Oil", "report.site": "North pad"}
    meter = {"meter.tag": "FT-1", "meter.k_factor": "26.4 /L", "meter.proving_interval": "3 months"}
    new_entry(page, "meter", {**meter, **place, "acceptance.runs": "3"})
    page.get_by_text("Steadiness before a launch").click()
    type_in(page, {"steadiness.hold": "0"})
    fits(page, "meter")
    saved(page)
    page.get_by_text("Import tags from a spreadsheet").click()
    late, soon = (TODAY - timedelta(days=days) for days in (120, 75))
    sheet = f"Tag,Site,K-factor (/L),Last proved,Last MF\nFT-2,North pad,26.4,{late},1.0008\n"
    sheet += f"FT-3,South pad,20,{soon},0.9991\n"
    file = {"name": "tags.csv", "mimeType": "text/csv", "buffer": sheet.encode()}
    page.get_by_label("Spreadsheet of tags").set_input_files(file)
    page.get_by_label("Take the rest from").select_option(label="FT-1")
    button(page, "Import tags").click()
    expect(page.locator(".headline")).to_contain_text("Entered2")
    new_entry(page, "reference", {"reference.serial": "G-5", "certificate.1.date": str(TODAY)})
    saved(page)
    new_entry(
        page, "transmitter", {"transmitter.tag": "PT-1", "transmitter.tolerance": "0.5 % span"}
    )
    type_in(page, {**place, "points": "0; 25; 50; 100"})
    saved(page)
    fits(page, "register")


def certify_prover(page):
    link(page, "Today").click()
    expect(rows_of(page, "Overdue")).to_contain_text(["FT-2", "SVP-2"])
    expect(rows_of(page, "Due soon")).to_contain_text(["FT-3"])
    fits(page, "today")
    link(page, "Evaluate").click()
    page.get_by_label("Calculation").select_option("waterdraw")
    page.get_by_label("From the register").select_option(label="SVP-2")
    type_in(page, {"report.technician": "J. Field"})
    page.get_by_label("Drop files here").set_input_files(EXAMPLES / "waterdraw.csv")
    see(page, "can be evaluated as it is shown")
    fits(page, "evaluate")
    button(page, "Evaluate").click()
    expect(page.locator(".headline")).to_contain_text(re.compile(f"PASS.*{DRAWN_VOLUME}"))
    fits(page, "draw")
    button(page, "Make it the prover's certificate").click()
    see(page, "these follow it: FT-1, FT-2, FT-3")


def start_proving(page, tag, **changes):
    link(page, "Register").click()
    link(page, f"Prove {tag}").click()
    see(page, f"{DRAWN_VOLUME} L")
    expect(field(page, "report.technician").locator("input")).to_have_value("J. Field")
    type_in(page, READINGS | changes)


def filed(page):
    button(page, "File the proving").click()
    expect(page.locator(".headline")).to_contain_text("PASS")


def prove_three_meters(page):
    start_proving(page, "FT-1", **{"conditions.meter_temperature": "12.3"})
    button(page, "Start proving").click()
    see(page, "Meter and prover differ by more than")
    fits(page, "visit")
    button(page, "Correct it").click()
    type_in(page, {"conditions.meter_temperature": "21.3", "meter.totaliser": "1500"})
    page.get_by_label("Wait for me before each run").check()
    button(page, "Start proving").click()
    button(page, "Take run 1").click()
    expect(button(page, "Take run 2")).to_be_visible()
    button(page, "Set a run aside").click()
    page.get_by_label("Reason").fill("air in the line")
    button(page, "Set it aside").click()
    see(page, "3 more needed")
    button(page, "Change typed values").click()
    page.get_by_label("Prover temperature", exact=True).fill("12.5")
    button(page, "Use from the next run").click()
    see(page, "would jump from 21.4 °C to 12.5 °C")
    button(page, "Correct it").click()
    page.get_by_label("Prover temperature", exact=True).fill("21.5")
    see_plot(page, "Pulse periods, pass 1")
    fits(page, "proving")
    button(page, "Use from the next run").click()
    expect(page.locator(".gauge", has_text="Prover temperature")).to_contain_text("21.50")
    button(page, "Add a note").click()
    page.get_by_label("Note for the report").fill("vented the prover")
    button(page, "Keep the note").click()
    see(page, "Note: vented the prover")
    button(page, "Run on by itself").click()
    button(page, "Another run").click()
    expect(rows_of(page, "Runs")).to_have_count(5)
    filed(page)
    typed = rows_of(page, "Runs").locator("td:nth-child(3)")
    expect(typed).to_have_text(["21.40", *["21.50"] * 5])
    see(page, "After run 1: vented the prover")
    fits(page, "result")

    start_proving(page, "FT-2")
    page.get_by_label("Wait for me before each run").check()
    button(page, "Start proving").click()
    button(page, "Take run 1").click()
    expect(button(page, "Take run 2")).to_be_visible()
    button(page, "Stop for now").click()
    see(page, "Unfinished work")
    link(page, "Today").click()
    see(page, "Hand over")
    button(page, "Carry on").click()
    expect(button(page, "Take run 2")).to_be_visible()
    button(page, "Run on by itself").click()
    filed(page)
    expect(page.locator(".headline")).to_contain_text("from 1.0008")

    start_proving(page, "FT-3")
    button(page, "Start proving").click()
    filed(page)
    link(page, "Prove again").click()
    gravity = field(page, "fluid.base_density")
    expect(gravity).to_contain_text("Last time: 840.1 kg/m³")
    expect(gravity.locator("input")).to_have_value("")


def check_transmitter(page):
    def read(stage, number, shown=""):
        see(page, f"{stage}, point {number} of 4")
        page.get_by_label("The reference shows").fill(shown)
        button(page, "Take reading").click()

    link(page, "Check").click()
    button(page, "Start check").click()
    button(page, "Done").click()
    read("As found", 1)
    see(page, "point 2 of 4")
    page.get_by_text("Skip this point").click()
    page.get_by_label("Why it is skipped").fill("the pump would not hold")
    button(page, "Skip it").click()
    read("As found", 3, "127")
    read("As found", 4)
    # At 127 of 250 inH2O the simulated error is 0.3 + 0.35 x + 0.3 x (1 - x) = 0.553 % of span.
    cells = rows_of(page, "As found").nth(2).locator("td").all_inner_texts()
    figures = [float(cell.split()[0]) for cell in cells[2:6]]
    assert figures == pytest.approx([127, 12.128 + 0.0885, 0.553, 1.38], abs=0.04)
    button(page, "At 250 inH2O").click()
    expect(page.locator(".trimming")).to_contain_text(re.compile(r"Target20\.0000 mA.*\+0\.6\d+ %"))
    fits(page, "check")
    button(page, "I have adjusted it").click()
    for number in (1, 2, 3, 4):
        read("As left", number, "125.1" * (number == 3))
    expect(page.locator(".step .primary:visible")).to_have_text("Leave it as it is, and go on")
    page.locator(".step .primary:visible").click()
    expect(page.locator(".headline")).to_contain_text("PASS")
    see(page, "was skipped: the pump would not hold")
    fits(page, "check-result")


def amend_check(page):
    link(page, "Amend").click()
    page.get_by_label("Reason for the amendment").fill("misread the gauge")
    type_in(page, {"report.witness": "W. Customer"})
    page.get_by_label("Reading 6 (as-left, 125 inH2O, up)").fill("125.6")
    button(page, "Review the changes").click()
    see(page, "This changes the result")
    changes = rows_of(page, "Changed by this amendment")
    expect(changes).to_contain_text(["Witness(none)W. Customer", "125.1 inH2O125.6 inH2O", "worst"])
    fits(page, "amend")
    button(page, "Confirm the new result").click()
    see(page, "Reason: misread the gauge")


def hand_over(page):
    link(page, "Today").click()
    see(page, "Nothing is overdue")
    link(page, "Hand over").click()
    page.get_by_label("Customer").select_option("Acme Oil")
    expect(rows_of(page, "Reports")).to_have_count(4)
    fits(page, "handover")
    with page.expect_download() as started:
        button(page, "Pack 4 reports").click()
    assert started.value.suggested_filename == f"simulated-Hand-over-Acme-Oil-{TODAY}.zip"
    return started.value.path()


def test_a_whole_day(console, visit, home):
    assert not home.exists()
    page = visit(console)
    enter_equipment(page)
    certify_prover(page)
    prove_three_meters(page)
    check_transmitter(page)
    amend_check(page)
    packed = hand_over(page)

    with zipfile.ZipFile(packed) as archive:
        texts = {n: " ".join(pdf_pages(archive.read(n))) for n in archive.namelist() if ".pdf" in n}
        (sheet,) = openpyxl.load_workbook(io.BytesIO(archive.read("summary.xlsx")))
    assert [row[1] for row in sheet.iter_rows(min_row=3, values_only=True)] == [*METERS, "PT-1"]
    assert all(tag in texts["summary.pdf"] for tag in (*METERS, "PT-1"))
    for tag in METERS:
        (text,) = (text for name, text in texts.items() if tag in name)
        assert (DRAWN_VOLUME in text, OLD_VOLUME in text, "SIMULATED" in text) == (
            True,
            False,
            True,
        )
    (check,) = (text for name, text in texts.items() if "PT-1" in name)
    assert all(words in check for words in ("125.1 inH2O", "125.6 inH2O", "W. Customer"))
    register = " ".join(path.read_text("utf-8") for path in home.glob("register/*/*.toml"))
    assert not any(typed in register for typed in ("21.4", "840.1", "1500", "J. Field"))

    link(page, "History").click()
    page.get_by_label("Tag, customer or site").fill("south")
    button(page, "Search").click()
    expect(rows_of(page, "Records")).to_contain_text(["FT-3"])
    page.get_by_text("Import, verify and back up").click()
    page.get_by_label("Import records").set_input_files(packed)
    see(page, "Imported 0 record(s); 5 were here already")
    button(page, "Verify").click()
    expect(page.locator(".headline")).to_contain_text("PASSRecords6Computed again6Faults0")
    fits(page, "history")
    with page.expect_download() as started:
        button(page, "Back up").click()
    assert "register/provers/SVP-2.toml" in zipfile.ZipFile(started.value.path()).namelist()
