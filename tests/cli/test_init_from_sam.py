"""`init` on SAM's fit to the sample stock, which data/r_files/make_fit.R made."""

from copy import deepcopy
from pathlib import Path

import numpy as np
import pytest
from cli.running import append, cli, edit_line
from data.r_writer import Attributed, plain, rdata, rds

import otolith
from otolith.data.r.file import read_r_file

SAVED = Path(__file__).parents[1] / "data/r_files/model.RData"
FIT = read_r_file(SAVED)["fit"]
SAM_NLL = FIT["opt"]["objective"].numbers[0]


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def changed(**parts):
    """The saved fit with some items of its parts replaced, or a whole part by None."""
    fit = deepcopy(plain(FIT))
    for name, items in parts.items():
        part = fit.value[name]
        if items is None:
            del fit.value[name]
        else:
            getattr(part, "value", part).update(items)
    return fit


def init(content, *options):
    Path("saved.RData").write_bytes(content)
    return cli("init", "saved.RData", *options)


def test_the_config_has_the_weights_and_constraints_and_sams_nll(example):
    ran = cli("init", SAVED)
    assert ran.code == 0 and ran.out.count(f"{SAM_NLL:.4f}"[:-1]) == 2
    stock = otolith.load("stock.yaml")
    config, (catch,) = stock.config, stock.data.fleets.values()
    np.testing.assert_equal(catch.at_age, otolith.load(example).data.fleets["catch"].at_age[20:])
    assert 0.5 <= catch.at_age_weighting.min() < catch.at_age_weighting.max() <= 2
    np.testing.assert_equal(stock.data.surveys["autumn"].at_age_variance[4:6, 0], [0.3, np.nan])
    assert config.survival.deviations.sd.fixed == pytest.approx(0.1)
    spring, autumn = (survey.at_age.sd.share for survey in config.surveys.values())
    assert spring == autumn is not None
    bound = config.fleets["catch"].fishing.deviations.age_correlation.upper
    assert bound == pytest.approx(np.tanh(0.2))


@pytest.mark.slow
def test_the_config_refits_and_takes_another_year():
    assert cli("init", SAVED).code == 0
    first = otolith.fit(otolith.load("stock.yaml")).required()
    assert first.nll == pytest.approx(SAM_NLL, abs=1e-4)

    folder = Path("stock-data")
    for path in folder.iterdir():
        lines = path.read_text().splitlines()
        if path.name != "survey.dat" and not path.name.endswith(("_autumn.dat", "_spring.dat")):
            append(path, lines[-1] + "\n")
        if path.name != "survey.dat" and "_" not in path.name:
            edit_line(path, 3, lambda years: [years[0], 2025])
    second = otolith.fit(otolith.load("stock.yaml")).required()
    assert second.series["catch"].years[-1] == 2025
    assert second.model.layout.theta.size == first.model.layout.theta.size


def test_a_year_without_its_row_of_weights_is_refused():
    assert cli("init", SAVED).code == 0
    weights = Path("stock-data/weights_catch.dat")
    weights.write_text("\n".join(weights.read_text().splitlines()[:-1]))
    with pytest.raises(otolith.InputError, match="needs 20 rows"):
        otolith.load("stock.yaml")


def test_forecasts_with_one_fit_attached_and_without_its_map():
    forecast = Attributed([], fit=changed(obj=None), **{"class": ("samforecast",)})
    ran = init(rds({"Fmsy": forecast, "zero": forecast}), "--json")
    assert ran.code == 0 and ran.json["sam"]["object"] == "saved$Fmsy"
    config = otolith.load("stock.yaml").config
    assert config.survival.deviations.sd.fixed == pytest.approx(0.1)
    assert config.surveys["spring"].at_age.sd.share


def test_one_of_several_fits_must_be_chosen():
    content = rdata(fit=changed(), old=changed(opt={"objective": SAM_NLL + 1}), notes=("x",))
    ran = init(content)
    assert ran.code == 2 and "2 different SAM fits: fit, old" in ran.err
    assert "Did you mean 'old'" in init(content, "--object", "olde").err
    assert "no SAM fit and no FLStock among: notes" in init(content, "--object", "notes").err
    assert not Path("stock.yaml").exists()
    ran = init(content, "--object", "old")
    assert ran.code == 1 and "off by a constant" in ran.err


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"conf": {"stockRecruitmentModelCode": 90}}, "no recruitment model 90"),
        ({"data": {"natMor": np.full((20, 8), 0.9)}}, "fitted values of"),
        ({"data": {"stockMeanWeight": np.ones((20, 8))}}, "the same, but not ssb"),
    ],
)
def test_a_difference_is_named(parts, words):
    ran = init(rdata(fit=changed(**parts)))
    assert ran.code == 1 and words in ran.err.partition("error:")[2]


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"opt": None}, "no finite objective"),
        ({"data": {"logobs": np.zeros(3)}}, "aux is missing"),
        ({"data": {"propMat": None}}, "propMat is missing"),
        ({"pl": {"logSdLogN": np.array([np.nan, 0])}}, "not a finite number"),
        ({"conf": {"maxAge": 1e6}}, "the limit is"),
    ],
)
def test_a_fit_that_is_not_whole_writes_nothing(parts, words):
    ran = init(rdata(fit=changed(**parts)))
    assert ran.code == 2 and words in ran.err and not Path("stock.yaml").exists()


def test_a_cfg_file_points_to_the_saved_fit(example):
    Path("model.cfg").write_text("$fbarRange\n3 6\n")
    ran = cli("init", example.parent, "--sam-config", "model.cfg")
    assert ran.code == 0 and "may be missing" in ran.err and "init model.RData" in ran.err
