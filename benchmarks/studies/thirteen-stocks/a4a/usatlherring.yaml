extends: defaults.yaml
data: {years: 1987-2014}
fleet_defaults:
  fishing:
    smooth: {terms: [{age: 3, year: 14}, {year: 3, ages: 1}]}
surveys:
  Spring NMFS BTS: {edits: [{equal_to: 0, replace: 0.005}]}
  Fall NMFS BTS: {edits: [{equal_to: 0, replace: 0.01}]}
