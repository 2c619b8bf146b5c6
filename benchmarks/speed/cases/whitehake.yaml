# White hake, as wham.R sets it up: random numbers at all ages, and logistic selectivity.
name: whitehake
preset: wham
data: {asap3: ../../../../shared/stocks/whitehake/ASAP_WHITEHAKE_.dat}
fbar_ages: 5-8
fleet_defaults: {selectivity: {form: logistic}}
survey_defaults: {selectivity: {form: logistic}}
diagnostics: {osa: {counts: continuous}} # as WHAM treats a multinomial
