"""Extra sds, log ratios, known covariances, catch totals, the first year, and F before spawning."""

import numpy as np
import pytest
from model.cases import Case
from scipy import stats

import otolith
from otolith.data.written import format_rows
from otolith.errors import InputError
from otolith.model.simulate import draw_states

SPRING = "surveys.spring"
CORRELATION = (-0.4) ** abs(np.subtract.outer(range(6), range(6)))


def residuals_of(case, name):
    fitted = case.fitted(name)
    return np.log(fitted.observed / fitted.predicted)


def matrices(folder, action, matrix):
    """An edit with this matrix for the spring survey's years, but for NA in the first."""
    rows = format_rows(np.vstack([np.nan * matrix, *[matrix] * 36]))
    (folder / "matrices.dat").write_text("\n".join(rows))
    return f"{SPRING}.edits=[{{{action}: '{folder / 'matrices.dat'}'}}]"


@pytest.mark.parametrize(
    ("action", "sd", "scale"),
    [("correlations", 1, 0.5), ("covariances", 0.3, 1), ("relative_covariances", 0.3, 0.5)],
)
def test_known_matrices_replace_the_correlation(tmp_path, action, sd, scale):
    edit = matrices(tmp_path, action, sd**2 * CORRELATION)
    case = Case("example", edit, f"{SPRING}.at_age={{sd: 0.5, correlation: none}}")
    r = residuals_of(case, "index.spring")
    later = stats.multivariate_normal(cov=(sd * scale) ** 2 * CORRELATION).logpdf(r[1:]).sum()
    assert case.terms["index.spring"] == pytest.approx(
        -later - stats.norm(0, 0.5).logpdf(r[0]).sum()
    )
    rng, observation = np.random.default_rng(0), case.observation("index.spring")
    drawn = np.concatenate(
        [
            observation.draw(case.state, rng)[1:] / case.fitted("index.spring").predicted[1:]
            for _ in range(100)
        ]
    )
    assert np.cov(np.log(drawn).T) / (sd * scale) ** 2 == pytest.approx(CORRELATION, abs=0.08)


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        (2 * np.eye(6), "line 7: The matrix of 1989 is not of correlations"),
        (np.tri(6), "not symmetric"),
        (np.ones((6, 6)), "not positive definite"),
        (np.eye(5), "need 222 rows of 6"),
    ],
)
def test_a_bad_matrix_is_refused(tmp_path, matrix, words):
    with pytest.raises(InputError, match=words):
        Case("example", matrices(tmp_path, "correlations", matrix))


def test_the_first_extra_sd_counts_and_a_weight_comes_before_it():
    extra = "[{years: 2000-2002, ages: 1, factor: 2}, {years: 2000, factor: 3}]"
    edit = f"{SPRING}.edits=[{{years: 2002, weight: 4}}]"
    case = Case("example", f"{SPRING}.at_age={{sd: 0.5, extra_sd: {extra}}}", edit)
    expected = [[0.5, 0.5], [1, 1.5], [1, 0.5], [0.25, 0.25]]
    assert case.fitted("index.spring").sd[11:15, :2] == pytest.approx(np.array(expected))


def test_log_ratios_have_their_density_and_simulate_it():
    settings = "{distribution: log_ratios, correlation: none, sd: 0.2, total_sd: 0.1}"
    case = Case("example", f"{SPRING}.at_age={settings}")
    fitted, observation = case.fitted("index.spring"), case.observation("index.spring")

    def errors(numbers):
        r = np.log(numbers / fitted.predicted)
        return r[..., :-1] - r[..., -1:], np.log(numbers.sum(-1) / fitted.predicted.sum(-1))

    ratios, total = errors(fitted.observed)
    expected = stats.norm(0, 0.2).logpdf(ratios).sum() + stats.norm(0, 0.1).logpdf(total).sum()
    assert case.terms["index.spring"] == pytest.approx(-expected)
    rng = np.random.default_rng(0)
    drawn = np.array([observation.draw(case.state, rng) for _ in range(200)])
    assert [x.std() for x in errors(drawn)] == pytest.approx([0.2, 0.1], rel=0.03)
    assert np.log(drawn).std(axis=0).mean(axis=0) == pytest.approx(fitted.sd.mean(axis=0), rel=0.04)


def test_log_ratios_refuse_weights():
    edit = f"{SPRING}.edits=[{{years: 2002, weight: 4}}]"
    with pytest.raises(InputError, match="take no weights"):
        Case("example", f"{SPRING}.at_age.distribution=log_ratios", edit)


def test_an_expected_start_is_simulated_and_needs_random_numbers():
    held = "recruitment.deviations.sd=0.5", "survival.deviations.sd=0.1", "data.years=2019-2024"
    case, rng = Case("sam", "initial_numbers.expected=1000", *held), np.random.default_rng(0)
    sd = np.r_[0.5, [0.1] * 7]
    expected = stats.norm(np.log(1000), sd).logpdf(np.log(case.n[0])).sum()
    assert case.terms["initial_numbers.expected"] == pytest.approx(-expected)
    first = [case.model.state(draw_states(case.model, case.at, rng)).numbers[0] for _ in range(10)]
    assert stats.kstest((np.log(np.divide(first, 1000)) / sd).ravel(), "norm").pvalue > 0.01
    with pytest.raises(InputError, match="random effect"):
        Case("sam", "initial_numbers={expected: each, numbers: {random: false}}")


def test_a_fleets_own_f_before_spawning():
    case = Case("fleet-sum", "fleets.trawl.f_before_spawning=0.9")
    before, biology = (
        0.9 * case.state.f["trawl"] + 0.25 * (case.state.f["seine"] + case.m),
        case.biology,
    )
    ssb = (case.n * np.exp(-before) * biology.maturity * biology.stock_weight).sum(axis=1)
    assert case.series["ssb"] == pytest.approx(ssb)


@pytest.mark.slow
def test_advice_takes_a_fleets_own_f_before_spawning_as_it_would_the_stocks(example):
    fits = [
        otolith.fit(otolith.load(example, ["data.years=2010-2024", f"{key}.f_before_spawning=0.8"]))
        for key in ("fleets.catch", "data.lowestoft")
    ]
    own, of_stock = (otolith.project(fit)["scenarios"] for fit in fits)
    for name in own:
        assert own[name]["ssb"]["estimate"] == pytest.approx(of_stock[name]["ssb"]["estimate"])
    own, of_stock = (otolith.refpoints(fit)["f40"] for fit in fits)
    assert own == pytest.approx(of_stock)
