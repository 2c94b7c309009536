import math
import statistics
from fractions import Fraction

import numpy as np
import pytest

from provebox.inputs.job import parse_job
from provebox.kinds.prove.evaluation.main import evaluate_runs
from provebox.kinds.prove.evaluation.runs import Condition, Run
from provebox.kinds.prove.job.main import ProvingJob
from provebox.liquids.petroleum import Petroleum
from provebox.quantities import Quantity
from provebox.workflows.filing.evaluation import evidence_of
from support.provings import CONDITIONS, job_text, table_of

NO_HISTORY = evidence_of("prove", "", "")

PULSES = (10000.1, 10001.3, 10002.2, 10001.4, 10000.6)
APART = table_of(*PULSES, at="85,240,83,260")


def budget_of(done):
    assert done.status == 0, done.err
    return done.json["uncertainty"]["budget"]


def test_every_input_is_there_and_defaults_are_marked(prove):
    stated = {"base_volume": {"expanded": "0.02 % reading", "k": 2}}
    done = prove(APART, uncertainty=stated, rounding="final")
    budget, value = budget_of(done), done.json["uncertainty"]["value"]
    assert {name for name, line in budget.items() if not line["assumed"]} == {
        "base_volume",
        "repeatability",
    }
    assert set(budget) >= {
        *("prover_temperature", "prover_pressure", "meter_temperature", "meter_pressure"),
        *("base_density", "cubic_expansion", "elasticity", "inside_diameter", "wall_thickness"),
        *("ctl_table", "cpl_table", "detectors", "timer_resolution", "pulse_spacing"),
    }
    factors = [run["meter_factor"] for run in done.json["runs"]]
    assert value == pytest.approx(statistics.mean(factors), abs=1e-12)
    assert budget["base_volume"]["contribution"] == pytest.approx(1e-4 * value)
    assert budget["repeatability"]["contribution"] == pytest.approx(
        statistics.stdev(factors) / math.sqrt(5)
    )
    assert budget["repeatability"]["dof"] == 4


SAMPLE = {"base_density": None, "observed_density": "45 API", "observed_temperature": "30 degC"}


@pytest.mark.parametrize(
    ("name", "job", "section", "moved", "step"),
    [
        ("base_density", {}, "fluid", "0.7944 RD", 1e-4),
        ("base_density", {"base_temperature": "15 degC"}, "fluid", "0.7944 RD", 1e-4),
        ("observed_density", {"fluid": SAMPLE}, "fluid", "45.01 API", 0.01),
        ("observed_temperature", {"fluid": SAMPLE}, "fluid", "30.05 degC", 0.05),
        ("alpha", {"fluid": {**SAMPLE, "commodity": "special", "alpha": "9e-4 /degC"}},
         "fluid", "9.01e-4 /degC", 1e-6),
        ("vapour_pressure",
         {"fluid": {"commodity": "ngl", "base_density": "0.51 RD", "vapour_pressure": "150 psia"}},
         "fluid", "151 psia", 1),
        ("wall_thickness", {}, "prover", "0.4001 in", 1e-4),
        ("cubic_expansion", {}, "prover", None, 1e-8),
    ],
)  # fmt: skip
def test_a_sensitivity_is_the_change_that_the_result_shows(prove, name, job, section, moved, step):
    before = prove(APART, rounding="final", **job)
    change = {**job.get(section, {}), name: moved or "1.861e-5 /degF"}
    after = prove(APART, rounding="final", **{**job, section: change})
    slope = (after.json["mean_factor"] - before.json["mean_factor"]) / step
    assert budget_of(before)[name]["sensitivity"] == pytest.approx(slope, rel=0.01)


def test_what_meter_and_prover_share_cancels(prove):
    table = table_of(*PULSES, at="85,240,85,240")
    separate = budget_of(prove(table))
    for name in ("base_density", "ctl_table", "cpl_table"):
        assert separate[name]["contribution"] < 1e-12
    assert separate["meter_temperature"]["sensitivity"] == pytest.approx(5.3e-4, rel=0.03)
    one = budget_of(
        prove(table, conditions={"meter_temperature": {"same_as": "prover_temperature"}})
    )
    assert "meter_temperature" not in one
    assert one["prover_temperature"]["sensitivity"] == pytest.approx(1.86e-5, rel=0.01)  # the steel
    compensated = budget_of(prove(table, meter={"temperature_compensated": True}))
    assert compensated["ctl_table"]["contribution"] == pytest.approx(0.015 * 0.01317, rel=0.01)


