extends: ex5-m1.yaml
name: ex5-m9
natural_mortality: {model: estimated}
