import pytest

from otolith.assessment.fingerprint import fingerprint
from otolith.mse import design

_FITS = {}


@pytest.fixture(autouse=True)
def fit_each_stock_once(monkeypatch):
    fit = design.fit

    def remembered(stock):
        if (key := fingerprint(stock)) not in _FITS:
            _FITS[key] = fit(stock)
        return _FITS[key]

    monkeypatch.setattr(design, "fit", remembered)
