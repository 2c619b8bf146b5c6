extends: ex6-m8.yaml
name: ex6-m13
survival: {deviations: {over_years: ar1, over_ages: ar1}, with_recruitment: true}