def test_measured_figures_replace_the_defaults():
    job = parse_job(job_text(acceptance={"runs": 4}), "job", ProvingJob)
    hot = Condition(Quantity.of(85, "degF"), "loop1", systematic=0.03, random=0.08)
    conditions = {"prover_temperature": hot, "meter_temperature": hot} | dict.fromkeys(
        ("prover_pressure", "meter_pressure"), Condition(Quantity.of(9, "psig"))
    )
    measured = {"timer_uncertainty": 0.002, "spacing_uncertainty": 0.06, "conditions": conditions}
    runs = [Run(label=str(n), pulses=Fraction(10000 + n), **measured) for n in range(4)]
    budget = evaluate_runs(job, runs, NO_HISTORY).uncertainty.budget
    expected = {"timer_resolution": 0.001, "pulse_spacing": 0.03, "loop1": 0.05}
    assert {name: budget[name].standard for name in expected} == pytest.approx(expected)
    assert not any(budget[name].assumed for name in expected)
    assert budget["loop1"].sensitivity == pytest.approx(1.86e-5, rel=0.01)
    assert {"meter_temperature", "meter_pressure"} & set(budget) == {"meter_pressure"}


def test_the_timers_give_their_own_resolution(prove):
    table = "\n".join([f"nm,t1,t2,{CONDITIONS}", *["10000,50000,50000,60,0,60,0"] * 5])
    line = budget_of(prove(table))["timer_resolution"]
    assert line["standard"] == pytest.approx(10000 / 50000 / math.sqrt(3 * 5))


@pytest.mark.parametrize(
    "job",
    [
        {},
        {"method": "average-data", "base_temperature": "20 degC", "fluid": SAMPLE},
        {"fluid": {"commodity": "ngl", "base_density": "0.51 RD"}, "base_temperature": "15 degC"},
        {"fluid": {"commodity": "water", "base_density": None}},
        {"meter": {"k_factor": "8 /kg"}},
    ],
)
def test_monte_carlo_runs_the_same_model(prove, job):
    pooled = {"repeatability": {"standard": "0.003 % reading"}}
    flags = ("--json", "--no-save", "--trials", "20000")
    uncertainty = prove(APART, *flags, uncertainty=pooled, **job).json["uncertainty"]
    check = uncertainty["monte_carlo"]
    assert check["standard"] == pytest.approx(uncertainty["standard"], rel=0.03)
    assert check["mean"] == pytest.approx(uncertainty["value"], abs=0.05 * check["standard"])


def simulated_runs(random, true_factor):
    """Five runs of a prover and instruments that are off as the job's uncertainties allow."""

    def off(limit):
        return random.uniform(-limit, limit)

    table, density = Petroleum("refined"), 0.7943 * 999.016 + off(1)
    barrels = 10 * (1 + random.normal(0, 0.5e-4)) * (1 + off(5e-5))
    swelling = 12 * (1 + off(0.005)) / (30e6 * (1 + off(0.05)) * 0.4 * (1 + off(0.1)))
    expansion, ctl_error, cpl_error = 1.86e-5 * (1 + off(0.1)), random.normal(0, 0.015), off(0.1)
    errors = [off(0.25), off(2), off(0.25), off(2)]

    def to_base(temperature_f, psig):
        ctl, cpl = table.ctl(density, temperature_f), table.cpl(density, temperature_f, psig)
        return (1 + (ctl - 1) * (1 + ctl_error)) * (1 + (cpl - 1) * (1 + cpl_error))

    names = ("prover_temperature", "prover_pressure", "meter_temperature", "meter_pressure")
    for number in range(5):
        true = (85 + off(0.2), 240 + off(2), 83 + off(0.2), 260 + off(2))
        displaced = barrels * (1 + expansion * (true[0] - 60)) * (1 + swelling * true[1])
        metered = displaced * to_base(*true[:2]) / to_base(*true[2:])
        scatter = random.normal(0, 2e-4) + off(5e-5)
        pulses = 1000 * metered / true_factor * (1 + scatter) + random.normal(0, 0.05)
        readings = [round(value + error, 3) for value, error in zip(true, errors, strict=True)]
        conditions = {
            name: Condition(Quantity.of(reading, unit))
            for name, reading, unit in zip(names, readings, ("degF", "psig") * 2, strict=True)
        }
        yield Run(label=str(number), pulses=Fraction(f"{pulses:.3f}"), conditions=conditions)


def test_the_95_percent_interval_holds_the_true_factor_as_often_as_it_says():
    text = job_text(
        coverage="95 %",
        rounding="final",
        acceptance={"repeatability": "1 %"},
        uncertainty={"base_volume": {"expanded": "0.01 % reading", "k": 2}},
    )
    job, random, held = parse_job(text, "job", ProvingJob), np.random.default_rng(4), 0
    for _ in range(1000):
        true_factor = random.uniform(0.995, 1.005)
        stated = evaluate_runs(
            job, list(simulated_runs(random, true_factor)), NO_HISTORY
        ).uncertainty
        held += abs(stated.value - true_factor) <= stated.expanded
    print(f"held in {held} of 1000")
    assert 930 <= held <= 980
