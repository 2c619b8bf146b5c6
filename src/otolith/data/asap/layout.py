"""The fields of an ASAP3 file, in order. The reader and the writer both follow this list."""

from collections.abc import Mapping
from typing import NamedTuple

TEST_VALUE = -23456
FORMS = {1: "by_age", 2: "logistic", 3: "double_logistic"}
"""The selectivity that each code stands for."""


class FieldSpec(NamedTuple):
    name: str
    axes: str
    """Sizes by letter: Years, Ages, Fleets, Blocks, Indices, Weight matrices, Projection years."""
    title: str

    def shape(self, sizes: Mapping[str, int]) -> tuple[int, ...]:
        return tuple(
            sum(sizes[term] if term.isalpha() else int(term) for term in axis.split("+"))
            for axis in self.axes.split()
        )


SIZES = {
    "n_years": "Y",
    "n_ages": "A",
    "n_fleets": "F",
    "n_blocks": "B",
    "n_indices": "I",
    "n_weights": "W",
}

LAYOUT = tuple(
    FieldSpec(*spec)
    for spec in (
        ("n_years", "", "number of years"),
        ("first_year", "", "first year"),
        ("n_ages", "", "number of ages"),
        ("n_fleets", "", "number of fleets"),
        ("n_blocks", "", "number of selectivity blocks"),
        ("n_indices", "", "number of indices"),
        ("natural_mortality", "Y A", "natural mortality"),
        ("fecundity_option", "", "fecundity option"),
        ("spawning_time", "", "fraction of the year before spawning"),
        ("maturity", "Y A", "maturity"),
        ("n_weights", "", "number of weight matrices"),
        ("weights", "W Y A", "weight at age"),
        ("weight_pointers", "F+F+4", "weight pointers"),
        ("block_of_year", "F Y", "selectivity block of each year"),
        ("block_form", "B", "selectivity form of each block"),
        ("block_selectivity", "B A+6 4", "fleet selectivity"),
        ("fleet_first_age", "F", "first age of each fleet"),
        ("fleet_last_age", "F", "last age of each fleet"),
        ("fbar_ages", "2", "ages of mean F"),
        ("fbar_weighting", "", "weighting of mean F"),
        ("likelihood_constants", "", "switch for likelihood constants"),
        ("release_mortality", "F", "release mortality"),
        ("catch", "F Y A+1", "catch"),
        ("discards", "F Y A+1", "discards"),
        ("released", "F Y A", "proportion released"),
        ("index_units", "I", "units of each index"),
        ("index_composition_units", "I", "units of each index's proportions"),
        ("index_weight_pointer", "I", "weight pointer of each index"),
        ("index_month", "I", "month of each index"),
        ("index_fleet", "I", "fleet linked to each index"),
        ("index_form", "I", "selectivity form of each index"),
        ("index_first_age", "I", "first age of each index"),
        ("index_last_age", "I", "last age of each index"),
        ("use_index_composition", "I", "switch for each index's proportions"),
        ("use_index", "I", "switch for each index"),
        ("index_selectivity", "I A+6 4", "index selectivity"),
        ("index_data", "I Y A+4", "index data"),
        ("phase_first_f", "", "phase of first F"),
        ("phase_f_deviations", "", "phase of F deviations"),
        ("phase_recruitment_deviations", "", "phase of recruitment deviations"),
        ("phase_first_n", "", "phase of first-year numbers"),
        ("phase_first_q", "", "phase of first q"),
        ("phase_q_deviations", "", "phase of q deviations"),
        ("phase_stock_recruit_scale", "", "phase of the stock-recruit scale"),
        ("phase_steepness", "", "phase of steepness"),
        ("recruitment_cv", "Y", "recruitment CV"),
        ("lambda_index", "I", "lambda of each index"),
        ("lambda_catch", "F", "lambda of each catch"),
        ("lambda_discards", "F", "lambda of each fleet's discards"),
        ("catch_cv", "Y F", "catch CV"),
        ("discard_cv", "Y F", "discard CV"),
        ("catch_sample_size", "Y F", "catch sample size"),
        ("discard_sample_size", "Y F", "discard sample size"),
        ("lambda_first_f", "F", "lambda of first F"),
        ("cv_first_f", "F", "CV of first F"),
        ("lambda_f_deviations", "F", "lambda of F deviations"),
        ("cv_f_deviations", "F", "CV of F deviations"),
        ("lambda_first_n", "", "lambda of first-year numbers"),
        ("cv_first_n", "", "CV of first-year numbers"),
        ("lambda_recruitment_deviations", "", "lambda of recruitment deviations"),
        ("lambda_first_q", "I", "lambda of first q"),
        ("cv_first_q", "I", "CV of first q"),
        ("lambda_q_deviations", "I", "lambda of q deviations"),
        ("cv_q_deviations", "I", "CV of q deviations"),
        ("lambda_steepness", "", "lambda of steepness"),
        ("cv_steepness", "", "CV of steepness"),
        ("lambda_stock_recruit_scale", "", "lambda of the stock-recruit scale"),
        ("cv_stock_recruit_scale", "", "CV of the stock-recruit scale"),
        ("first_n_flag", "", "flag for first-year numbers"),
        ("guess_first_n", "A", "guess of first-year numbers"),
        ("guess_first_f", "F", "guess of first F"),
        ("guess_q", "I", "guess of q"),
        ("stock_recruit_scale_flag", "", "flag for the stock-recruit scale"),
        ("guess_stock_recruit_scale", "", "guess of the stock-recruit scale"),
        ("guess_steepness", "", "guess of steepness"),
        ("max_f", "", "maximum F"),
        ("ignore_guesses", "", "switch to ignore the guesses"),
        ("do_projections", "", "switch for projections"),
        ("directed_fleet", "F", "flag for each directed fleet"),
        ("final_projection_year", "", "final projection year"),
        ("projections", "P 5", "projection table"),
        ("do_mcmc", "", "switch for MCMC"),
        ("mcmc_year_option", "", "MCMC year option"),
        ("mcmc_draws", "", "MCMC draws"),
        ("mcmc_thinning", "", "MCMC thinning"),
        ("mcmc_seed", "", "MCMC seed"),
        ("agepro_option", "", "AGEPRO recruitment option"),
        ("agepro_first_year", "", "AGEPRO first year"),
        ("agepro_last_year", "", "AGEPRO last year"),
        ("export_flag", "", "export flag"),
        ("test_value", "", "test value"),
    )
)
TITLES = {spec.name: spec.title for spec in LAYOUT}
