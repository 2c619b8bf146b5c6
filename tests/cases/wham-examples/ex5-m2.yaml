extends: ex5-m1.yaml
name: ex5-m2
natural_mortality: {effects: {GSI: {}}}
