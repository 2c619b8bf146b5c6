"""The assessments of a closed loop use the method of their config."""

import json

import pytest
from mse.plans import EXAMPLE, run

from otolith.assessment import reml


@pytest.mark.slow
def test_a_full_assessment_is_by_reml_if_the_config_is(tmp_path, monkeypatch):
    original, last_years = reml.restricted_optimum, set()

    def noted(search, ordinary):
        optimum = original(search, ordinary)
        assert optimum.converged
        last_years.add(search.model.data.years[-1])
        return optimum

    monkeypatch.setattr(reml, "restricted_optimum", noted)
    config = tmp_path / "stock.yaml"
    config.write_text(json.dumps({"extends": str(EXAMPLE), "reml": True}))
    run(tmp_path, config=str(config), assessment={"method": "full"}, years=2)
    assert len(last_years) > 1  # The real data, and at least one year more.
