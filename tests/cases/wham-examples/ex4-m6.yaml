extends: ex4-m4.yaml
name: ex4-m6
fleets:
  fleet1:
    selectivity:
      by_age: {groups: [1-3]}
      deviations: {over_years: constant, over_ages: ar1}
