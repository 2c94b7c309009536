"""The console as a technician uses it, in a real browser."""

import re
import tomllib
from datetime import date

import pytest
from playwright.sync_api import expect

from provebox.device import ports
from provebox_hil import certify
from support.console import CHECK, EXAMPLES, FOREIGN_SHEET, PROVING, TRUE_FACTOR, save_job
from support.console_browser import (
    button,
    downloaded_pdf,
    field,
    fits,
    link,
    rows_of,
    see,
    see_plot,
    tab_to,
    type_in,
)

MARKUP = '<img src=x onerror="document.title=1"><b>&amp;'
FACTOR = f"{TRUE_FACTOR:.4f}"


def number_after(label, text):
    return float(re.search(rf"{label} ([-+]?[\d.]+)", text)[1])


def test_a_proving_from_the_first_form_to_the_pdf(cable, serve, visit, home, cli):
    page = visit(serve(cable.url), "#/register")
    button(page, "New prover").click()
    type_in(
        page,
        {
            "prover.serial": "P-1",
            "certificate.1.base_volume": "16.8 kg",
            "certificate.1.base_temperature": "60",
            "prover.inside_diameter": "7.981",
            "prover.wall_thickness": "0.322",
        },
    )
    field(page, "prover.material").locator("select").select_option(label="Carbon steel")
    button(page, "Save").click()
    volume = field(page, "certificate.1.base_volume")
    expect(volume).to_contain_text("not in a unit of volume")
    expect(volume.locator("input")).to_be_focused()
    volume.locator("select").select_option("gal")
    button(page, "Save").click()
    see(page, "16.8 gal")
    button(page, "New meter").click()
    type_in(page, {"meter.tag": "FT-7", "meter.k_factor": "1000", "acceptance.runs": "3"})
    field(page, "fluid.commodity").locator("select").select_option(label="Crude oil")
    page.get_by_label("Meter pressure: source").select_option(label="Same as prover pressure")
    page.get_by_label("Prover temperature: source").select_option(label="Read from Loop 1")
    page.get_by_label("Prover temperature: range: first", exact=True).fill("0 degF")
    page.get_by_label("Prover temperature: range: second", exact=True).fill("150 degF")
    page.get_by_text("Steadiness before a launch").click()
    type_in(page, {"steadiness.hold": "1"})
    button(page, "Save").click()
    link(page, "Prove FT-7").click()
    expect(page.locator('.field[data-path^="conditions."]')).to_have_count(2)
    today = {"conditions.prover_pressure": "120", "conditions.meter_temperature": "75"}
    type_in(page, {**today, "fluid.base_density": "30"})
    button(page, "Start proving").click()
    button(page, "File the proving").click()
    expect(page.locator(".headline")).to_contain_text(f"PASSMeter factor{FACTOR}")
    see(page, "Largest uncertainties")

    name, text = downloaded_pdf(page)
    assert re.fullmatch(r"prove-FT-7-\w+-\w+-simulated\.pdf", name)
    assert number_after("Meter factor", text) == TRUE_FACTOR
    assert "SIMULATED" in text
    assert len(cable.rig.call("truth")) == 3
    given = ("prover_pressure=120 psig", "meter_temperature=75 degF", "gravity=30 API")
    words = [word for each in given for word in ("--set", each)]
    assert cli("prove", "FT-7", *words, "--port", "virtual", "--no-save").status == 0


def test_a_reload_a_second_page_and_a_pulled_cable_disturb_nothing(
    cable, serve, visit, home, midway
):
    save_job(home, "prove", "FT-7", PROVING)
    console = serve(cable.url)
    page = visit(console, "#/prove")
    button(page, "Start proving").click()
    see(page, "2 more needed")
    page.reload()
    expect(rows_of(page, "Runs")).to_have_count(1)
    flow = page.locator(".gauge", has_text="Flow rate").locator("strong")
    assert float(flow.inner_text()) == pytest.approx(400 * 3600 / 1000, rel=0.01)
    see_plot(page, "Pulse periods, pass 1")
    see_plot(page, "Detector bounce")

    second = visit(console)
    see(second, "2 more needed")
    page.close()
    cable.plugged = False
    midway.set()
    see(second, "The box is not answering")
    expect(second.locator(".gauge strong").first).to_have_text("—")
    cable.plugged = True
    expect(second.locator(".banner.bad")).to_have_count(0)
    button(second, "File the proving").click()
    expect(second.locator(".verdict")).to_be_visible()
    second.close()

    console.ended("prove")
    expect(visit(console, "#/prove").locator(".headline")).to_contain_text(
        f"PASSMeter factor{FACTOR}"
    )
    assert len(console.ask("records")["records"]) == 1
    assert len(cable.rig.call("truth")) == 3


