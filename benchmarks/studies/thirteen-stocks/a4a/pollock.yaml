extends: defaults.yaml
fleet_defaults:
  fishing:
    smooth: {terms: [{age: 6, year: {per_year: 0.5}, basis: thin_plate}]}
  edits: [{equal_to: 0, replace: 0.49}]
surveys:
  NEFSC_Spring: {edits: [{equal_to: 0, replace: 0.00170019}]}
  NEFSC_Fall: {edits: [{equal_to: 0, replace: 0.00084983}]}
