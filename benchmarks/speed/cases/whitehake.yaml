# White hake, as wham.R sets it up: random numbers at all ages, and logistic selectivity.
name: whitehake
preset: wham
data: {asap3: ../../../../shared/stocks/whitehake/ASAP_WHITEHAKE_.dat}
fbar_ages: 5-8
fleet_defaults: {selectivity: {form: logistic}}
# WHAM lets a limb become a step. Held at the usual 0.1, one would leave 0.0004 in a refit's nll.
survey_defaults: {selectivity: {form: logistic, knife_edge: 0.05}}
diagnostics: {osa: {counts: continuous}} # as WHAM treats a multinomial