def test_a_check_from_the_first_form_to_the_pdf_by_keyboard_alone(console, visit):
    page = visit(console, "#/register")
    keys = page.keyboard

    def press(target):
        tab_to(page, target)
        keys.press("Enter")

    def read(stage, number, shown=""):
        see(page, f"{stage}, point {number} of 3")
        keys.type(shown)
        keys.press("Enter")

    press(button(page, "New transmitter"))
    for path, text in {"transmitter.tag": "PT-9", "transmitter.tolerance": "0.5 % span"}.items():
        tab_to(page, field(page, path).locator("input"))
        keys.type(text)  # Tab has selected what was there
    tab_to(page, field(page, "points").locator("input"))
    keys.type("0; 50; 100\n")
    press(link(page, "Check PT-9"))
    press(button(page, "Start check"))
    see(page, "Inspect the transmitter")
    keys.type("clean\n")
    read("As found", 1)
    read("As found", 2, "125.5")
    see(page, "point 3 of 3")
    press(button(page, "Repeat point 2"))
    read("As found", 2, "124.5")
    read("As found", 3)
    expect(page.locator(".step")).to_contain_text("FAIL")
    keys.press("Enter")  # one too many

    # The simulated transmitter's error is 0.3 + 0.35 x + 0.3 x (1 - x) % of span, rising.
    errors = rows_of(page, "As found").locator("td:nth-child(5)").all_inner_texts()
    assert [float(error.split()[0]) for error in errors] == pytest.approx(
        [0.3, 0.55, 0.65], abs=0.02
    )
    assert ["out" in error for error in errors] == [False, True, True]
    see_plot(page, "Error, as found")
    press(button(page, "I have adjusted it"))
    for number in (1, 2, 3):
        read("As left", number)
    press(button(page, "Leave it as it is, and go on"))

    tab_to(page, button(page, "Download PDF"))
    text = downloaded_pdf(page, lambda: keys.press("Enter"))[1]
    assert all(words in text for words in ("PT-9", "PASS", "SIMULATED", "clean"))
    assert number_after("As found", text) == pytest.approx(0.65, abs=0.02)
    # No trim removes the bow of 0.075 %; the best leaves half of it.
    assert abs(number_after("Worst error", text)) == pytest.approx(0.0375, abs=0.015)


def test_markup_stays_text_and_a_proving_is_aborted_from_any_page(console, visit, home, midway):
    named = f"[report]\ncustomer = '{MARKUP}'\n"
    save_job(home, "prove", "north", PROVING.replace('"FT-7"', f"'{MARKUP}'") + named)
    page = visit(console, "#/register")

    def stays_text():
        see(page, MARKUP)
        expect(page.locator('body b, img[src="x"]')).to_have_count(0)

    stays_text()
    page.get_by_label("The prover's serial number").fill(MARKUP)
    button(page, "Move north to the register").click()
    see(page, "Entered in the register")
    stays_text()
    link(page, "Today").click()
    stays_text()
    link(page, f"Prove {MARKUP}").click()
    temperatures = {f"conditions.{side}_temperature": "75" for side in ("prover", "meter")}
    pressures = {f"conditions.{side}_pressure": "120" for side in ("prover", "meter")}
    type_in(page, {**temperatures, **pressures, "fluid.base_density": "30"})
    button(page, "Start proving").click()
    see(page, "2 more needed")
    stays_text()
    link(page, "Box").click()
    expect(page.get_by_label("Box to use")).to_have_value("virtual")
    stays_text()
    tab_to(page, button(page, "Abort proving"))
    page.keyboard.press("Enter")
    console.ended("prove")
    link(page, "Prove").click()
    see(page, "stopped from the computer")
    expect(page.locator(".headline")).to_contain_text("Meter factornone")
    stays_text()
    link(page, "History").click()
    page.get_by_label("Tag, customer or site").fill(MARKUP)
    button(page, "Search").click()
    expect(rows_of(page, "Records")).to_contain_text("simulated")
    stays_text()


