extends: ex5-m9.yaml
name: ex5-m11
natural_mortality: {deviations: {over_years: ar1, groups: all}}
