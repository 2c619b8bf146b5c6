# SAM's model.cfg for nscod-totals.
extends: ../sam/nscod.yaml
name: nscod-totals
data:
  lowestoft:
    catch_numbers: ../../../../shared/stocks/sam-extensions/nscod-totals/cn.dat
    catch_weight: ../../../../shared/stocks/sam-extensions/nscod-totals/cw.dat
    landed_fraction: ../../../../shared/stocks/sam-extensions/nscod-totals/lf.dat
    landing_weight: ../../../../shared/stocks/sam-extensions/nscod-totals/lw.dat
    discard_weight: ../../../../shared/stocks/sam-extensions/nscod-totals/dw.dat
    stock_weight: ../../../../shared/stocks/sam-extensions/nscod-totals/sw.dat
    natural_mortality: ../../../../shared/stocks/sam-extensions/nscod-totals/nm.dat
    maturity: ../../../../shared/stocks/sam-extensions/nscod-totals/mo.dat
    f_before_spawning: ../../../../shared/stocks/sam-extensions/nscod-totals/pf.dat
    m_before_spawning: ../../../../shared/stocks/sam-extensions/nscod-totals/pm.dat
    surveys: ../../../../shared/stocks/sam-extensions/nscod-totals/survey.dat
fleets: {catch: {at_age: {scaling: []}}}
surveys:
  TotalCatch: {measures: total_catch}
  TotalLandings: {measures: total_landings}