def test_unsaved_changes_are_not_lost(console, visit, home):
    kept = '{ limit = "0.2 kPa", distribution = "triangular" }'
    path = save_job(home, "check", "a", CHECK.replace('{ expanded = "0.1 kPa", k = 2 }', kept))
    page = visit(console, "#/register")
    link(page, "Edit the job file a").click()
    type_in(page, {"reference.uncertainty": "0.3 kPa"})
    with page.expect_event("dialog") as asked:
        page.once("dialog", lambda dialog: dialog.dismiss())
        link(page, "History").click()
    assert "without saving" in asked.value.message
    button(page, "Save").click()
    see(page, "Start check")
    saved = tomllib.loads(path.read_text("utf-8"))["reference"]
    assert saved == {"uncertainty": {"limit": "0.3 kPa", "distribution": "triangular"}}


def test_a_page_that_is_working_says_so(console, visit):
    page, held = visit(console), []
    see(page, "To begin")
    page.route("**/internal/register?*", lambda asked: held.append(asked))
    link(page, "Register").click()
    see(page, "Loading…")
    expect(page.locator("#working")).to_have_text("Working…")
    held[0].continue_()
    see(page, "Import tags")
    expect(page.locator("#working")).to_be_empty()


def test_the_box_is_looked_after_from_its_page(serve, visit, monkeypatch):
    monkeypatch.setattr(ports, "attached_ports", list)
    monkeypatch.setattr(certify, "STANDARD_SWEEP", ((833.33333, 0.0303),))
    page = visit(serve(None), "#/box")
    see(page, "No box is plugged in")
    fits(page, "no-box")
    button(page, "Try the virtual box").click()
    expect(page.get_by_text("Flash the firmware")).to_have_count(0)
    see(page, "SIMULATED")
    button(page, "Run the self-test").click()
    expect(page.locator(".headline")).to_contain_text("PASS")
    page.get_by_text("Calibrate the inputs").click()
    page.get_by_label("Reference", exact=True).fill("Calibrator 7")
    page.get_by_label("Its uncertainty").fill("0.005 % reading + 0.5 uA")
    button(page, "Start calibrating").click()
    for current in (4, 8, 12, 16, 20):
        see(page, f"Apply {current} mA to Loop 1")
        button(page, "Take reading").click()
    see(page, "Calibrator 7")
    dates = page.get_by_role("table", name="Dates of box")
    for what in ("Self-test", "Loop 1 calibrated"):
        expect(dates.get_by_role("row", name=what)).to_contain_text(str(date.today()))
    expect(dates.get_by_role("row", name="Flashed")).to_contain_text("not from this computer")
    page.get_by_text("Certify to API MPMS 4.6").click()
    fits(page, "box")
    button(page, "Start certifying").click()
    expect(dates.get_by_role("row", name="Certified")).to_contain_text(f"{date.today()}pass")
    link(page, "Open the certification").click()
    see(page, "1 of 1")


def test_the_loops_are_read_and_no_old_reading_is_left_on_show(console, visit):
    page = visit(console, "#/loops")
    button(page, "Start reading").click()
    reading = page.locator(".reading")
    expect(reading).to_contain_text(re.compile(r"OK(12\.00|11\.99)"))
    see_plot(page, "Strip chart, Loop 1")
    page.get_by_label("At its lower current").fill("0 psig")
    page.get_by_label("At its upper current").fill("300 psig")
    button(page, "Set range").click()
    expect(reading).to_contain_text(re.compile(r"(150\.0|149\.9)\d* psig"))
    page.get_by_label("Simulated current").fill("300")
    button(page, "Set current").click()
    see(page, "Simulated current: give a current from 0 to 60 mA")
    page.get_by_label("Simulated current").fill("40")
    button(page, "Set current").click()
    expect(reading).to_contain_text("Fault, high")
    page.get_by_label("Loop", exact=True).select_option("10-50")
    button(page, "Set range").click()
    expect(reading).to_contain_text(re.compile(r"OK.*(225\.0|224\.9)\d* psig"))
    fits(page, "loops")
    page.get_by_label("Simulated current").fill("8.75")
    button(page, "Set current").click()
    expect(reading).to_contain_text("Fault, low")
    expect(reading).not_to_contain_text("psig")
    page.route("**/internal/state", lambda asked: asked.abort())
    see(page, "The console does not answer")
    expect(reading).to_contain_text("No reading— mA")
    page.unroute("**/internal/state")
    expect(reading).to_contain_text("Fault, low")


