extends: ex4-m4.yaml
name: ex4-m5
fleets:
  fleet1:
    selectivity:
      deviations: {}
