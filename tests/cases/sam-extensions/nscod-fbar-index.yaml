# SAM's model.cfg for nscod-fbar-index.
extends: ../sam/nscod.yaml
name: nscod-fbar-index
data:
  lowestoft:
    catch_numbers: ../../../../shared/stocks/sam-extensions/nscod-fbar-index/cn.dat
    catch_weight: ../../../../shared/stocks/sam-extensions/nscod-fbar-index/cw.dat
    landed_fraction: ../../../../shared/stocks/sam-extensions/nscod-fbar-index/lf.dat
    landing_weight: ../../../../shared/stocks/sam-extensions/nscod-fbar-index/lw.dat
    discard_weight: ../../../../shared/stocks/sam-extensions/nscod-fbar-index/dw.dat
    stock_weight: ../../../../shared/stocks/sam-extensions/nscod-fbar-index/sw.dat
    natural_mortality: ../../../../shared/stocks/sam-extensions/nscod-fbar-index/nm.dat
    maturity: ../../../../shared/stocks/sam-extensions/nscod-fbar-index/mo.dat
    f_before_spawning: ../../../../shared/stocks/sam-extensions/nscod-fbar-index/pf.dat
    m_before_spawning: ../../../../shared/stocks/sam-extensions/nscod-fbar-index/pm.dat
    surveys: ../../../../shared/stocks/sam-extensions/nscod-fbar-index/survey.dat
surveys:
  FIDX: {measures: fbar, total: {sd: 0.1}}
