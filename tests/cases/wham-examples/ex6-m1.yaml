extends: ex6-m2.yaml
name: ex6-m1
recruitment: {model: fixed_effects}
