"""Reading a study file into its cells: each a source of data and an estimation model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from otolith.assessment.faults import listed
from otolith.assessment.fingerprint import config_hash, data_hash, digest
from otolith.config.idle_keys import idle_keys
from otolith.config.load import load
from otolith.config.parsing.layers import read_layers
from otolith.config.parsing.tree import Node, merge
from otolith.config.parsing.validation import build, distinct
from otolith.config.settings.diagnostics import overridden
from otolith.data.checks import Findings
from otolith.data.stock import StockData
from otolith.diagnostics.runner import Runner, generator
from otolith.errors import InputError, Location, Notice, suggest
from otolith.study.estimation import EstimationModel, estimation_model
from otolith.study.operating import Fits, config_path, model_stock
from otolith.study.schema import Estimation, Operating, Source, Study
from otolith.study.spatial.stock import spatial_stock
from otolith.study.truth import OperatingModel, RealStock

_FEWEST_YEARS = 3


@dataclass(frozen=True)
class Cell:
    operating: str
    estimation: str
    source: OperatingModel
    model: EstimationModel
    replicates: int
    simulated: bool
    own_peels: int | None = None
    """In place of the study's."""

    @property
    def key(self) -> str:
        """Equal for two cells only if they give the same results."""
        stock = self.model.template
        diagnostics = stock.config.diagnostics.model_dump(mode="json")
        files = stock.config.data.model_dump(mode="json")
        parts: list[object] = [config_hash(stock), data_hash(stock), files]
        if self.own_peels:
            parts.append(self.own_peels)
        return digest([self.source.key, *parts, diagnostics])[:24]


@dataclass(frozen=True)
class Design:
    settings: Study
    cells: list[Cell]
    notices: list[Notice]


def read_design(
    path: Path,
    runner: Runner,
    overrides: Sequence[str] = (),
    replicates: int | None = None,
    seed: int | None = None,
    strict: bool = False,
) -> Design:
    """The operating models are fitted here, on the `runner`, where they need to be."""
    findings = Findings()
    tree = read_layers(Study, path, findings, overrides)
    settings = overridden(build(Study, tree, findings.problems), replicates=replicates, seed=seed)
    _check_names(settings, findings)
    reader = _DesignReader(settings, tree, path.parent, Fits(runner), strict, findings)
    cells = []
    for name, source in {**settings.operating, **settings.stocks}.items():
        with findings.collect():
            cells += reader.cells(name, source)
    if findings.problems:
        raise InputError.of(distinct(findings.problems))
    notices = [*findings.notices, *idle_keys(settings)]
    notices += _notices(cells)
    if replicates is not None and not settings.operating:
        notices.append(Notice("A real stock has one data set, so replicates have no effect."))
    return Design(settings, cells, notices)


def _notices(cells: Sequence[Cell]) -> list[Notice]:
    """Each once. One config may serve many cells, so a notice names those it is about."""
    heard: dict[Notice, list[Cell]] = {}
    sources = {cell.operating: cell.source for cell in cells}
    of_source = {name: source.notices for name, source in sources.items()}
    for cell in cells:
        for notice in dict.fromkeys((*of_source[cell.operating], *cell.model.notices)):
            heard.setdefault(notice, []).append(cell)

    def among(own: Sequence[Cell], side: str) -> str:
        names = list(dict.fromkeys(getattr(cell, side) for cell in own))
        return listed(names) if len(names) < len({getattr(c, side) for c in cells}) else ""

    notices = []
    for notice, own in heard.items():
        which = " with ".join(filter(None, (among(own, "operating"), among(own, "estimation"))))
        notices.append(replace(notice, cause=f"For {which}: {notice.cause}") if which else notice)
    return notices


def _check_names(settings: Study, findings: Findings) -> None:
    add, sources = (
        findings.problems.append,
        [*settings.operating.values(), *settings.stocks.values()],
    )
    if not sources:
        add(settings.notice("", "The study has no data.", "Add 'operating' or 'stocks'."))
    if not settings.estimation:
        remedy = "Add one under 'estimation'; `same: {}` is the data's own config."
        add(settings.notice("estimation", "The study has no estimation model.", remedy))
    for name in sorted(settings.operating.keys() & settings.stocks.keys()):
        add(settings.stocks[name].notice("", "An operating model has this name.", "Rename one."))
    for source in sources:
        for field, valid in (
            ("estimation", settings.estimation),
            ("adjust", source.estimation or settings.estimation),
        ):
            for name in getattr(source, field) or ():
                if name not in valid:
                    cause = f"It has no estimation model named '{name}'."
                    add(source.notice(field, cause, suggest(name, valid)))
    findings.refuse_if_any()
    used = {name for source in sources for name in source.estimation or settings.estimation}
    findings.notices += [
        model.notice("", "No data are fitted with this model.", "List it, or remove it.")
        for name, model in settings.estimation.items()
        if name not in used
    ]


@dataclass(frozen=True)
class _DesignReader:
    settings: Study
    tree: Node
    folder: Path
    fits: Fits
    strict: bool
    findings: Findings

    def cells(self, name: str, own: Source) -> list[Cell]:
        simulated = isinstance(own, Operating)
        node = self.tree.get("operating" if simulated else "stocks", name) or Node({})
        source = self.operating_model(own, node)
        try:
            data = source.draw(generator(0, "template")).data
        except ArithmeticError as error:
            raise own.problem("", str(error), "Check its parameters.") from None
        cells, replicates = [], self.settings.replicates if simulated else 1
        for estimation in dict.fromkeys(own.estimation or self.settings.estimation):
            with self.findings.collect():
                model = self.estimation_model(estimation, own, node, source, data)
                given = own.adjust.get(estimation), self.settings.estimation[estimation]
                with_peels = next((s for s in given if s and s.peels), None)
                self.check_years(model.template.data, with_peels)
                peels = with_peels.peels if with_peels else None
                cells.append(Cell(name, estimation, source, model, replicates, simulated, peels))
        return cells

    def operating_model(self, own: Source, node: Node) -> OperatingModel:
        if not isinstance(own, Operating):
            return RealStock(load(config_path(own, self.folder)))
        if own.spatial is not None:
            return spatial_stock(own)
        return model_stock(own, node.get("set"), self.folder, self.fits)

    def estimation_model(
        self, name: str, own: Source, node: Node, source: OperatingModel, data: StockData
    ) -> EstimationModel:
        general = self.settings.estimation[name]
        chosen = next((s for s in (own.adjust.get(name), general, own) if s and s.config), None)
        if chosen is None:
            cause = f"{own.key} has no config that it could use."
            raise general.problem("", cause, "Give this model a 'config'.")
        path = config_path(chosen, self.folder)
        layers = (
            self.tree.get("estimation", name, "set"),
            node.get("set_estimation"),
            node.get("adjust", name, "set"),
            Node.of({"strict": True}, Location("--strict")) if self.strict else None,
        )
        return estimation_model(path, merge(*(x for x in layers if x and x.value)), source, data)

    def check_years(self, data: StockData, with_peels: Estimation | None) -> None:
        """`with_peels` is the model's settings, if they have peels of their own."""
        if with_peels and not self.settings.peels:
            remedy = "Give the study its 'peels' too."
            raise with_peels.problem("peels", "The study has no retrospective analysis.", remedy)
        most = len(data.years) - _FEWEST_YEARS
        for section, field in (
            (with_peels or self.settings, "peels"),
            (self.settings, "withheld_years"),
        ):
            if getattr(section, field) > most:
                cause = f"That leaves too few of {len(data.years)} years to fit."
                raise section.problem(field, cause, f"Use at most {most}.")
