extends: ex6-m2.yaml
name: ex6-m4
survival: {deviations: {}, with_recruitment: true}
