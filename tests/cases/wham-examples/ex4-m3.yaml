extends: ex4-m1.yaml
name: ex4-m3
fleets:
  fleet1:
    selectivity:
      deviations: {over_years: ar1, over_ages: ar1}
