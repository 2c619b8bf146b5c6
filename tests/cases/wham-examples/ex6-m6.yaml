extends: ex6-m2.yaml
name: ex6-m6
survival: {deviations: {over_years: ar1}, with_recruitment: true}
