extends: defaults.yaml
fleet_defaults:
  fishing:
    smooth: {terms: [{age: 5, year: {per_year: 0.5}, basis: thin_plate}]}
