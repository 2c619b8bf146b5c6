"""`otolith mcmc`. A flag that is left out takes its value from the config's `diagnostics.mcmc`."""

from typing import Annotated

import typer

import otolith
from otolith.cli import fitting, options, refitting
from otolith.cli.app import app
from otolith.cli.terminal import Terminal, table
from otolith.errors import NotConverged


@app.command(rich_help_panel="Diagnose")
def mcmc(
    config: options.ConfigPath,
    output: options.Output = options.DEFAULT_OUTPUT,
    chains: Annotated[
        int | None, typer.Option("--chains", metavar="N", help="Number of chains. Default: 4.")
    ] = None,
    draws: Annotated[
        int | None,
        typer.Option("--draws", metavar="N", help="Draws in each. Default: until they converge."),
    ] = None,
    warmup: Annotated[
        int | None,
        typer.Option("--warmup", metavar="N", help="Draws that tune the sampler. Default: 100."),
    ] = None,
    target_accept: Annotated[
        float | None,
        typer.Option(
            "--target-accept", metavar="P", help="Higher takes smaller steps. Default: 0.8."
        ),
    ] = None,
    deep_funnels: Annotated[
        bool | None,
        typer.Option(
            "--deep-funnels/--shallow-funnels",
            help="Solve for the states at every step. Default: if a process sd is pinned.",
            show_default=False,
        ),
    ] = None,
    seed: options.Seed = 0,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    overrides: options.Set = None,
    strict: options.Strict = False,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Sample the posterior of parameters and states, to check the Laplace intervals."""
    from otolith.report import mcmc_tables

    terminal = Terminal(json, quiet)
    with refitting.runner(terminal, output, jobs, scheduler) as runner:
        stock = fitting.load(terminal, config, overrides, strict)
        fit = fitting.converged_fit(terminal, stock, output)
        document = otolith.mcmc(
            fit,
            chains=chains,
            draws=draws,
            warmup=warmup,
            target_accept=target_accept,
            deep_funnels=deep_funnels,
            seed=seed,
            runner=runner,
        )
    terminal.warn(document["notices"])
    terminal.tell(f"Wrote {output / 'mcmc.json'}, its tables, and the draws in mcmc.nc.")
    terminal.show(*mcmc_tables.priors(document), mcmc_tables.mixing(document))
    terminal.show(table(*mcmc_tables.last_year(fit, document)))
    terminal.result(document)
    if document["failure"]:
        raise NotConverged(document["failure"])
