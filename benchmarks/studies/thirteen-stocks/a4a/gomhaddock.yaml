extends: defaults.yaml
fleet_defaults:
  fishing:
    smooth: {terms: [{age: 6, year: {per_year: 0.5}, basis: thin_plate}]}
  edits: [{equal_to: 0, replace: 0.05}]
surveys:
  NEFSC_Spring: {edits: [{equal_to: 0, replace: 4.95}]}
  NEFSC_Fall: {edits: [{equal_to: 0, replace: 6.49987}]}
