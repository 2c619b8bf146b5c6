extends: ex6-m8.yaml
name: ex6-m12
survival: {deviations: {over_years: ar1}, with_recruitment: true}
