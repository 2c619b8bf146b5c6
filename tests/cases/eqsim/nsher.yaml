# The settings of the EqSim reference for nsher. They are test values, and not those of ICES.
extends: ../sam/nsher.yaml
advice:
  eqsim:
    curves: [ricker, hockey_stick, beverton_holt]
    lag: 1 # an autumn spawner, aged in winter rings
    blim: breakpoint
    ssb_log_sd: 0.2
    msy_btrigger: bpa
    average_years: {last: 10}
    samples: 500
    years: 100
    max_fbar: 0.75
    grid_points: 26
    spawning_mortality_of: previous_year # as in EqSim
    catch_booked_to: next_year # as in EqSim
