extends: defaults.yaml
initial_numbers:
  smooth:
    terms: [{age: 3}] # FLa4a's default of December 2018
recruitment:
  model: mean
  smooth: null
  deviations: {penalised: true, sd: 0.099751} # a CV of 0.1
fleet_defaults:
  fishing:
    smooth:
      terms: [{age: 4, year: {per_year: 0.5, plus: 7.5}}, {age: 4}]
