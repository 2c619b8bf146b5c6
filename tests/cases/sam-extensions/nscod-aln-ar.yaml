# SAM's model_aln_ar.cfg for nscod.
extends: nscod-aln-id.yaml
name: nscod-aln-ar
surveys: {IBTS_Q3_gam: {at_age: {correlation: ar, distance: each}}}
