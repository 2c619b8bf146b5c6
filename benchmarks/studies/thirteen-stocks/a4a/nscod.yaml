extends: defaults.yaml
data: {years: 1983-2016}
fleet_defaults:
  fishing:
    smooth: {terms: [{age: 4, year: {per_year: 0.5, plus: 0.5}}, {age: 5}]}
surveys:
  IBTS_Q1_gam: {catchability_smooth: {terms: [{age: 4}]}}
