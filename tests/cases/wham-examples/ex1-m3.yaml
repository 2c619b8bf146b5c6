extends: ex1-m1.yaml
name: ex1-m3
survival: {deviations: {}}
