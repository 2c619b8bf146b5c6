"""The sample data are what their script writes, and serve every preset through `init`."""

import json
import re
import runpy

import numpy as np
import pytest
from model.cases import ROOT

from otolith.assessment.fit import fit
from otolith.config.init.start import new_config
from otolith.config.load import load, load_with
from otolith.config.settings.presets import PRESETS

FOLDER = ROOT / "sample_data"
SCRIPT = runpy.run_path(str(FOLDER / "simulate.py"))
NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]?\d+)?")


@pytest.mark.slow
@pytest.mark.parametrize("stock", SCRIPT["STOCKS"])
def test_the_script_writes_these_files(stock):
    """Another machine may round the fourth figure the other way."""
    for name, text in SCRIPT["files"](stock).items():
        kept = (FOLDER / name).read_text(encoding="utf-8")
        assert NUMBER.sub("", kept) == NUMBER.sub("", text), name
        old, new = (np.array(NUMBER.findall(t), float) for t in (kept, text))
        np.testing.assert_allclose(old, new, rtol=2e-3, err_msg=name)


@pytest.mark.slow
@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("source", ["example", "asap/stock.dat"])
def test_either_format_serves_every_preset(tmp_path, source, preset):
    config = tmp_path / "stock.yaml"
    config.write_text(new_config([FOLDER / source], config, preset).text, encoding="utf-8")
    ssb = fit(load(config)).required().series["ssb"].estimate
    truth = json.loads((FOLDER / "truth" / f"{source.split('/')[0]}.json").read_text())
    assert np.median(abs(np.log(ssb / truth["ssb"]))) < 0.3


@pytest.mark.slow
def test_a_search_that_a_walk_in_m_leads_astray_is_made_again():
    """From the data's own start, the first search on this shorter stock ends with an sd of 2.6."""
    data, truth = SCRIPT["simulate"]("cpue", SCRIPT["with_cpue"](n_years=20, n_ages=12))
    fitted = fit(load_with(ROOT / "configs" / "fisch" / "EM1131.yaml", data=data)).required()
    np.testing.assert_allclose(fitted.series["ssb"].estimate, truth["ssb"], rtol=0.4)
