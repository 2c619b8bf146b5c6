# SAM's model_swcwmo.cfg for nscod-2019.
extends: nscod-2019.yaml
name: nscod-2019-swcwmo
biology: {stock_weight: {model: process}, maturity: {model: process}}
fleets: {catch: {catch_weight: {model: process}}}
