extends: defaults.yaml
fleet_defaults:
  fishing:
    smooth: {terms: [{age: 5, year: {per_year: 0.5}, basis: thin_plate}]}
  edits: [{equal_to: 0, replace: 0.2285}]
surveys:
  NEFSC_Spring: {edits: [{equal_to: 0, replace: 7.001}]}
  NEFSC_Fall: {edits: [{equal_to: 0, replace: 4.75002}]}
