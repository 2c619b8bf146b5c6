extends: ex4-m1.yaml
name: ex4-m2
fleets:
  fleet1:
    selectivity:
      deviations: {}
