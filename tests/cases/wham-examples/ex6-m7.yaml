extends: ex6-m2.yaml
name: ex6-m7
survival: {deviations: {over_years: ar1, over_ages: ar1}, with_recruitment: true}
