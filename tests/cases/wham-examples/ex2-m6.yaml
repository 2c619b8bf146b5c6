extends: ex2-m5.yaml
name: ex2-m6
recruitment: {model: beverton_holt, effects: {CPI: {lag: 1, acts_as: controlling}}}
