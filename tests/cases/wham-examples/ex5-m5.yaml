extends: ex5-m1.yaml
name: ex5-m5
natural_mortality: {deviations: {over_years: ar1, groups: all}}
