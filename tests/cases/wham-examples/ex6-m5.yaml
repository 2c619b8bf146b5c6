extends: ex6-m2.yaml
name: ex6-m5
survival: {deviations: {over_ages: ar1}, with_recruitment: true}
