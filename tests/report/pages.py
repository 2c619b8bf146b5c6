"""A stock with awkward names, and what a test needs to read of a page."""

import json
from html.parser import HTMLParser

import otolith

FLEET, SURVEY, TITLE = "<script>alert(1)</script>", r"_$\oops{$/../../up", "<b>Cod & $co$"


def awkward_stock(folder):
    """The sample stock's last years, with all the diagnostics at their smallest."""
    config = folder / "stock.yaml"
    otolith.init_example(config)
    surveys = folder / "survey.dat"
    surveys.write_text(surveys.read_text().replace("spring", SURVEY))
    files = {
        "catch_weight": "cw",
        "stock_weight": "sw",
        "maturity": "mo",
        "natural_mortality": "nm",
    }
    lowestoft = {key: f"{name}.dat" for key, name in (files | {"surveys": "survey"}).items()}
    settings = {
        "name": TITLE,
        "data": {
            "lowestoft": lowestoft | {"catch_numbers": {FLEET: "cn.dat"}},
            "years": "2005+",
            "units": {"numbers": "thousands", "biomass": "<i>t$"},
        },
        "fbar_ages": "3-6",
        "diagnostics": {
            "run": ["retro", "osa", "jitter", "self_test", "hindcast", "leave_out", "profile"],
            "retro": {"peels": 2},
            "jitter": {"replicates": 1},
            "self_test": {"replicates": 2},
            "hindcast": {"peels": 1},
            "profile": {"parameters": ["recruitment.deviations.sd"], "points": 3},
        },
        "advice": {
            "reference_points": {"agreed": {"fmsy": 0.25, "msy_btrigger": 12e4, "blim": 8e4}},
            "projection": {"scenarios": {FLEET: {"fbar": 0.2}, SURVEY: {"catch": 0}}},
            "ices": {"tac": 30000, "options": {FLEET: {"fbar": 0.1}}},
        },
    }
    config.write_text(json.dumps(settings, indent=1))
    return config


class Read(HTMLParser):
    """The tags, the words and the table rows of a page."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.rows, self.texts, self._open = set(), [], [], []
        self.feed(path.read_text("utf-8"))
        self.text = "\n".join(self.texts)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self._open.append(tag)
        if tag == "tr":
            self.rows.append([])
        if tag in ("td", "th"):
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        while self._open.pop() != tag:
            pass

    def handle_data(self, data):
        if "body" in self._open and "nav" not in self._open and data.strip():
            self.texts.append(data)
        if {"td", "th"} & set(self._open):
            self.rows[-1][-1] += data

    def row(self, first):
        """The rest of the first row that starts with this cell."""
        return next(row[1:] for row in self.rows if row[0] == first)


def value(cell):
    return float(cell.replace(",", ""))
