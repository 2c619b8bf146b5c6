extends: ex2-m1.yaml
name: ex2-m3
recruitment: {model: beverton_holt}
