extends: ex1-m1.yaml
name: tweedie
bias_correction: {process: false, observation: false}
fleet_defaults: {composition: {distribution: tweedie}}
survey_defaults: {composition: {distribution: tweedie}}
