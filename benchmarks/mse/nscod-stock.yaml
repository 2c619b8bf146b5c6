# The assessment and the forecast that nscod.yaml evaluates.
extends: ../../tests/cases/sam/nscod-2017.yaml
advice:
  reference_points:
    agreed: {blim: 107000, msy_btrigger: 150000}
  projection:
    recruitment: {model: lognormal, years: 1998+}
