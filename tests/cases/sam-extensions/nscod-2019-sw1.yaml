# SAM's model_sw1.cfg for nscod-2019.
extends: nscod-2019.yaml
name: nscod-2019-sw1
biology: {stock_weight: {model: process}}
