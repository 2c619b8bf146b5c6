"""A small ASAP3 file with every penalty on, and parameters to go with it."""

import numpy as np
from asap.by_the_formulas import parameter_rows

from otolith.data.asap.layout import LAYOUT, TEST_VALUE

Y, A = 9, 5
SIZES = {"Y": Y, "A": A, "F": 2, "B": 4, "I": 3, "W": 3, "P": 0}


def fields():
    """The second fleet releases fish, the third block is unused, and the third index is linked."""
    rng = np.random.default_rng(3)
    made = {spec.name: rng.uniform(0.2, 0.9, spec.shape(SIZES)) for spec in LAYOUT}
    made |= {
        name: np.ones(x.shape) for name, x in made.items() if name.startswith(("phase", "use"))
    }
    made |= {"n_years": Y, "n_ages": A, "n_fleets": 2, "n_blocks": 4, "n_indices": 3}
    made |= {"first_year": 2001, "final_projection_year": 2000 + Y, "test_value": TEST_VALUE}
    made |= {"n_weights": 3, "weight_pointers": [1, 2, 2, 3, 3, 1, 2, 1], "fecundity_option": 0}
    made |= {"block_of_year": [[1] * 4 + [2] * 5, [4] * 6 + [2] * 3], "block_form": [1, 2, 1, 3]}
    made |= {"fleet_first_age": [1, 1], "fleet_last_age": [4, 5], "directed_fleet": [1, 1]}
    made |= {"fbar_ages": [2, 4], "fbar_weighting": 1, "likelihood_constants": 1}
    made |= {"index_units": [1, 2, 2], "index_composition_units": [2, 1, 2]}
    made |= {"index_weight_pointer": [1, 2, 3], "index_month": [0, -1, 7.5]}
    made |= {"index_fleet": [-1, -1, 2], "index_form": [1, 2, 2]}
    made |= {"index_first_age": [2, 1, 1], "index_last_age": [4, 5, 5]}
    made |= {"first_n_flag": 1, "stock_recruit_scale_flag": 0, "ignore_guesses": 0, "max_f": 0.3}
    made |= {"guess_stock_recruit_scale": 400, "guess_first_n": [300, 200, 100, 50, 40]}
    made["natural_mortality"] = made["natural_mortality"] / 3
    for name in ("block_selectivity", "index_selectivity"):
        made[name][:, :, 1] = 2
        made[name][:, [A, A + 2, A + 4], 0] = 2, 1.5, 4
    made["block_selectivity"][0, [0, 2], :2] = [0, -1], [1, -1]
    made["released"][0], made["discards"][0] = 0, 0
    made["released"][1, 0], made["released"][1, :, -1] = 0, 0
    for name in ("catch", "discards"):
        made[name][:, :, -1] *= 60
    made["discards"][1, 3, -1], made["catch"][0, 5, 1:-1] = 0, 0
    made["catch_sample_size"] *= 50
    made["discard_sample_size"] *= 20
    made["index_data"][:, :, 0] = 2001 + np.arange(Y)
    made["index_data"][:, :, -1] *= 40
    made["index_data"][0, [0, 4, 5], 1] = -999
    return {name: np.array(x, float) for name, x in made.items()}


def write(made, folder):
    path = folder / "stock.dat"
    tables = (np.atleast_1d(made[spec.name]) for spec in LAYOUT)
    rows = (row for table in tables for row in table.reshape(-1, table.shape[-1]))
    path.write_text("".join(" ".join(f"{x:.12g}" for x in row) + "\n" for row in rows))
    return path


def parameters(file):
    """Random where they are estimated and can matter, and otherwise at their guesses."""
    rng = np.random.default_rng(4)

    def shift(what, *shape):
        return rng.normal(0, 0.2, shape) * (file[f"phase_{what}"] > 0)

    def curves(kind, positions, matter):
        values = []
        for position in positions:
            rows = parameter_rows(int(file[f"{kind}_form"][position]), A)
            for row in rows:
                guess, phase = file[f"{kind}_selectivity"][position][row, :2]
                moves = phase > 0 and matter(position, row)
                values.append(guess * (rng.uniform(0.7, 1.1) if moves else 1))
        return values

    deviations = shift("recruitment_deviations", Y)
    n_observed = (file["index_data"][:, :, 1] > 0).sum(axis=1)
    return {
        "fleet_selectivity": curves("block", range(4), lambda block, _: block != 2),
        "index_selectivity": curves("index", range(3), lambda i, row: i == 1 or 1 <= row <= 3),
        "log_f_first": np.log(file["guess_first_f"]) + shift("first_f", 2),
        "log_f_steps": shift("f_deviations", 2, Y - 1),
        "log_recruit_devs": deviations - deviations.mean(),
        "log_n_first_devs": shift("first_n", A - 1),
        "log_q_first": np.log(file["guess_q"]) + shift("first_q", 3),
        "log_q_steps": [shift("q_deviations", n - 1) for n in n_observed],
        "log_scaler": np.log(file["guess_stock_recruit_scale"]) + shift("stock_recruit_scale", 1),
        "steepness": file["guess_steepness"] + shift("steepness", 1) / 10,
    }
