extends: ex6-m8.yaml
name: ex6-m11
survival: {deviations: {over_ages: ar1}, with_recruitment: true}
