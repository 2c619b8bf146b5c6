extends: defaults.yaml
name: iceherring
data:
  lowestoft:
    catch_numbers: ../../../../../shared/stocks/iceherring/cn.dat
    catch_weight: ../../../../../shared/stocks/iceherring/cw.dat
    stock_weight: ../../../../../shared/stocks/iceherring/sw.dat
    natural_mortality: ../../../../../shared/stocks/iceherring/nm.dat
    maturity: ../../../../../shared/stocks/iceherring/mo.dat
    f_before_spawning: ../../../../../shared/stocks/iceherring/pf.dat
    m_before_spawning: ../../../../../shared/stocks/iceherring/pm.dat
    surveys: ../../../../../shared/stocks/iceherring/survey.dat
  plus_age: 11
fbar_ages: 5-10
fleet_defaults:
  fishing:
    smooth: {terms: [{age: 6, year: {per_year: 0.5}, basis: thin_plate}]}
