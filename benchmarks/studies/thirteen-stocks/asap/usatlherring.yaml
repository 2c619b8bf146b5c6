# The study did not keep this stock's ASAP3 file. These settings are echoed in its output.
extends: converted.yaml
name: usatlherring
data:
  lowestoft:
    catch_numbers: ../../../../../shared/stocks/usatlherring/USAtHERRING_cn.dat
    catch_weight: ../../../../../shared/stocks/usatlherring/USAtHERRING_cw.dat
    stock_weight: ../../../../../shared/stocks/usatlherring/USAtHERRING_sw.dat
    natural_mortality: ../../../../../shared/stocks/usatlherring/USAtHERRING_nm.dat
    maturity: ../../../../../shared/stocks/usatlherring/USAtHERRING_mo.dat
    surveys: ../../../../../shared/stocks/usatlherring/USAtHERRING_survey.dat
  spawning_time: 0.85
fbar_ages: 7-8
fleet_defaults:
  total: {cv: 0.1}
  composition: {sample_size: 100}
  selectivity: {a50: {start: 1}}
survey_defaults:
  total: {cv: 0.2}
  composition: {sample_size: 50}
  selectivity: {a50: {start: 1}}
surveys:
  Spring NMFS BTS: {month: 0}
  Fall NMFS BTS: {month: 6}
