"""Stock-recruit curves against SAM's formulas, and their equilibria against closed forms."""

from types import SimpleNamespace

import numpy as np
import pytest
from model.cases import ROOT, Case, fit_of
from numpy import exp, log, sqrt
from numpy.testing import assert_allclose

import otolith
from otolith.config.init.sam_parameters import VECTORS
from otolith.config.init.start import new_config
from otolith.errors import InputError

# In SAM's parameters: the curve, values for them, and otolith's from those.
CURVES = {
    "logistic_hockey_stick": (
        lambda s, a, b, c: (
            (a * b * c * (1 + exp(-1 / c)))
            * (s / (b * c) - log((1 + exp((s - b) / (b * c))) / (1 + exp(-1 / c))))
        ),
        (3, 2e4, 0.3),
        lambda a, b, c: (a, 1 / b, c),
    ),
    "bent_hyperbola": (
        lambda s, a, b, c: b * (s + sqrt(a**2 + c**2 / 4) - sqrt((s - a) ** 2 + c**2 / 4)),
        (2e4, 1.5, 9e3),
        lambda a, b, c: (2 * b, 1 / a, c),
    ),
    "power": (lambda s, a, b: a * s ** (b / (1 + b)), (90, 1.4), lambda a, b: (a, b / (1 + b))),
    "power_above_one": (
        lambda s, a, b: a * s ** (1.0001 + b),
        (1, 0.2),
        lambda a, b: (a, 1.0001 + b),
    ),
    "shepherd": (
        lambda s, a, b, c: a * s / (1 + (s / b) ** c),
        (3, 2e4, 1.7),
        lambda a, b, c: (a, 1 / b, c),
    ),
    "deriso": (lambda s, a, b, c: a * s / (1 + b * c * s) ** c, (3, 4e-5, 1.7), lambda *same: same),
    "saila_lorda": (
        lambda s, a, b, c: a * s**c * exp(-b * s),
        (0.01, 4e-5, 1.7),
        lambda a, b, c: (a * b ** (1 - c), b, c),
    ),
    "sigmoidal_beverton_holt": (
        lambda s, a, b, c: a * s**c / (1 + b * s**c),
        (0.01, 1e-7, 1.7),
        lambda a, b, c: (a * b ** (1 / c - 1), b ** (1 / c), c),
    ),
}


def curve_of(settings):
    return Case("example", f"recruitment={{{settings}}}").model.stocks["stock"].recruitment.curve


@pytest.mark.parametrize("name", CURVES)
def test_curve_and_its_equilibrium(name):
    formula, theirs, converted = CURVES[name]
    curve, logs = curve_of(f"model: curve, curve: {name}"), list(log(converted(*theirs)))
    ssb, spr = np.geomspace(100, 2e5, 9), np.array([1.0, 2.0, 5.0])
    assert_allclose(exp(curve.log_recruits(logs, ssb)), formula(ssb, *theirs))

    recruits = curve.equilibrium(logs, spr)
    if name == "power_above_one":
        assert np.isnan(recruits).all()
        return
    assert_allclose(formula(recruits * spr, *theirs), recruits)
    assert (formula(1.01 * recruits * spr, *theirs) < 1.01 * recruits).all()


def test_with_depensation_the_equilibrium_is_the_upper_root_or_none():
    curve = curve_of("model: beverton_holt, depensation: hyperbolic")
    alpha, beta, delta = 3.0, 1e-4, 2e3
    # alpha spr S = (1 + beta S) (S + delta), at spr = 2; at 0.5 there is no root.
    upper = np.roots([beta, 1 + beta * delta - 2 * alpha, delta]).max()
    found = curve.equilibrium(list(log([alpha, beta, delta])), np.array([2.0, 0.5]))
    assert_allclose(found, [upper / 2, 0.0])


@pytest.mark.slow
def test_a_searched_equilibrium_has_the_standard_errors_of_the_formula():
    """Shepherd's curve at gamma = 1 is Beverton and Holt's."""
    exact = fit_of("example", "recruitment.model=beverton_holt")
    searched = fit_of("example", "recruitment={model: curve, curve: shepherd, gamma: 1}")
    for field in ("estimate", "log_se"):
        ours, theirs = (getattr(fit.series["depletion"], field) for fit in (searched, exact))
        assert_allclose(ours, theirs, rtol=1e-4)
    ours, theirs = otolith.refpoints(searched), otolith.refpoints(exact)
    for key in ("fmsy", "ssb_msy", "msy"):
        assert ours[key] == pytest.approx(theirs[key], rel=1e-4)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("model: curve", "must name one"),
        ("model: curve, curve: shepard", "shepherd"),
        ("model: ricker, form: steepness, depensation: logistic", "alpha_beta"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(InputError, match=message):
        curve_of(settings)


@pytest.mark.parametrize(
    ("code", "name"), list(zip((60, 63, 64, 65, 66, 67, 68, 69), CURVES, strict=True))
)
def test_init_converts_sams_parameters(code, name):
    _, theirs, converted = CURVES[name]
    translator = SimpleNamespace(recruitment_code=code, depensation=None, keyed={})
    found = {
        path[-1]: vector.natural(log(theirs))[keys[0]]
        for vector in VECTORS
        if vector.name == "rec_pars"
        for path, keys in vector.places(translator).items()
    }
    assert_allclose([found[key] for key in sorted(found)], converted(*theirs))


@pytest.mark.parametrize("case", ["nscod-sr63", "nsher-sr201", "nsher-sr402"])
def test_init_chooses_sams_curve(shared, tmp_path, case):
    stock, code = case.split("-")
    folder, path = shared / "stocks" / stock, tmp_path / "stock.yaml"
    path.write_text(new_config([folder], path, sam_config=folder / f"model_{code}.cfg").text)
    found = otolith.load(path).config.recruitment
    known = otolith.load(ROOT / f"tests/cases/sam-extensions/{case}.yaml").config.recruitment
    for key in ("model", "curve", "depensation"):
        assert getattr(found, key) == getattr(known, key)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ("model: curve, curve: power_above_one", "no equilibrium"),
        (
            "model: hockey_stick, beta: 4e-6, depensation: hyperbolic, depensation_ssb: 3e3",
            "collapse",
        ),
    ],
)
def test_msy_is_refused_where_there_is_none(settings, reason):
    points = otolith.refpoints(fit_of("example", f"recruitment={{{settings}}}"))
    assert reason in points["unsolved"]["fmsy"]
    assert points["f40"]["estimate"] > 0
