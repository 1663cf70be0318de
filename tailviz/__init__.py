"""TailViz: when one asset crashes, do the others crash with it?

The names in ``__all__`` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tailviz.errors import TailVizError
    from tailviz.models.lower_triangular import LowerTriangular
    from tailviz.models.one_factor import OneFactor

__all__ = ["LowerTriangular", "OneFactor", "TailVizError"]

# Imported on first use, so that the command and the first page start without SciPy and arch.
_HOMES = {
    "LowerTriangular": "tailviz.models.lower_triangular",
    "OneFactor": "tailviz.models.one_factor",
    "TailVizError": "tailviz.errors",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tailviz' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
