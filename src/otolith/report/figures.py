"""The figures of the report, as matplotlib figures."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from otolith.assessment.fit import Fit
from otolith.assessment.results import header
from otolith.errors import InputError, suggest
from otolith.report.page import Picture
from otolith.report.stock import PARTS, stock_page


class Figures(Mapping[str, Figure]):
    """Each figure is drawn anew when it is looked up."""

    def __init__(self, pictures: Mapping[str, Picture]) -> None:
        self._pictures = pictures

    def __getitem__(self, name: str) -> Figure:
        figure = self._pictures[name].drawing.figure()
        figure.set_label(self._pictures[name].caption)
        return figure

    def __contains__(self, name: object) -> bool:
        return name in self._pictures

    def __iter__(self) -> Iterator[str]:
        return iter(self._pictures)

    def __len__(self) -> int:
        return len(self._pictures)

    def __repr__(self) -> str:
        return f"<Figures: {', '.join(self)}>"


def figures(fit: Fit, **results: Mapping[str, Any]) -> Figures:
    """Every figure of the report, as a mapping from its name to a matplotlib figure.

    Give diagnostics and advice under the names of their files, such as `retro=`, `osa=`,
    `refpoints=` or `projection=`. A figure's `get_label()` is its caption.
    """
    known = [Path(file).stem for file in PARTS]
    for name, document in results.items():
        if name not in known:
            raise InputError(f"There is no result named '{name}'.", suggest(name, known))
        if document.get("fingerprint") != header(fit)["fingerprint"]:
            raise InputError(f"`{name}` is not a result of this fit.", "Compute it again.")
    documents = {f"{name}.json": document for name, document in results.items()}
    return Figures(stock_page(fit.required(), documents).pictures)


def plot(fit: Fit, name: str = "summary", **results: Mapping[str, Any]) -> Figure:
    """One of the `figures` of a fit. By default, its SSB, F, recruitment and catch."""
    every = figures(fit, **results)
    if name not in every:
        raise InputError(f"There is no figure named '{name}'.", suggest(name, list(every)))
    return every[name]
