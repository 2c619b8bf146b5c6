# SAM's model_aln_us.cfg for nscod.
extends: nscod-aln-id.yaml
name: nscod-aln-us
surveys: {IBTS_Q3_gam: {at_age: {correlation: unstructured}}}
