"""Small made-up stocks, their files, and ways to damage those."""

from dataclasses import fields, is_dataclass, replace

import numpy as np
from hypothesis import strategies as st

from otolith.data.lowestoft.find import find_lowestoft
from otolith.data.lowestoft.reader import load_lowestoft
from otolith.data.stock import BiologyData, FleetData, Samples, StockData, SurveyData

AWKWARD_NAMES = ["IBTS Q1", "=cmd()", "2005 survey", "Færøerne, vår", "a;b", "調査 #2", "'-x", "NA"]
seeds = st.integers(0, 2**32 - 1)
survey_names = st.lists(st.sampled_from(AWKWARD_NAMES), min_size=1, max_size=3, unique=True)


def _frame(rng):
    years = np.arange(1990, 1990 + rng.integers(4, 8))
    ages = np.arange(1, 1 + rng.integers(2, 6))
    return years, ages, lambda high=1.0: high * rng.uniform(0.01, 1, (len(years), len(ages)))


def lowestoft_stock(seed, names=("IBTS Q1", "Eggs")):
    """What Lowestoft files can hold. The second survey is an aggregate index."""
    rng = np.random.default_rng(seed)
    years, ages, table = _frame(rng)
    ages = ages + rng.integers(-1, 3)
    span, all_ages = (int(years[0]), int(years[-1])), (int(ages[0]), int(ages[-1]))
    weight = table(9)
    stock = BiologyData(
        name="stock",
        natural_mortality=table(),
        maturity=table(),
        stock_weight=weight,
        spawning_weight=weight,
        f_before_spawning=table(),
        m_before_spawning=table(),
    )
    fleets = {}
    for name in [["catch"], ["A", "B"]][rng.integers(2)]:
        catch = table(1e7) * rng.choice([1, 1, 1, 0, np.nan], weight.shape)
        weights, landed = [table(9) for _ in range(3)], table()
        for values in catch, *weights:
            values[-1] = np.nan
        landed[-1] = 1
        fleets[name] = FleetData(
            name=name,
            region="stock",
            years=(span[0], span[1] - 1),
            ages=all_ages,
            at_age=catch,
            weight=weights[0],
            landed_fraction=landed,
            landing_weight=weights[1],
            discard_weight=weights[2],
        )
    surveys = {}
    for number, name in enumerate(names):
        index = table(1e-5)
        index[0], index[:, 0], index[2, -1] = np.nan, np.nan, np.nan
        common = {"name": name, "region": "stock", "years": (span[0] + 1, span[1])}
        aged = {"ages": (all_ages[0] + 1, all_ages[1]), "at_age": index}
        summed = {"ages": all_ages, "total": index[:, -1], "total_units": "biomass"}
        surveys[name] = SurveyData(
            **common, **(summed if number == 1 else aged), time=rng.uniform()
        )
    return StockData(
        years=years, ages=ages, stocks={"stock": stock}, fleets=fleets, surveys=surveys
    )


def asap_stock(seed, names=("Spring", "Fall"), regions=("stock",)):
    """What ASAP3 files can hold. The second fleet releases fish."""
    rng = np.random.default_rng(seed)
    years, ages, table = _frame(rng)
    stocks, fleets, surveys = {}, {}, {}

    def sampled(name, region, weight):
        at_age, total = table(), table(1e4)[:, 0]
        at_age[1], total[2] = np.nan, np.nan
        return {
            "name": name if len(regions) == 1 else f"{region} {name}",
            "region": region,
            "years": (int(years[0]), int(years[-1])),
            "ages": (1, int(ages[-1])),
            "at_age": at_age,
            "total": total,
            "total_units": "biomass",
            "cv": table()[:, 0],
            "sample_size": table(200)[:, 0],
            "weight": weight,
        }

    for region in regions:
        time = np.full_like(table(), rng.uniform())
        stocks[region] = BiologyData(
            name=region,
            natural_mortality=table(),
            maturity=table(),
            stock_weight=table(9),
            spawning_weight=table(9),
            f_before_spawning=time,
            m_before_spawning=time,
        )
        for name, released in ("trawl", 0 * time), ("anglers", table()):
            landed, dead = table(9), table(9)
            killed = 1 - released + 0.25 * released
            fleet = FleetData(
                **sampled(name, region, landed),
                landed_fraction=(1 - released) / killed,
                landing_weight=landed,
                discard_weight=dead,
            )
            if released.any():
                discards = Samples(**sampled(f"{name} discards", region, dead))
                fleet = replace(fleet, killed_fraction=killed, discards=discards)
            fleets[fleet.name] = fleet
        for number, name in enumerate(names):
            given = sampled(name, region, table(9)) | {"ages": (2, int(ages[-1]))}
            given |= {"at_age": None, "sample_size": None} if number == 1 else {}
            given |= {"at_age_units": "biomass", "total_units": "numbers"} if number == 2 else {}
            surveys[given["name"]] = SurveyData(**given, time=None if number else rng.uniform())
    return StockData(years=years, ages=ages, stocks=stocks, fleets=fleets, surveys=surveys)


def save(written, folder):
    for name, text in written.files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def load_folder(folder, **changes):
    return load_lowestoft(**find_lowestoft(folder).arguments | changes)


def edit_line(path, number, change):
    lines = path.read_text(encoding="utf-8").split("\n")
    lines[number - 1] = change(lines[number - 1])
    path.write_text("\n".join(lines), encoding="utf-8")


NOT_VALUES = {"location", "origins", "stated", "files", "notices"}


def assert_same(a, b, where="data", rtol=0.0):
    """Equal in every field, but for where they were read from."""
    if is_dataclass(a) and is_dataclass(b):
        for name in {field.name for field in fields(a)} - NOT_VALUES:
            assert_same(getattr(a, name), getattr(b, name), f"{where}.{name}", rtol)
    elif isinstance(a, dict):
        assert list(a) == list(b), where
        for key in a:
            assert_same(a[key], b[key], f"{where}[{key}]", rtol)
    elif isinstance(a, np.ndarray | float) and b is not None:
        np.testing.assert_allclose(a, b, rtol=rtol, err_msg=where, strict=True)
    else:
        assert a == b, where


_JUNK = [
    "",
    "x",
    "-3",
    "0",
    "1e999",
    "NaN",
    "NA",
    "9" * 30,
    "0.5",
    "1,5",
    '"',
    "#",
    "\n",
    "1 1",
    "\0",
]


@st.composite
def damaged(draw, text):
    """The text with a few lines lost, doubled or cut short, or with junk for a value."""
    lines = text.split("\n")
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(lines) - 1))
        how = draw(st.sampled_from(["lose", "double", "end", "junk", "junk", "junk"]))
        if how == "junk":
            separator = "," if "," in lines[at] else " "
            cells = lines[at].split(separator)
            cells[draw(st.integers(0, len(cells) - 1))] = draw(st.sampled_from(_JUNK))
            lines[at] = separator.join(cells)
        elif how == "end":
            lines = [*lines[:at], lines[at][: len(lines[at]) // 2]]
        else:
            lines[at : at + 1] = [""] if how == "lose" else [lines[at]] * 2
    return "\n".join(lines)
