extends: ex5-m1.yaml
name: ex5-m8
natural_mortality: {model: allometric}
