# The base of the process-error models of Liljestrand (2023, chapter 2). The letters say whether
# recruitment, survival and selectivity are Random effects, Fixed effects or Constant.
name: RRR
preset: wham
data:
  asap3: ../../sample_data/asap/stock.dat
fbar_ages: 7-9
accept_warnings: [unused/fbar_ages] # the data file names other ages
bias_correction: {process: true, observation: true}
survival: # one correlation over years serves recruitment and survival
  deviations: {over_years: ar1}
  with_recruitment: true
fleet_defaults:
  selectivity:
    form: by_age
    by_age: {fixed: {7+: 1}}
    deviations: {over_years: ar1, groups: all} # `groups: each` gives every age its own series
survey_defaults:
  selectivity: {form: by_age, by_age: {fixed: {5+: 1}}}
