# SAM's model_gaps.cfg for nscod-2019, with the values that its run sets to NA.
extends: nscod-2019.yaml
name: nscod-2019-gaps
biology:
  stock_weight: {model: process, drop: [{years: 2018-2019}, {years: 1990-1994, ages: 1}]}
fleets:
  catch:
    at_age: {scaling: []}
    catch_weight: {model: process, oldest_link: {}, observation_sd: [2-6], drop: [{years: 1980}]}
