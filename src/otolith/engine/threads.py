"""The engine's many small BLAS calls run slower with threads."""

from contextlib import AbstractContextManager

import scipy.linalg  # noqa: F401  (The controller knows only the libraries that are loaded.)
from threadpoolctl import ThreadpoolController

_LIBRARIES = ThreadpoolController()


def one_thread() -> AbstractContextManager[object]:
    return _LIBRARIES.limit(limits=1)
