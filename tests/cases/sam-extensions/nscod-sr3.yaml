# SAM's model_sr3.cfg for nscod.
extends: ../sam/nscod.yaml
name: nscod-sr3
recruitment: {model: mean, mean: {groups: [1963-1997, 1998+]}}
