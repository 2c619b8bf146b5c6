extends: ex5-m1.yaml
name: ex5-m3
natural_mortality: {effects: {GSI: {degree: 2}}}
