# The study's fourth WHAM model, which had the lowest AIC for every stock: survival errors and
# logistic-normal compositions. Each stock's file adds its selectivities.
preset: wham
fleet_defaults: {composition: {distribution: logistic_normal}}
survey_defaults: {composition: {distribution: logistic_normal}}
# The WHAM of early 2019 took SSB with the wrong one of the file's tables of weights.
data: {spawning_weight_from: fleet1}
