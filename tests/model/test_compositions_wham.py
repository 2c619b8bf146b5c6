"""The catch compositions of the WHAM references, at WHAM's own estimates."""

import json

import numpy as np
import pytest

from otolith.data.asap.reader import load_asap
from otolith.model import compositions

CASES = {
    "full-multinomial": ("multinomial", "missing"),
    "dir-mult": ("dirichlet_multinomial", "missing"),
    "dirichlet-miss0": ("dirichlet", "missing"),
    "dirichlet-pool0": ("dirichlet", "pooled"),
    "base": ("logistic_normal", "missing"),
    "logistic-normal-ar1-miss0": ("logistic_normal_ar1", "missing"),
    "mvtweedie": ("tweedie", "missing"),
}
ROLES = {
    "log_phi.fleet1": "dispersion",
    "log_sigma_comp.fleet1": "dispersion",
    "logit_rho_comp.fleet1": "correlation",
    "logit_power.fleet1": "power",
}


@pytest.mark.parametrize("case", CASES)
def test_catch_composition_matches_wham(case, shared):
    reference = json.loads((shared / f"reference/wham/snemayt-{case}.json").read_text())
    data = load_asap({"sne": shared / "stocks/wham-snemayt/ex1_SNEMAYT.dat"})
    (fleet,), (stock,) = data.fleets.values(), data.stocks.values()
    f = np.array(reference["f_at_age"])
    z = f + stock.natural_mortality
    catch = np.array(reference["numbers_at_age"]) * f / z * -np.expm1(-z)
    predicted, observed = (x / x.sum(axis=1, keepdims=True) for x in (catch, fleet.at_age))
    name, zeros = CASES[case]
    family = compositions.find()[name](predicted > 0, zeros)
    estimates = {ROLES.get(p["name"]): p["estimate"] for p in reference["parameters"]}
    roles = family.parameters(fleet.sample_size)
    values = {role: scale.natural(estimates[role]) for role, (scale, _) in roles.items()}
    nll = family.nll(predicted, values, family.prepare(observed, fleet.sample_size))
    assert nll == pytest.approx(reference["nll_components"]["composition.fleet1"], abs=1e-5)
