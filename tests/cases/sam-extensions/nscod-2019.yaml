# SAM's model.cfg for nscod-2019.
extends: ../sam/nscod.yaml
name: nscod-2019
data:
  lowestoft:
    catch_numbers: ../../../../shared/stocks/sam-extensions/nscod-2019/cn.dat
    catch_weight: ../../../../shared/stocks/sam-extensions/nscod-2019/cw.dat
    landed_fraction: ../../../../shared/stocks/sam-extensions/nscod-2019/lf.dat
    landing_weight: ../../../../shared/stocks/sam-extensions/nscod-2019/lw.dat
    discard_weight: ../../../../shared/stocks/sam-extensions/nscod-2019/dw.dat
    stock_weight: ../../../../shared/stocks/sam-extensions/nscod-2019/sw.dat
    natural_mortality: ../../../../shared/stocks/sam-extensions/nscod-2019/nm.dat
    maturity: ../../../../shared/stocks/sam-extensions/nscod-2019/mo.dat
    f_before_spawning: ../../../../shared/stocks/sam-extensions/nscod-2019/pf.dat
    m_before_spawning: ../../../../shared/stocks/sam-extensions/nscod-2019/pm.dat
    surveys: ../../../../shared/stocks/sam-extensions/nscod-2019/survey.dat
