extends: ex1-m1.yaml
name: ex1-m2
fleet_defaults: {composition: {distribution: logistic_normal}}
survey_defaults: {composition: {distribution: logistic_normal}}
