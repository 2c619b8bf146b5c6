extends: ex1-m2.yaml
name: ex1-m4
survival: {deviations: {}}
