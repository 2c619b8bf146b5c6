# The other models of the 13-stock study, on the stocks of thirteen-stocks.yaml. ASAP with
# ten-year blocks of selectivity is not among them.
name: Thirteen stocks, other models
peels: 7
withheld_years: 3
estimation:
  sam_constant_selectivity:
    set: {fleets: {catch: {fishing: {deviations: {age_correlation: 0.99999}}}}}
  a4a_separable: {}
  # Numbered as in the paper: 1 and 2 have no survival errors, and 1 and 3 are multinomial.
  wham_1:
    set:
      survival: &deterministic {deviations: null}
      fleet_defaults: &multinomial {composition: {distribution: multinomial}}
      survey_defaults: *multinomial
  wham_2: {set: {survival: *deterministic}}
  wham_3: {set: {fleet_defaults: *multinomial, survey_defaults: *multinomial}}
stocks:
  ccgomyt:
    config: ../../tests/cases/sam/ccgomyt.yaml
    estimation: &at_age [sam_constant_selectivity, a4a_separable]
    adjust:
      a4a_separable:
        config: thirteen-stocks/a4a/ccgomyt.yaml
        set:
          fleet_defaults:
            fishing: {smooth: {terms: [{age: 4}, {year: {per_year: 0.5, plus: 7.5}}]}}
  gbhaddock:
    config: ../../tests/cases/sam/gbhaddock.yaml
    estimation: *at_age
    adjust:
      a4a_separable:
        config: thirteen-stocks/a4a/gbhaddock.yaml
        set:
          fleet_defaults:
            fishing: {smooth: {terms: [{age: 5}, {year: {per_year: 0.5, plus: -1}}]}}
  gbwinter:
    config: thirteen-stocks/sam/gbwinter.yaml
    estimation: *at_age
    adjust:
      a4a_separable:
        config: thirteen-stocks/a4a/gbwinter.yaml
        set:
          fleet_defaults:
            fishing: {smooth: {terms: [{age: 5}, {year: {per_year: 0.5}}]}}
  gomcod:
    config: ../../tests/cases/sam/gomcod.yaml
    estimation: *at_age
    adjust:
      a4a_separable:
        config: thirteen-stocks/a4a/gomcod.yaml
        set:
          fleet_defaults:
            fishing: {smooth: {terms: [{age: 5}, {year: 17}]}}
  gomhaddock:
    config: ../../tests/cases/sam/gomhaddock.yaml
    estimation: *at_age
    adjust:
      a4a_separable:
        config: thirteen-stocks/a4a/gomhaddock.yaml
        set:
          fleet_defaults:
            fishing: {smooth: {terms: [{age: 5}, {year: {per_year: 0.5, plus: 0.5}}]}}
  iceherring: {config: ../../tests/cases/sam/iceherring.yaml, estimation: [sam_constant_selectivity]}
  iceherring_a4a:
    config: thirteen-stocks/a4a/iceherring.yaml
    estimation: [a4a_separable]
    adjust:
      a4a_separable:
        set:
          fleet_defaults:
            fishing: {smooth: {terms: [{age: 6}, {year: {per_year: 0.5, plus: 0.5}}]}}
  nscod:
    config: ../../tests/cases/sam/nscod-2017.yaml
    estimation: *at_age
    adjust:
      a4a_separable:
        config: thirteen-stocks/a4a/nscod.yaml
        set:
          fleet_defaults:
            fishing: {smooth: {terms: [{age: 5}, {year: 17}]}}
          surveys: {IBTS_Q1_gam: {catchability_smooth: {terms: [{age: 3}]}}}
  plaice:
    config: ../../tests/cases/sam/plaice.yaml
    estimation: *at_age
    adjust:
      a4a_separable:
        config: thirteen-stocks/a4a/plaice.yaml
        set:
          fleet_defaults:
            fishing: {smooth: {terms: [{age: 5}, {year: {per_year: 0.5}}]}}
  pollock: # by a slip, the published rho of the separable model is the tensor product's
    config: thirteen-stocks/sam/pollock.yaml
    estimation: *at_age
    adjust:
      a4a_separable:
        config: thirteen-stocks/a4a/pollock.yaml
        set:
          fleet_defaults:
            fishing: {smooth: {terms: [{age: 6}, {year: 17}]}}
  snemawinter:
    config: thirteen-stocks/sam/snemawinter.yaml
    estimation: *at_age
    adjust:
      a4a_separable:
        config: thirteen-stocks/a4a/snemawinter.yaml
        set:
          fleet_defaults:
            fishing: {smooth: {terms: [{age: 5}, {year: {per_year: 0.5, plus: 0.5}}]}}
  snemayt:
    config: ../../tests/cases/sam/snemayt.yaml
    estimation: *at_age
    adjust:
      a4a_separable:
        config: thirteen-stocks/a4a/snemayt.yaml
        set:
          fleet_defaults:
            fishing: {smooth: {terms: [{age: 4}, {year: 20}]}}
  usatlherring:
    config: ../../tests/cases/sam/usatlherring.yaml
    estimation: *at_age
    adjust:
      a4a_separable:
        config: thirteen-stocks/a4a/usatlherring.yaml
        set:
          fleet_defaults:
            fishing: {smooth: {terms: [{age: 7}, {year: {per_year: 0.5, plus: 0.5}}]}}
  whitehake:
    config: ../../tests/cases/sam/whitehake.yaml
    estimation: *at_age
    adjust:
      a4a_separable:
        config: thirteen-stocks/a4a/whitehake.yaml
        set:
          fleet_defaults:
            fishing: {smooth: {terms: [{age: 5}, {year: 17}]}}
          surveys:
            NEFSC_Spring: &six {catchability_smooth: {terms: [{age: 6}]}}
            NEFSC_Fall: *six
  ccgomyt_wham:
    config: thirteen-stocks/wham/ccgomyt.yaml
    estimation: &wham [wham_1, wham_2, wham_3]
  gbhaddock_wham: {config: thirteen-stocks/wham/gbhaddock.yaml, estimation: *wham}
  gbwinter_wham: {config: thirteen-stocks/wham/gbwinter.yaml, estimation: *wham}
  gomcod_wham: {config: thirteen-stocks/wham/gomcod.yaml, estimation: *wham}
  gomhaddock_wham: {config: thirteen-stocks/wham/gomhaddock.yaml, estimation: *wham}
  iceherring_wham: {config: thirteen-stocks/wham/iceherring.yaml, estimation: *wham}
  nscod_wham: {config: thirteen-stocks/wham/nscod.yaml, estimation: *wham}
  plaice_wham: {config: thirteen-stocks/wham/plaice.yaml, estimation: *wham}
  pollock_wham: {config: thirteen-stocks/wham/pollock.yaml, estimation: *wham}
  snemawinter_wham: {config: thirteen-stocks/wham/snemawinter.yaml, estimation: *wham}
  snemayt_wham: {config: thirteen-stocks/wham/snemayt.yaml, estimation: *wham}
  usatlherring_wham: {config: thirteen-stocks/wham/usatlherring.yaml, estimation: *wham}
  whitehake_wham: {config: thirteen-stocks/wham/whitehake.yaml, estimation: *wham}
