"""A water draw and a can in a real browser."""

from playwright.sync_api import expect

from support.console_browser import (
    button,
    downloaded_pdf,
    field,
    fits,
    link,
    new_entry,
    rows_of,
    saved,
    see,
    type_in,
)
from support.register import GRAVITY, METER, enter

CAN = """\
[prover]
serial = "P-1"
type = "tank"
material = "304"
drain_time = "1 s"

[[certificate]]
base_volume = "5 gal"
base_temperature = "60 degF"
"""


def entered(page, *entry):
    new_entry(page, *entry)
    saved(page)


def step(page, words, press="Go on", **readings):
    expect(page.locator("h2.instruction")).to_contain_text(words)
    type_in(page, readings)
    button(page, press).click()


def test_a_draw_goes_from_the_first_form_to_the_provers_new_certificate(serve, visit, cli, write):
    page = visit(serve())
    old = {"certificate.1.base_volume": "60.0300", "certificate.1.date": "2022-01-10"}
    entered(page, "prover", {"prover.serial": "P-1", **old}, "Small-volume prover")
    for name, volume in (("M40", "40.0021"), ("M20", "19.9987")):
        entered(page, "test measure", {"measure.name": name, "certificate.1.volume": volume})

    link(page, "Draw").click()
    button(page, "Start the draw").click()
    expect(field(page, "live.fills")).to_contain_text("Name the test measures")
    type_in(page, {"live.fills": "M40; M20", "report.technician": "A. N. Other"})
    field(page, "live.switched_by").locator("select").select_option("box")
    fits(page, "draw-start")
    button(page, "Start the draw").click()

    step(page, "Vent every high point")
    step(page, "put pressure across the displacer", "Record")
    step(page, "Read the gauge again", "Record")
    step(page, "wet it")
    step(page, "the box opens the solenoid")
    step(page, "Empty M40")
    step(page, "Empty M20")
    step(page, "Read the prover", "Record")
    step(page, "turn the water to M40")
    step(page, "Read M40", "Record", measure_temperature="29.7")
    see(page, "The measure is at 29.7 °C, but the prover at")
    fits(page, "draw-question")
    button(page, "Correct it").click()
    step(page, "Read M40", "Record", measure_temperature="19.7")
    step(page, "Read M20", "Record")
    see(page, "This run needs at most")
    expect(rows_of(page, "Runs")).to_have_count(1)
    button(page, "Correct a reading").click()
    fits(page, "draw-correct")
    button(page, "Cancel").click()

    button(page, "Stop for now").click()
    button(page, "Carry on").click()
    see(page, "Carrying on")
    button(page, "Simulate the rest").click()
    see(page, "Water draw report")
    expect(page.locator(".verdict")).to_have_text("PASS")
    fits(page, "draw-result")
    _, text = downloaded_pdf(page)
    assert "solenoid, switched by the box" in text
    button(page, "Make it the prover's certificate").click()
    see(page, "This draw is now a certificate of P-1. It is marked as simulated")

    # Real work keeps the real certificate, and a rehearsal takes the new one.
    enter("meter", 'base_temperature = "15 degC"\n' + METER.replace("1000 /bbl", "100 /L"))
    rows = "6003,15,15,15,0,0\n" * 9
    runs = write("runs.csv", f"pulses,tp [degC],tm [degC],td [degC],pp [kPa],pm [kPa]\n{rows}")
    real = cli("prove", "FT-1", "--runs", runs, *GRAVITY, "--json")
    assert real.json["runs"][0]["prover_volume"] == 60.03
    link(page, "Register").click()
    link(page, "Edit P-1").click()
    expect(field(page, "certificate.2.simulated").locator("select")).to_have_value("yes")


def test_a_can_is_proved_with_no_box_and_its_drain_timer_runs(serve, visit):
    enter("prover", CAN)
    enter("meter", METER.replace('k_factor = "1000 /bbl"\n', "").replace("runs = 3", "runs = 1"))
    page = visit(serve(), "#/prove")
    type_in(page, {"fluid.base_density": "35"})
    page.get_by_label("Without the box").check()
    button(page, "Start proving").click()
    step(page, "wet it")
    step(page, "Empty the tank")
    expect(page.get_by_role("timer")).to_contain_text("0:0")
    step(page, "register", "Record", opening_reading="0")
    step(page, "Deliver", "Record", closing_reading="5", meter_temperature="60")
    expect(page.locator("h2.instruction")).to_contain_text("Read the tank")
    fits(page, "can")
    step(page, "Read the tank", "Record", scale_reading="-2", prover_temperature="60")
    step(page, "not yet filed", "File the result")
    see(page, "+0.174 % (+2.00 in")
    expect(page.locator("main")).to_contain_text("SIMULATED")  # as the console's banner says
