import shutil
from dataclasses import replace

import numpy as np
import pytest

from otolith.config.init.asap import add_asap_settings
from otolith.config.init.draft import Draft
from otolith.config.init.start import new_config
from otolith.config.load import load
from otolith.config.settings.presets import PRESETS
from otolith.data.asap.file import read_asap
from otolith.data.asap.reader import load_asap
from otolith.data.tabular.tidy_writer import write_tidy
from otolith.errors import InputError


@pytest.fixture
def init(tmp_path):
    """Writes a config in a folder of its own, and loads it."""

    def started(*sources, **options):
        output = tmp_path / "new/stock.yaml"
        new = new_config(sources, output, **options)
        output.parent.mkdir(exist_ok=True)
        output.write_text(new.text, "utf-8")
        return load(output), "\n".join(map(str, new.notices))

    return started


@pytest.fixture
def files(folder):
    for name, value in {"cw": 2, "sw": 1.5, "mo": 1, "nm": 0.2, "pf": 0, "pm": 0}.items():
        (folder / f"{name}.dat").write_text(f"t\n1 1\n2000 2005\n1 4\n3\n{value}\n")
    return folder


@pytest.fixture
def translate(init, files):
    def translated(text):
        (files / "model.cfg").write_text("$minAge\n1\n" + text.replace("|", "\n"))
        stock, notices = init(files, sam_config=files / "model.cfg")
        return stock.config, notices

    return translated


@pytest.mark.parametrize("preset", PRESETS)
def test_any_preset_on_lowestoft_and_tidy_files(init, files, catch, preset):
    stock, _ = init(files, preset=preset)
    assert stock.config.data.lowestoft.catch_numbers == "../cn.dat"
    (text,) = write_tidy(stock.data).files.values()
    (files / "new/tidy.csv").write_text(text)
    tidy, _ = init(files / "new/tidy.csv", preset=preset)
    assert tidy.config.preset == preset
    np.testing.assert_array_equal(tidy.data.fleets["catch"].at_age, catch)


@pytest.mark.parametrize("name", ["a: [b] # c", "null", "*x &y", 'it\'s "ø"', "Q1, {x}"])
def test_a_name_stays_text(translate, files, name):
    surveys = files / "survey.dat"
    surveys.write_text(surveys.read_text().replace("Spring", f"{name} "), "utf-8")
    config, _ = translate("$obsCorStruct|ID ID AR ID")
    assert list(config.surveys.values())[1].at_age.correlation == "ar"


def test_keys_become_groups_and_shares(translate):
    config, notices = translate(
        "$keyVarObs|0 1 0 1|2 2 3 -1|3 4 4 -1|2 -1 -1 -1|"
        "$keyLogFpar|-1 -1 -1 -1|0 1 2 -1|-1 3 3 -1|4 -1 -1 -1|$keyVarLogN|0 0 1 1"
    )
    assert config.fleets["catch"].at_age.sd.groups == [[1, 3], [2, 4]]
    ibts, spring, eggs = config.surveys.values()
    assert ibts.at_age.sd.share == {"1-2": "sd2", "3": "sd3"}
    assert (spring.at_age.sd.share, eggs.total.sd.share) == ({"1": "sd3"}, "sd2")
    assert (ibts.catchability.groups, spring.catchability.fixed) == ("each", {"1": 1})
    assert config.survival.deviations.sd.share == {"2": config.recruitment.deviations.sd.share}
    assert notices == ""


def test_options_that_no_reference_case_has(translate):
    config, _ = translate(
        "$corFlag|4|$stockRecruitmentModelCode|3|$constRecBreaks|2002|$logNMeanAssumption|1 1|"
        "$maxAgePlusGroup|1 1 0 0|$keyBiomassTreat|-1 -1 -1 5|$fracMixN|0.1|"
        "$noScaledYears|2|$keyScaledYears|2001 2002|$keyParScaledYA|0 0 1 1|0 0 -1 -1"
    )
    fleet = config.fleets["catch"]
    walk = fleet.fishing.deviations
    assert (walk.over_ages, walk.age_correlation.fixed) == ("compound", 0.99)
    assert config.recruitment.mean.groups == ["2001-2002", "2003+"]
    assert config.bias_correction.process
    assert [survey.plus_group for survey in config.surveys.values()] == [True, None, None]
    assert config.surveys["Eggs"].measures == "biomass"
    assert (
        config.survival.deviations.heavy_tails == config.recruitment.deviations.heavy_tails == 0.1
    )
    scalings = [(part.years, part.ages, part.factor.groups) for part in fleet.at_age.scaling]
    assert scalings == [("2001-2002", "1-2", "all"), (2001, "3-4", None)]


@pytest.mark.parametrize(
    "text",
    [
        "$stockRecruitmentModelCode|90",
        "$logNMeanAssumption|2 0",
        "$newKey|1",
    ],
)
def test_what_cannot_be_translated_is_named(translate, text):
    assert f"line 3: {text[1:].partition('|')[0]}: " in translate(text)[1]


