extends: defaults.yaml
fleet_defaults:
  fishing:
    smooth: {terms: [{age: 3, year: {per_year: 0.5, plus: 0}}, {age: 5}]}
  edits: [{equal_to: 0, replace: 0.0125}]
surveys:
  NEFSC_Spring: {catchability_smooth: {terms: [{age: 4}]}}
