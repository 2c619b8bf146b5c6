# FLa4a's defaults of November 2018. Each stock's file has the model of the retrospective analysis
# in the study's script, which replaces a source's zeros by half its smallest value. Most of those
# models lose one basis function in year for every two years that are peeled.
preset: a4a
initial_numbers: {smooth: {terms: [{age: 4}]}}
