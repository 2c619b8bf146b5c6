# The settings of the EqSim reference for nscod. They are test values, and not those of ICES.
extends: ../sam/nscod.yaml
advice:
  eqsim:
    curves: [hockey_stick]
    blim: breakpoint
    ssb_log_sd: 0.2
    msy_btrigger: bpa
    average_years: {last: 10}
    samples: 500
    years: 100
    max_fbar: 1.0
    grid_points: 26
    spawning_mortality_of: previous_year # as in EqSim
    catch_booked_to: next_year # as in EqSim
