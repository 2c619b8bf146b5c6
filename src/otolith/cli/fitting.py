"""The steps that every command takes to get from a config to its fit."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import otolith
from otolith.cli.terminal import Terminal
from otolith.documents.fit import FitDocument

if TYPE_CHECKING:
    from otolith.assessment.fit import Fit
    from otolith.config.load import Stock


def load(
    terminal: Terminal, config: Path, overrides: Sequence[str] | None, strict: bool
) -> "Stock":
    """The warnings about its data come now, since a slip can make a fit slow or stop it."""
    from otolith.assessment.input_checks import gather

    stock = otolith.load(config, [*(overrides or ()), *(["strict=true"] if strict else [])])
    terminal.warn(gather.of_stock(stock))
    return stock


def fit_and_save(terminal: Terminal, stock: "Stock", output: Path) -> tuple["Fit", FitDocument]:
    """Fit afresh and write the results, converged or not."""
    from otolith.assessment.input_checks import gather
    from otolith.assessment.saved import save_results

    with terminal.status(f"Fitting {stock.config.name}...") as update:

        def progress(stage: str, iteration: int, nll: float, gradient: float) -> None:
            doing = "standard errors" if stage == "hessian" else f"step {iteration}"
            update(f"{doing}, nll {nll:.4f}, gradient {gradient:.1e}")

        fit = otolith.fit(stock, progress=progress)
    terminal.warn([*gather.of_fit(fit), *(fit.verdict.held if fit.converged else ())])
    document = otolith.results(fit)
    folder, notices = save_results(fit, output, document)
    terminal.warn(notices)
    terminal.tell(f"Wrote {folder / 'results.json'} and its tables.")
    if folder != output:
        terminal.tell(f"{output / 'results.json'} is still that of the earlier fit.")
    return fit, document


def converged_fit(terminal: Terminal, stock: "Stock", output: Path) -> "Fit":
    return any_fit(terminal, stock, output).required()


def any_fit(terminal: Terminal, stock: "Stock", output: Path) -> "Fit":
    """The fit in the output folder if config and data are unchanged, or else a new one."""
    from otolith.assessment.input_checks import gather
    from otolith.assessment.saved import holds_another, renew_warnings

    fit = otolith.reuse(stock, output)
    if fit is None:
        if holds_another(output, stock):
            cause = "is of another config or other data, so a new one replaces it"
            terminal.warn([f"The fit in {output} {cause}. If it was made with --set, repeat that."])
        return fit_and_save(terminal, stock, output)[0]
    terminal.tell(f"Using the fit in {output}.")
    said = gather.of_fit(fit)
    terminal.warn([*said, *fit.verdict.held])
    renew_warnings(output, said)
    return fit
