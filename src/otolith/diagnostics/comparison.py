"""Several runs side by side, with their AICs only where those can be compared."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations
from pathlib import Path

from otolith.assessment.faults import listed
from otolith.assessment.fit import Fit
from otolith.assessment.result_file import VERSIONS, format_json
from otolith.assessment.results import results
from otolith.assessment.runs import Likelihood, Reml, Run, Term, read_run
from otolith.assessment.saved import RESULTS
from otolith.config.parsing.config_path import is_config
from otolith.data.checks import Findings
from otolith.data.tabular.csv_text import format_csv, format_records
from otolith.diagnostics.fresh_runs import fresh_runs, loaded
from otolith.diagnostics.runner import Runner
from otolith.documents.checks import AicRanking, CompareDocument
from otolith.errors import InputError, InputWarning

_PARTS = ("estimate", "lower", "upper")


@dataclass(frozen=True)
class Comparison:
    """Runs by their labels."""

    runs: dict[str, Run]
    of_fits: tuple[str, ...] = ()
    """What the user should hear of the configs that were fitted."""

    @property
    def converged(self) -> dict[str, Run]:
        return {label: run for label, run in self.runs.items() if run.converged}

    @property
    def refusals(self) -> list[str]:
        """Why the AICs do not compare. Empty if they do."""
        if len(self.converged) < 2:
            return ["Fewer than two of the runs converged."]
        (first, base), *others = self.converged.items()
        return [
            f"'{first}' and '{label}' {difference}."
            for label, run in others
            for difference in (
                *_differences(base.likelihood, run.likelihood),
                *_reml_differences(base.reml, run.reml),
            )
        ]

    def document(self) -> CompareDocument:
        """The content of `compare.json`."""
        refusals = self.refusals
        aics = {k: run.aic for k, run in self.converged.items() if run.aic is not None}
        return {
            **VERSIONS,
            "aic_comparable": not refusals,
            "reasons": refusals,
            "warnings": [row for run in self.runs.values() for row in run.warnings],
            "notices": [*self.of_fits, *self._notices(ranked=not refusals)],
            "runs": [
                {
                    "run": label,
                    "name": run.name,
                    "converged": run.converged,
                    "n_fixed": run.n_fixed,
                    "n_random": run.n_random,
                    "nll": run.nll if run.converged else None,
                    **_ranking(label, {} if refusals else aics),
                    "series": run.model_dump()["series"] if run.converged else {},
                }
                for label, run in self.runs.items()
            ],
        }

    def files(self) -> dict[str, str]:
        document = self.document()
        columns = [key for key in document["runs"][0] if key != "series"]
        series = [
            [label, name, *row]
            for label, run in self.converged.items()
            for name, own in run.series.items()
            for row in zip(own.years, *(getattr(own, part) for part in _PARTS), strict=True)
        ]
        return {
            "compare.json": format_json(document),
            "compare.csv": format_records(columns, document["runs"]),
            "compare_series.csv": format_csv(["run", "series", "year", *_PARTS], series),
        }

    def _notices(self, ranked: bool) -> Iterator[str]:
        runs = self.converged.values()
        for label in (label for label in self.runs if label not in self.converged):
            yield f"'{label}' did not converge, so it has no estimates here and no rank."
        if len({tuple(run.fbar_ages) for run in runs}) > 1:
            yield "The runs average F over different ages."
        if len({run.ages[0] for run in runs}) > 1:
            yield "The runs count recruits at different ages."
        if ranked:
            yield from self._doubts_of_aic()

    def _doubts_of_aic(self) -> Iterator[str]:
        runs = self.converged
        if any(run.likelihood.priors or run.likelihood.penalised for run in runs.values()):
            yield "Every nll includes the same priors or penalties, so AIC is only a rough guide."
        for (label, run), (other, theirs) in permutations(runs.items(), 2):
            traded = min(run.n_fixed - theirs.n_fixed, theirs.n_random - run.n_random)
            if traded > len(run.series["ssb"].years) / 2:
                yield (
                    f"'{label}' has a parameter for each year where '{other}' has random effects. "
                    "AIC is no guide to that choice: it can favour parameters whatever the truth."
                )
                return


def compare(runs: Sequence[Fit | Path | str], *, runner: Runner | None = None) -> Comparison:
    """Runs side by side: fits, results folders, `results.json` files, or configs to fit here.

    The result's `document()` is the content of `compare.json`, and `files()` each file's text.
    """
    given = dict(zip(_labels(runs), runs, strict=True))
    if len(given) < 2:
        raise InputError("There is nothing to compare.", "Name at least two different runs.")
    findings, saved, stocks = Findings(), {}, {}
    for label, run in given.items():
        with findings.collect():
            if isinstance(run, Fit):
                saved[label] = Run.model_validate(results(run))
            elif is_config(Path(run)):
                stocks[label] = loaded(Path(run))
            else:
                saved[label] = read_run(Path(run))
    findings.refuse_if_any()
    notices = (notice for stock in stocks.values() for notice in stock.notices)
    # The warnings come with each run.
    said = [str(notice) for notice in notices if not isinstance(notice, InputWarning)]
    for label, fresh in fresh_runs("compare", stocks, runner).items():
        if isinstance(fresh, InputError):
            raise fresh
        saved[label] = fresh.run
        said += [f"'{label}': {fresh.failure}"] if fresh.failure else []
    return Comparison({label: saved[label] for label in given}, tuple(dict.fromkeys(said)))


def _labels(runs: Sequence[Fit | Path | str]) -> list[str]:
    """The shortest of the usual names that tells the runs apart. Fits are numbered."""
    paths = [Path(f"fit {n}" if isinstance(run, Fit) else run) for n, run in enumerate(runs, 1)]
    names = [p.parent if p.name == RESULTS and p.parent.name else p for p in paths]
    short = [name.stem if is_config(name) else name.name for name in names]
    return short if all(short) and len(set(short)) == len(short) else list(map(str, paths))


def _ranking(label: str, aics: Mapping[str, float]) -> AicRanking:
    if label not in aics:
        return {"aic": None, "delta_aic": None, "aic_weight": None, "aic_rank": None}
    own, best = aics[label], min(aics.values())
    support = {name: math.exp((best - aic) / 2) for name, aic in aics.items()}
    return {
        "aic": own,
        "delta_aic": own - best,
        "aic_weight": support[label] / sum(support.values()),
        "aic_rank": 1 + sum(aic < own for aic in aics.values()),
    }


def _differences(a: Likelihood, b: Likelihood) -> Iterator[str]:
    # The same observations may go by other names, as after a conversion.
    if Counter(a.observations.values()) != Counter(b.observations.values()):
        by_reason: dict[str, list[str]] = {}
        for name in a.observations | b.observations:
            if reason := _term_difference(a.observations.get(name), b.observations.get(name)):
                by_reason.setdefault(reason, []).append(name)
        yield from (f"{reason}: {', '.join(names)}" for reason, names in by_reason.items())
    parts = {
        "priors": "have different priors, whose densities are in the nll",
        "penalised": "have different penalised deviations, which AIC cannot count",
        "flat_states": "have different states with a flat prior, each of which shifts the nll "
        "by an arbitrary constant",
    }
    for part, reason in parts.items():
        own, other = getattr(a, part), getattr(b, part)
        if keys := [key for key in own | other if own.get(key) != other.get(key)]:
            yield f"{reason}: {', '.join(keys)}"


def _reml_differences(a: Reml | None, b: Reml | None) -> Iterator[str]:
    """Restricted likelihoods compare only between models that differ in their variances alone."""
    remedy = "Compare them with `reml: false`"
    if a is None or b is None:
        if a or b:
            yield f"have a restricted likelihood (REML) and an ordinary one. {remedy}"
    elif odd := sorted(set(a.integrated) ^ set(b.integrated)):
        yield f"are REML fits, and only one integrates out {listed(odd)}. {remedy}"
    elif a.design_hash != b.design_hash:
        yield f"are REML fits that differ in more than their variances. {remedy}"


def _term_difference(a: Term | None, b: Term | None) -> str | None:
    if a is None or b is None:
        return "fit different data, since only one has"
    if a.measure != b.measure:
        return f"have likelihoods of different things, {a.measure} and {b.measure}"
    if a.hash != b.hash:
        return "fit different data"
    if a.zeros != b.zeros:
        return "treat zeros differently"
    if a.sample_size_hash != b.sample_size_hash:
        return "fit different counts, since their sample sizes differ"
    return None
