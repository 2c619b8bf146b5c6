extends: ex2-m1.yaml
name: ex2-m4
recruitment: {model: beverton_holt, effects: {CPI: {lag: 1, acts_as: limiting}}}
