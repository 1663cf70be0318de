"""TailViz: when one asset crashes, do the others crash with it?

The names in ``__all__`` are the public interface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tailviz.errors import TailVizError
    from tailviz.interface.analysis import Analysis
    from tailviz.interface.report import write_report
    from tailviz.models.paper.lower_triangular import LowerTriangular
    from tailviz.models.paper.one_factor import OneFactor

# Here, not in the metadata, since hosted Streamlit runs the checkout without installing it.
__version__ = "0.1.0"
__all__ = ["Analysis", "LowerTriangular", "OneFactor", "TailVizError", "write_report"]

# Imported on first use, so that the command and the first page start without SciPy and arch.
_HOMES = {
    "Analysis": "tailviz.interface.analysis",
    "LowerTriangular": "tailviz.models.paper.lower_triangular",
    "OneFactor": "tailviz.models.paper.one_factor",
    "TailVizError": "tailviz.errors",
    "write_report": "tailviz.interface.report",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tailviz' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
