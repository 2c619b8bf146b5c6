# North Sea cod, much as ICES evaluated it in 2019 (WKNSMSE), on the assessment of 2017.
# The rule is run with the shortcut and then in full: 20,000 assessments. See docs/mse.md.
name: North Sea cod
config: nscod-stock.yaml
replicates: 1000
years: 20

operating:
  baseline:
    recruitment: {curve: hockey_stick, years: 1998+} # the low recruitment of recent times

assessment:
  method: shortcut
  error: {sd: 0.2, autocorrelation: 0.4}
  best_in_full: 1

rules:
  best_of_2019: {rule: {fbar: 0.38, trigger: 170000}}
