extends: ex4-m4.yaml
name: ex4-m8
fleets:
  fleet1:
    selectivity:
      deviations: {over_years: ar1, over_ages: ar1}
