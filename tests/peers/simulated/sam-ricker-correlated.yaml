extends: sam.yaml
recruitment: {model: ricker}
surveys:
  spring: {at_age: {correlation: ar}}
