extends: ex2-m5.yaml
name: ex2-m7
recruitment: {model: ricker, effects: {CPI: {lag: 1, acts_as: controlling}}}
