# SAM's model_aln_id.cfg for nscod.
extends: ../sam/nscod.yaml
name: nscod-aln-id
surveys: {IBTS_Q3_gam: {at_age: {distribution: log_ratios, sd: [2-3]}}}
