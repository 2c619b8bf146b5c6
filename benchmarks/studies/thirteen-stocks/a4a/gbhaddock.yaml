extends: defaults.yaml
data: {years: 1964-2016}
fleet_defaults:
  fishing:
    smooth: {terms: [{age: 6, year: {per_year: 0.5}, basis: thin_plate}]}
  edits: [{equal_to: 0, replace: 0.5}]
