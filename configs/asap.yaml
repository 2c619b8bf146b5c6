# Statistical catch at age, as in ASAP: free recruitments, exact survival and no random effects.
name: asap
preset: asap
data:
  asap3: ../sample_data/asap/stock.dat
fbar_ages: 5-7
accept_warnings: [unused/fbar_ages] # the data file names other ages
fleets:
  fishery:
    selectivity:
      form: logistic
      blocks:
        recent: {years: 2007+} # a second curve for these years