def test_files_are_evaluated_and_found_again(console, visit):
    page = visit(console, "#/register")
    page.get_by_text("Your company on reports").click()
    page.get_by_label("Company or laboratory").fill("Test bay")
    button(page, "Save company").click()
    see(page, "Saved.")
    link(page, "Evaluate").click()
    page.get_by_label("Drop files here").set_input_files(EXAMPLES / "prove.toml")
    button(page, "Evaluate").click()
    see(page, "needs a table")
    dropped = page.evaluate_handle(
        """text => {
            const dropped = new DataTransfer();
            dropped.items.add(new File([text], "runs.csv"));
            return dropped;
        }""",
        (EXAMPLES / "prove.csv").read_text("utf-8"),
    )
    page.locator(".dropzone").dispatch_event("drop", {"dataTransfer": dropped})
    button(page, "Evaluate").click()
    expect(page.locator(".verdict")).to_be_visible()
    see(page, "warming the prover")
    link(page, "History").click()
    text = downloaded_pdf(page, button(page, "PDF").click)[1]
    assert ("3200.412" in text, "Test bay" in text, "SIMULATED" in text) == (True, True, False)
    link(page, "Trend").click()
    see_plot(page, "Control chart")


def test_a_foreign_sheet_is_mapped_once_and_then_remembered(console, visit, home):
    save_job(home, "check", "PT-7", CHECK)
    page = visit(console)

    def drop(text):
        link(page, "Evaluate").click()
        page.get_by_label("Calculation").select_option("check")
        page.get_by_label("From the register").select_option("job:PT-7")
        see(page, "The values of that day")
        text = text.replace("Punkt", MARKUP)
        file = {"name": "sheet.csv", "mimeType": "text/csv", "buffer": text.encode()}
        page.get_by_label("Drop files here").set_input_files(file)

    drop(FOREIGN_SHEET)
    see(page, "say so under Read as")
    expect(rows_of(page, "Columns").first).to_contain_text(MARKUP)
    button(page, "Evaluate").click()
    see(page, "cannot be evaluated yet")
    for heading, column, stage, unit in (
        ("Vorgabe", "applied", "", "kPa"),
        ("Vorher", "current", "as-found", "mA"),
        ("Nachher", "current", "as-left", "mA"),
    ):
        page.get_by_label(f"Read {heading} as").select_option(column)
        page.get_by_label(f"Stage of {heading}").select_option(stage)
        page.get_by_label(f"Unit of {heading}").fill(unit)
        page.keyboard.press("Enter")
    see(page, "can be evaluated as it is shown")
    assert console.ask("records")["records"] == []
    button(page, "Evaluate").click()
    expect(page.locator(".headline")).to_contain_text(re.compile(r"\+0\.125 .*\+0\.750? "))
    page.locator("summary", has_text="How the table was read").click()
    expect(rows_of(page, "How the table was read").last).to_contain_text("as-left current")

    drop(FOREIGN_SHEET.replace("12.02", "12.04"))
    expect(page.get_by_text("remembered from sheet.csv")).to_be_in_viewport()
    expect(page.get_by_label("Stage of Nachher")).to_have_value("as-left")
    button(page, "Evaluate").click()
    expect(page.locator(".headline")).to_contain_text("+0.25")

    drop(FOREIGN_SHEET)
    button(page, "Forget them").click()
    see(page, "say so under Read as")
    expect(page.get_by_label("Read Nachher as")).to_have_value("")
