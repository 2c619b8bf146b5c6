extends: ex2-m1.yaml
name: ex2-m2
recruitment: {model: mean, effects: {CPI: {lag: 1, acts_as: controlling}}}
