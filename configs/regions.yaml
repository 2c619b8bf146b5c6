# Two stocks in two regions. Part of the northern stock winters in the south and returns to spawn.
name: regions
preset: wham
data:
  asap3: # each file is a region and the stock that spawns in it
    north: ../sample_data/regions/north.dat
    south: ../sample_data/regions/south.dat
fbar_ages: 3-5
accept_warnings: [unused/fbar_ages] # the data file names other ages
seasons: [3, 5, 4] # in months; fish move at the end of a season
survival: {deviations: null}
initial_numbers: {model: equilibrium}
stocks:
  north:
    movement:
      autumn: {origin: north, destination: south, seasons: 2} # its rate is estimated
      spring: {origin: south, destination: north, seasons: 1, forced: 1}
