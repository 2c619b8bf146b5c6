# The study did not keep this stock's ASAP3 file. These are the CVs, sample sizes and months that it
# gave to the Lowestoft data.
extends: model-4.yaml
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
  spawning_weight_from: catch
fbar_ages: 7-8
fleet_defaults: {total: {cv: 0.1}, composition: {sample_size: 100}}
survey_defaults:
  total: {cv: 0.2}
  composition: {sample_size: 50}
  selectivity: {form: by_age, by_age: {fixed: {3-8: 1}}}
fleets:
  catch: {selectivity: {form: by_age, by_age: {fixed: {2-8: 1}}}}
surveys:
  Spring NMFS BTS: {month: 0}
  Fall NMFS BTS: {month: 6}
