# What `otolith init FILE.dat --preset asap` writes for all of the study's ASAP3 files, less the
# bounds on first-year F and catchability. Each stock's file adds the rest.
preset: asap
recruitment:
  model: beverton_holt
  form: steepness
  steepness: 1
  unfished_years: last
  lag: 1
  penalty: {cv: 0.5, constraint: sum_to_zero}
undetermined: hold
objective: {constants: omitted}
fleet_defaults:
  total: {offset: 1.0e-5}
  composition: {floor: 1.0e-15}
  fishing: {ceiling: {f: 5}}
  selectivity: &logistic {knife_edge: 0.02, a50: {phase: 2}, width: {start: 0.9, phase: 3}}
survey_defaults:
  composition: {floor: 1.0e-15}
  selectivity: *logistic
