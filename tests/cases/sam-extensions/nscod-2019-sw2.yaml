# SAM's model_sw2.cfg for nscod-2019.
extends: nscod-2019.yaml
name: nscod-2019-sw2
biology: {stock_weight: {model: process, oldest_link: {}}}
