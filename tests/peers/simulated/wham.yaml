# WHAM with random numbers at all ages, logistic selectivities and multinomial compositions.
preset: wham
data:
  asap3: ../../../sample_data/asap/stock.dat
