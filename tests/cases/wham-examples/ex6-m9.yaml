extends: ex6-m8.yaml
name: ex6-m9
recruitment: {deviations: {over_years: ar1}}
