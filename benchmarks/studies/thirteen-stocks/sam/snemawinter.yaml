# SAM's model.cfg for snemawinter.
name: snemawinter
data:
  lowestoft:
    catch_numbers: ../../../../../shared/stocks/snemawinter/SNEMAWINTER_cn.dat
    catch_weight: ../../../../../shared/stocks/snemawinter/SNEMAWINTER_cw.dat
    landed_fraction: ../../../../../shared/stocks/snemawinter/SNEMAWINTER_lf.dat
    landing_weight: ../../../../../shared/stocks/snemawinter/SNEMAWINTER_lw.dat
    discard_weight: ../../../../../shared/stocks/snemawinter/SNEMAWINTER_dw.dat
    stock_weight: ../../../../../shared/stocks/snemawinter/SNEMAWINTER_sw.dat
    natural_mortality: ../../../../../shared/stocks/snemawinter/SNEMAWINTER_nm.dat
    maturity: ../../../../../shared/stocks/snemawinter/SNEMAWINTER_mo.dat
    f_before_spawning: ../../../../../shared/stocks/snemawinter/SNEMAWINTER_pf.dat
    m_before_spawning: ../../../../../shared/stocks/snemawinter/SNEMAWINTER_pm.dat
    surveys: ../../../../../shared/stocks/snemawinter/SNEMAWINTER_survey.dat
fbar_ages: 3-6
fleets:
  catch: {fishing: {deviations: {groups: each}}, at_age: {sd: [2-7]}}
surveys:
  MADMF_Spring: {at_age: {sd: [1-5, 6-7]}}
