"""The options that no reference file has, against ASAP's formulas."""

import numpy as np
import pytest
from asap import made_up_file
from asap.asap_estimates import components_at, initialised
from asap.by_the_formulas import Formulas, survivorship

import otolith
from otolith.data.asap.file import read_asap
from otolith.model.objective import COMPONENTS

PHASES = [name for name in made_up_file.fields() if name.startswith("phase")]
CHANGES = {
    "every penalty": {},
    "no constants": {"likelihood_constants": 0, "first_n_flag": 2, "stock_recruit_scale_flag": 1},
    "lambdas of 0": {"lambda_index": [0, 2, 1], "lambda_discards": [0, 0], "lambda_catch": [0, 3]},
    "no CV": {"cv_steepness": 0, "cv_first_n": -1, "cv_q_deviations": [0, 1, 1]},
    **{f"{name} off": {name: -1} for name in PHASES},
}


def compared(folder, made, first_age=None):
    path = made_up_file.write(made, folder)
    file, stock = read_asap(path), initialised(path, folder, first_age=first_age)
    parameters = made_up_file.parameters(file)
    formulas = Formulas(file, parameters)
    found = components_at(stock, file, parameters, formulas.n[:, 0])
    assert found == pytest.approx(dict.fromkeys(COMPONENTS, 0) | formulas.parts, abs=1e-5)
    return found


@pytest.mark.parametrize("name", CHANGES)
def test_each_component_follows_the_formulas(tmp_path, name):
    found = compared(tmp_path, made_up_file.fields() | CHANGES[name])
    if not CHANGES[name]:
        assert all(abs(value) > 1e-3 for value in found.values())


def test_ages_need_not_start_at_one(tmp_path):
    compared(tmp_path, made_up_file.fields(), first_age=0)


def test_a_catch_of_zero_is_an_observation(tmp_path):
    made = made_up_file.fields()
    made["catch"][0, 4, -1] = 0
    assert compared(tmp_path, made)["catch"] > 100


def test_a_guess_without_a_log_is_refused_at_its_line(tmp_path):
    path = made_up_file.write(made_up_file.fields() | {"guess_q": [1, 0, 1]}, tmp_path)
    line = read_asap(path).location("guess_q").line
    with pytest.raises(otolith.InputError, match=f"line {line}: The guess 0 is not positive"):
        initialised(path, tmp_path)


def test_reference_points_with_bycatch_discards_and_a_weighted_mean_f(tmp_path):
    made = made_up_file.fields() | {"directed_fleet": [0, 1], "fbar_weighting": 3}
    made["catch"][0, :, -1] /= 20
    fit = otolith.fit(initialised(made_up_file.write(made, tmp_path), tmp_path)).required()
    points, state = otolith.refpoints(fit), fit.model.state(fit.at)
    bycatch, directed = (f[-1] for f in state.f.values())
    f = directed * points["f40"]["estimate"] / directed.max()
    m, (of_total, _, of_ssb, of_january) = (
        made["natural_mortality"][-1],
        made["weights"][[2, 0, 1, 0], -1],
    )
    z = m + bycatch + f

    def spr(z):
        spawners = survivorship(z) * np.exp(-made["spawning_time"] * z)
        return np.sum(spawners * made["maturity"][-1] * of_ssb)

    assert spr(z) / spr(m) == pytest.approx(0.4)
    released = made["released"][1, -1]
    landed = f * (1 - released) / (1 - released + released * made["release_mortality"][1])
    ypr = np.sum(survivorship(z) * of_total * landed * (1 - np.exp(-z)) / z)
    assert points["yield40"]["estimate"] / points["ssb40"]["estimate"] == pytest.approx(
        ypr / spr(z)
    )
    weights = np.exp(-z[:3]) * of_january[1:4]
    assert points["fbar40"]["estimate"] == pytest.approx(np.average((z - m)[1:4], weights=weights))


@pytest.mark.slow
@pytest.mark.parametrize("off", ["recruitment_deviations", "stock_recruit_scale"])
def test_a_fit_keeps_to_the_constraint_on_recruitment(tmp_path, off):
    made = made_up_file.fields() | {f"phase_{off}": -1}
    fit = otolith.fit(initialised(made_up_file.write(made, tmp_path), tmp_path)).required()
    estimates = {row["name"]: row["estimate"] for row in otolith.results(fit)["parameters"]}
    h, s0 = estimates["recruitment.steepness"], estimates["recruitment.unfished"]
    m, ssb = made["natural_mortality"][-1], fit.series["ssb"].estimate
    eggs = made["maturity"] * made["weights"][1]
    r0 = s0 / np.sum(survivorship(m) * eggs[-1] * np.exp(-made["spawning_time"] * m))
    own = fit.model.state(fit.at).stocks["stock"]
    parents = np.r_[np.sum((own.year.spawners(own.numbers) * eggs)[0, 1:]), ssb[:-1]]
    expected = 4 * h * r0 * parents / (s0 * (1 - h) + (5 * h - 1) * parents)
    deviations = np.log(own.recruits / expected)
    assert deviations.mean() == pytest.approx(0, abs=1e-5)
    assert (abs(deviations).max() < 1e-4) == (off == "recruitment_deviations")
