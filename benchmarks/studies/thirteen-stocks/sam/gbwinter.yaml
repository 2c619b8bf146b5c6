# SAM's model.cfg for gbwinter.
name: gbwinter
data:
  lowestoft:
    catch_numbers: ../../../../../shared/stocks/gbwinter/GBWINTER_cn.dat
    catch_weight: ../../../../../shared/stocks/gbwinter/GBWINTER_cw.dat
    landed_fraction: ../../../../../shared/stocks/gbwinter/GBWINTER_lf.dat
    landing_weight: ../../../../../shared/stocks/gbwinter/GBWINTER_lw.dat
    discard_weight: ../../../../../shared/stocks/gbwinter/GBWINTER_dw.dat
    stock_weight: ../../../../../shared/stocks/gbwinter/GBWINTER_sw.dat
    natural_mortality: ../../../../../shared/stocks/gbwinter/GBWINTER_nm.dat
    maturity: ../../../../../shared/stocks/gbwinter/GBWINTER_mo.dat
    f_before_spawning: ../../../../../shared/stocks/gbwinter/GBWINTER_pf.dat
    m_before_spawning: ../../../../../shared/stocks/gbwinter/GBWINTER_pm.dat
    surveys: ../../../../../shared/stocks/gbwinter/GBWINTER_survey.dat
fbar_ages: 4-6
