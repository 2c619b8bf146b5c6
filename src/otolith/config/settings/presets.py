"""The presets. Each is only a set of defaults, in the config's own keys."""

from typing import Any

_AT_AGE = {"observed_as": "at_age"}
_AS_TOTAL = {"observed_as": "total", "composition": {"distribution": "multinomial"}}
_SEPARABLE = {
    "fleet_defaults": {**_AS_TOTAL, "fishing": {"model": "separable"}},
    "survey_defaults": {**_AS_TOTAL, "selectivity": {"form": "logistic"}},
}

PRESETS: dict[str, dict[str, Any]] = {
    "sam": {
        "recruitment": {"model": "random_walk"},
        "initial_numbers": {"numbers": {"random": True}},
        "fleet_defaults": {**_AT_AGE, "fishing": {"model": "at_age"}},
        "survey_defaults": _AT_AGE,
        "diagnostics": {"retro": {"definition": "own_years"}},
    },
    "wham": {"recruitment": {"model": "mean"}, **_SEPARABLE},
    "asap": {
        "recruitment": {"model": "fixed_effects"},
        "survival": {"deviations": None},
        **_SEPARABLE,
    },
    "a4a": {
        "recruitment": {"model": "smooth", "smooth": {"terms": [{"year": "each"}]}},
        "survival": {"deviations": None},
        "initial_numbers": {"model": "smooth", "smooth": {"terms": [{"age": 3}]}},
        "fleet_defaults": {
            **_AT_AGE,
            "at_age": {"sd_smooth": {"terms": [{"age": 3}]}},
            "fishing": {
                "model": "smooth",
                "smooth": {"terms": [{"age": 4}, {"year": 12}, {"age": 3, "year": 5}]},
            },
        },
        "survey_defaults": {**_AT_AGE, "catchability_smooth": {"terms": [{"age": 3}]}},
    },
}
