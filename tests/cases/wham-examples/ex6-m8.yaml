extends: ex6-m2.yaml
name: ex6-m8
recruitment: {effects: {GSI: {lag: 1, acts_as: limiting}}}
