"""Every result document fits the JSON Schema that is generated from its type."""

import copy
import json
from pathlib import Path

import pytest
from cli.running import FAILS, cli
from jsonschema import Draft202012Validator
from mse import plans
from study.studies import unfitted, write

import otolith
from otolith.diagnostics.runner.tasks import WORKER_DIED
from otolith.documents.schemas import DOCUMENTS

SAVED = Path(__file__).parent / "format-1"
CONFIG, RESULTS = SAVED / "stock.yaml", SAVED / "results.json"
ADVICE = [
    "advice.reference_points.agreed={fmsy: 0.22, blim: 180000, msy_btrigger: 260000}",
    "advice.ices={intermediate: {catch: 1e9}, tac: 60000, tac_steps: [0]}",
    "advice.eqsim={samples: 40, years: 60}",
]
OPEN = {"RefpointsDocument", "ReplicateRow"}
"""The types whose keys depend on the config."""


@pytest.fixture(scope="module")
def fit():
    return otolith.fit(otolith.load(CONFIG, ADVICE))


def study(folder):
    sources = {"operating": {"truth": unfitted()}, "stocks": {"real": {"config": "stock.yaml"}}}
    return otolith.run_study(write(folder, replicates=1, peels=1, withheld_years=1, **sources))


MAKERS = {
    "results": lambda fit, _: otolith.results(fit),
    "validate": lambda *_: otolith.validate(CONFIG).document(),
    "compare": lambda fit, folder: otolith.compare([RESULTS, otolith.save(fit, folder)]).document(),
    "check": lambda *_: otolith.check(CONFIG, RESULTS, overrides=["fbar_ages=2-4"]).document(),
    "osa": lambda fit, _: otolith.osa(fit).document(),
    "retro": lambda fit, _: otolith.retro(fit, peels=1),
    "jitter": lambda fit, _: otolith.jitter(fit, replicates=1),
    "self_test": lambda fit, _: otolith.self_test(fit, replicates=1),
    "simulate": lambda fit, _: otolith.simulate(fit),
    "hindcast": lambda fit, _: otolith.hindcast(fit, peels=1),
    "leave_out": lambda fit, _: otolith.leave_out(fit, surveys=["autumn"]),
    "profile": lambda fit, _: otolith.profile(
        fit, parameters=["recruitment.deviations.sd"], values=[0.3]
    ),
    "mcmc": lambda fit, _: otolith.mcmc(fit, chains=2, draws=20, warmup=20),
    "refpoints": lambda fit, _: otolith.refpoints(fit),
    "eqsim": lambda fit, _: otolith.eqsim(fit),
    "projection": lambda fit, _: otolith.project(fit),
    "study": lambda _, folder: study(folder),
    "mse": lambda _, folder: plans.run(
        folder, assessment={"method": "shortcut", "best_in_full": 1}, years=2, recovered=110000
    ),
}
QUICK = {"results", "validate", "compare", "retro", "refpoints", "projection"}


def faults(document, schema):
    Draft202012Validator.check_schema(schema)
    errors = Draft202012Validator(schema).iter_errors(document)
    return [f"{error.json_path}: {error.message[-200:]}" for error in errors]


def closed(schema):
    """The schema, but refusing any key that its type does not declare."""
    for part in (schema, *schema.get("$defs", {}).values()):
        if part["title"] not in OPEN:
            part["additionalProperties"] = False
    return schema


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=() if name in QUICK else pytest.mark.slow) for name in DOCUMENTS],
)
def test_a_new_result_has_just_the_keys_of_its_type(name, fit, tmp_path):
    document = MAKERS[name](fit, tmp_path)
    assert document == json.loads(json.dumps(document, allow_nan=False))
    assert faults(document, closed(otolith.json_schema(name))) == []


def test_failed_fits_and_crashed_refits_fit_the_schemas(fit, example, monkeypatch):
    failed = otolith.results(otolith.fit(otolith.load(example, [FAILS[1]])))
    assert not failed["converged"] and faults(failed, closed(otolith.json_schema("results"))) == []
    monkeypatch.setattr("otolith.diagnostics.runner.perform", lambda *_: WORKER_DIED)
    for name in ("retro", "jitter", "self_test", "simulate", "hindcast", "leave_out", "profile"):
        document = MAKERS[name](fit, None)
        assert WORKER_DIED.error in document["failure"]
        assert faults(document, closed(otolith.json_schema(name))) == []


def test_results_of_format_1_fit_the_schema_and_wrong_ones_do_not():
    schema, saved = cli("schema", "results.json").json, json.loads(RESULTS.read_text())
    assert faults(saved, schema) == faults(saved | {"of_a_later_release": 1}, schema) == []
    wrong = copy.deepcopy(saved)
    del wrong["nll"]
    wrong["series"]["ssb"]["estimate"][3] = "12"
    assert sorted(fault.partition(":")[0] for fault in faults(wrong, schema)) == [
        "$",
        "$.series.ssb.estimate[3]",
    ]
    assert faults(saved, otolith.json_schema("self-test"))


def test_an_unknown_name_is_refused_with_the_known_ones():
    ran = cli("schema", "retros")
    assert ran.code == 2 and "retros" in ran.err and "self_test" in ran.err
