"""Draws from the posterior, and `mcmc.nc`, the NetCDF file in ArviZ's layout that holds them."""

import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

import numpy as np

from otolith.assessment import saved
from otolith.assessment.fit import Fit
from otolith.engine.replay import Tape
from otolith.errors import InputError, Location, NotConverged
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.scales import Array

DRAWS_FILE = "mcmc.nc"
INSTALL = "Install it with `pip install 'otolith[mcmc]'`."

Variable = tuple[Array, str | None]
"""Values by chain and draw, and the name of their third dimension if they have one."""


@dataclass(frozen=True)
class PosteriorDraws:
    """The fixed and the random effects on their scales of estimation, with a row for each draw."""

    theta: Array
    u: Array

    def __len__(self) -> int:
        return len(self.theta)

    def evaluate(self, fit: Fit, quantities: Callable[[Point], Array]) -> Array:
        """A vector of derived quantities in each draw, from one recording of them."""
        tape = Tape([fit.laplace.recording.trace(lambda *point: quantities(Point(*point)))])
        points = zip(self.theta, self.u, strict=True)
        return np.array([fit.laplace.frame(theta, u).run(tape)[0] for theta, u in points])

    def chosen(self, n: int, rng: np.random.Generator) -> Array:
        """The rows of n draws, in random order. None comes twice before all have come once."""
        return np.resize(rng.permutation(len(self)), n)


def netcdf() -> ModuleType:
    try:
        import h5netcdf
        import h5py  # noqa: F401  (h5netcdf asks for it only when it opens a file.)
    except ImportError as error:
        raise InputError(f"MCMC needs {error.name}, which is not installed.", INSTALL) from None
    return h5netcdf


def format_draws(
    groups: Mapping[str, Mapping[str, Variable]], labels: Mapping[str, Sequence[object] | Array]
) -> bytes:
    """`labels` are those along each dimension, `chain` and `draw` among them."""
    h5netcdf, content = netcdf(), io.BytesIO()
    from h5py import string_dtype

    with h5netcdf.File(content, "w") as file:
        for title, variables in groups.items():
            group = file.create_group(title)
            for name, (values, third) in variables.items():
                dimensions = ("chain", "draw", third) if third else ("chain", "draw")
                for dimension in (d for d in dimensions if d not in group.dimensions):
                    own = np.array(labels[dimension])
                    own = own.astype(string_dtype()) if own.dtype.kind == "U" else own
                    group.dimensions[dimension] = len(own)
                    group.create_variable(dimension, (dimension,), own.dtype, data=own)
                # NetCDF has no booleans. This is how xarray, and so ArviZ, stores them.
                stored = values.astype(np.int8) if values.dtype == bool else values
                variable = group.create_variable(name, dimensions, data=stored)
                if values.dtype == bool:
                    variable.attrs["dtype"] = "bool"
    return content.getvalue()


def read_draws(fit: Fit, folder: Path | str) -> PosteriorDraws:
    """Those that `otolith mcmc` left in a folder, if they are of this fit and have converged."""
    path, remedy = Path(folder) / DRAWS_FILE, f"Run `otolith mcmc` with `-o {folder}`."
    document = saved.current(Path(folder), "mcmc.json", fit) if path.is_file() else None
    if document is None:
        raise InputError("there are no draws for this config and data.", remedy, Location(path))
    if not document.get("converged"):
        raise NotConverged(f"The draws in {path} cannot be used. {document.get('failure')}")
    layout, n = fit.model.layout, document["chains"] * document["draws"]
    try:
        with netcdf().File(path, "r") as file:
            theta, u = (
                file["posterior"][name][...].reshape(n, size) if size else np.zeros((n, 0))
                for name, size in (
                    ("fixed_effects", layout.theta.size),
                    ("random_effects", layout.u.size),
                )
            )
    except (OSError, KeyError, ValueError):
        raise InputError("it is damaged, or of another run.", remedy, Location(path)) from None
    return PosteriorDraws(theta, u)
