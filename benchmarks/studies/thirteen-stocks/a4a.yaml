# Smooth F and catchability, for any stock's data. Recruitment is shrunk to its mean, as in the
# 13-stock comparison, so that a year without surveys has an estimate.
preset: a4a
recruitment:
  model: mean
  smooth: null
  deviations: {penalised: true, sd: 0.668} # a CV of 0.75
