extends: ex6-m8.yaml
name: ex6-m10
survival: {deviations: {}, with_recruitment: true}
