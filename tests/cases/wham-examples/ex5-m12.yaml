extends: ex5-m9.yaml
name: ex5-m12
natural_mortality: {deviations: {over_years: ar1, over_ages: ar1}}
