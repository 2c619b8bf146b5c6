extends: defaults.yaml
fleet_defaults:
  fishing:
    smooth: {terms: [{age: 4, year: {per_year: 0.5, plus: 0.5}}, {age: 5}]}
surveys:
  NEFSC_Spring:
    edits: [{equal_to: 0, replace: 1}]
    catchability_smooth: {terms: [{age: 4}]}
  NEFSC_Fall: {edits: [{equal_to: 0, replace: 1}]}
