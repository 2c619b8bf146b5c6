"""Settings for the diagnostics. They have no bearing on the fit."""

from typing import Any, Literal, TypeVar

from pydantic import ValidationError

from otolith.config.settings.section import Section, setting
from otolith.errors import InputError

S = TypeVar("S", bound=Section)

MOST_REPLICATES = 100_000
Diagnostic = Literal["retro", "osa", "jitter", "self_test", "hindcast", "leave_out", "profile"]
Peeling = Literal["own_years", "model_years"]


class Retro(Section):
    """The retrospective analysis."""

    peels: int = setting(7, "The number of peels.", ge=1)
    definition: Peeling = setting(
        "model_years",
        "Peel k drops the model's last k years (`model_years`, as WHAM), or each fleet's and "
        "survey's own last k years (`own_years`, as SAM). The `sam` preset has `own_years`.",
    )


class Osa(Section):
    """One-step-ahead residuals."""

    counts: Literal["randomised", "continuous"] = setting(
        "randomised",
        "Residuals of counts: randomised quantile residuals, or WHAM's continuous form.",
    )


class Jitter(Section):
    """Refits from scattered starts."""

    replicates: int = setting(20, "The number of starts.", ge=1, le=MOST_REPLICATES)
    sd: float = setting(0.5, "Their scatter, on the scale of estimation.", gt=0)


class SelfTest(Section):
    """Refits to data simulated from the fit. `simulate` uses `conditional` too."""

    replicates: int = setting(100, "The number of data sets.", ge=1, le=MOST_REPLICATES)
    conditional: bool = setting(
        True, "Keep the estimated population. With `false` the process errors are drawn anew too."
    )


class Hindcast(Section):
    """Prediction of withheld survey years."""

    peels: int = setting(7, "The last 1, 2, ... up to this many years are withheld.", ge=1)
    horizons: int = setting(3, "MASE is given for up to this many years ahead.", ge=1)


class LeaveOut(Section):
    """Refits without one survey."""

    surveys: list[str] = setting(list, "The surveys to leave out in turn. Default: all.")


class Profile(Section):
    """Likelihood profiles."""

    parameters: list[str] = setting(list, "Their names, as in `results.json`.")
    points: int = setting(11, "The number of values to try.", ge=3, le=1000)
    values: list[float] = setting(
        list, "The values, in the parameter's own units. Default: around the estimate."
    )
    intervals: bool = setting(
        False, "Find profile intervals of the last year's SSB and F, and of pinned parameters."
    )


class Mcmc(Section):
    """Draws from the posterior."""

    chains: int = setting(4, "The number of chains.", ge=2, le=1000)
    draws: int | None = setting(
        None,
        "The draws in each chain. Default: 500 at a time until they converge, up to 4000.",
        ge=20,
        le=MOST_REPLICATES,
    )
    warmup: int = setting(
        100, "The draws that tune the sampler before each 500.", ge=20, le=MOST_REPLICATES
    )
    target_accept: float = setting(
        0.8, "The acceptance rate to tune for. A higher one takes smaller steps.", gt=0, lt=1
    )
    deep_funnels: bool | None = setting(
        None,
        "Solve for the states at every step, which is slower but follows an sd towards zero. "
        "Default: if the fit pinned the sd of a process.",
    )


class Diagnostics(Section):
    """The diagnostics that `otolith run` does, and the defaults of their commands' flags."""

    run: list[Diagnostic] = setting(lambda: ["retro", "osa"], "Those that `otolith run` does.")
    retro: Retro = setting(Retro, "Retrospective analysis.")
    osa: Osa = setting(Osa, "One-step-ahead residuals.")
    jitter: Jitter = setting(Jitter, "Refits from scattered starts.")
    self_test: SelfTest = setting(SelfTest, "Refits to simulated data.")
    hindcast: Hindcast = setting(Hindcast, "Prediction of withheld survey years.")
    leave_out: LeaveOut = setting(LeaveOut, "Refits without one survey.")
    profile: Profile = setting(Profile, "Likelihood profiles.")
    mcmc: Mcmc = setting(Mcmc, "Draws from the posterior, for `otolith mcmc`.")


def overridden(settings: S, **flags: Any) -> S:
    """The settings with the flags that are given, which are checked as the config's keys are."""
    given = {name: value for name, value in flags.items() if value is not None}
    try:
        chosen = type(settings).model_validate(settings.model_dump() | given)
    except ValidationError as error:
        first = error.errors()[0]
        cause = f"{first['loc'][0]} cannot be {first['input']!r}."
        raise InputError(cause, f"{first['msg']}.") from None
    chosen.place_like(settings)
    return chosen
