# SAM's model.cfg for pollock.
name: pollock
data:
  lowestoft:
    catch_numbers: ../../../../../shared/stocks/pollock/POLLOCK_cn.dat
    catch_weight: ../../../../../shared/stocks/pollock/POLLOCK_cw.dat
    landed_fraction: ../../../../../shared/stocks/pollock/POLLOCK_lf.dat
    landing_weight: ../../../../../shared/stocks/pollock/POLLOCK_lw.dat
    discard_weight: ../../../../../shared/stocks/pollock/POLLOCK_dw.dat
    stock_weight: ../../../../../shared/stocks/pollock/POLLOCK_sw.dat
    natural_mortality: ../../../../../shared/stocks/pollock/POLLOCK_nm.dat
    maturity: ../../../../../shared/stocks/pollock/POLLOCK_mo.dat
    f_before_spawning: ../../../../../shared/stocks/pollock/POLLOCK_pf.dat
    m_before_spawning: ../../../../../shared/stocks/pollock/POLLOCK_pm.dat
    surveys: ../../../../../shared/stocks/pollock/POLLOCK_survey.dat
fbar_ages: 5-7