@pytest.mark.parametrize(
    "text",
    [
        "$keyVarObs|0 0 0 0|1 1 1 -1",
        "$keyVarObs|0 0 0 0|1 1 -1 -1|1 1 1 -1|2 -1 -1 -1",
        "$keyVarLogN|0 1",
        "$maxAge|9",
        "$fbarRange|two 3",
        "$obsCorStruct|XX",
        "$obsLikelihoodFlag|XX",
        "$keyXtraSd|1 2001 2",
        "$matureModel|3",
    ],
)
def test_a_cfg_that_does_not_fit_the_data_is_refused_at_its_line(translate, text):
    with pytest.raises(InputError, match=r"model\.cfg, line 3: "):
        translate(text)


@pytest.mark.parametrize("stock", ["wbss", "wbss-split"])
def test_a_cfg_with_one_fleet_takes_the_total_catch(init, shared, tmp_path, stock):
    (tmp_path / "one.cfg").write_text("$minAge\n0\n$corFlag\n2\n")
    loaded, _ = init(shared / "stocks" / stock, sam_config=tmp_path / "one.cfg")
    assert loaded.data.fleets["catch"].at_age[0, 0] == 118958


@pytest.mark.slow
def test_every_asap_file_gives_a_config_that_loads(init, shared):
    files = shared.glob("stocks/**/*.[dD][aA][tT]")
    paths = [path for path in files if b"-23456" in path.read_bytes()]
    assert len(paths) >= 36
    for path in paths:
        stock, notices = init(path)
        assert "Used: " in notices and "Left unused: " in notices
        assert not [notice for notice in stock.notices if "no effect" in notice.cause]


@pytest.mark.slow
def test_every_cfg_gives_a_config_that_loads(init, shared):
    paths = sorted(shared.glob("stocks/**/model.cfg"))
    assert len(paths) >= 20
    for path in paths:
        stock, _ = init(path.parent, sam_config=path)
        assert stock.data.surveys, path


def test_month_zero_gets_a_time_aloud(init, shared, tmp_path):
    path = shared / "stocks/iceherring/ASAP_ICEherring_.dat"
    stock, notices = init(path, preset="sam", first_age=3)
    assert (stock.data.surveys["Acoustic"].time, stock.data.ages[0]) == (0, 3)
    assert stock.data.surveys["Acoustic"].ages == (3, 10)
    assert "ASSUMED" in notices and "ASSUMED" in stock.path.read_text()
    with pytest.raises(InputError, match="Give its time"):
        load(stock.path, ["surveys.Acoustic.time=null"])


def test_a_region_for_each_asap_file(init, shared, tmp_path):
    for name in ("north", "south"):
        shutil.copy(shared / f"stocks/bsb/{name}.dat", tmp_path)
    stock, _ = init(tmp_path / "north.dat", tmp_path / "south.dat", preset="asap")
    assert list(stock.config.stocks) == ["north", "south"]
    assert stock.config.stocks["south"].recruitment.penalty is not None
    _, notices = init(tmp_path / "north.dat", tmp_path / "south.dat")
    assert "'south REC CPA' to fleet -2" in notices


def test_asap_blocks_fixed_values_links_and_lambdas(shared):
    path = shared / "stocks/gomcod/GOMCOD_ASAP.dat"
    file, draft = read_asap(path), Draft({"preset": "wham"})
    file["index_fleet"][file.used_indices[0]] = 1
    file["lambda_catch"][0] = 2
    file["block_of_year"][0] = [1] * 5 + [3] * 5 + [1] * (int(file["n_years"]) - 10)
    file["block_selectivity"][2, 9, :2] = 2.5, -1
    add_asap_settings(draft, [file], load_asap({"stock": path}, first_age=0))
    fleet = draft.settings["fleets"]["Catch"]
    block = {"years": "1987-1991", "form": "logistic", "a50": 1.5}
    assert fleet["selectivity"] == {"form": "logistic", "blocks": {"block3": block}}
    assert fleet["edits"] == [{"of": "total", "weight": 2}]
    assert draft.settings["surveys"]["NEFSCspring"]["selectivity"] == {"same_as": "Catch"}
    assert "block(s) 2, in no year" in draft.notices[-1].cause


def test_discards_are_fitted_as_the_landings_but_not_edited_with_them(stock):
    data = stock().data
    fleet = data.fleets["catch"]
    data = replace(data, fleets={"catch": replace(fleet, discards=fleet)})
    text = "fleet_defaults: {at_age: {sd: 0.3}, edits: [{years: 2000, drop: true}]}\n"
    loaded = stock(text, "fleets.catch.discards.at_age.correlation=ar", data=data)
    at_age = loaded.config.fleets["catch"].discards.at_age
    assert (at_age.sd.fixed, at_age.correlation) == (0.3, "ar")
    assert loaded.data.fleets["catch"].discards.at_age[0, 0] == 101


def test_a_fleet_takes_every_age_at_which_it_has_catch(init, shared):
    stock, notices = init(shared / "stocks/plaice/ASAP_PLAICE_.dat")
    assert stock.data.fleets["fleet1"].ages == (1, 11)
    assert "the ages of 'fleet1', by 1-11" in notices
    narrow = load(stock.path, ["fleets.fleet1.ages=null"])
    assert any("catch at others" in notice.cause for notice in narrow.notices)
