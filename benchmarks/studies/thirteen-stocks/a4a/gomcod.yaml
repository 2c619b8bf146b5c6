extends: defaults.yaml
fleet_defaults:
  fishing:
    smooth:
      terms: [{age: 4, year: 17, basis: thin_plate}, {age: 6}]
  edits: [{equal_to: 0, replace: 0.1}]
surveys:
  NEFSC_Spring: {edits: [{equal_to: 0, replace: 3.99987}]}
  NEFSC_Fall: {edits: [{equal_to: 0, replace: 3.2}]}
  MADMF_Spring: {edits: [{equal_to: 0, replace: 1.75016}]}
