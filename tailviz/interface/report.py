"""`tailviz.write_report`."""

from pathlib import Path

from tailviz.arguments import lenient
from tailviz.errors import WrongTypeError
from tailviz.interface.analysis import Analysis
from tailviz.presentation.report.document import report_html
from tailviz.storage.files import check_writable, write_atomically


@lenient
def write_report(analysis: Analysis, path: str | Path) -> None:
    """Write one HTML file that needs no network, with the figures, scenarios and backtests.

    Args:
        analysis: What to report on.
        path: The file. It is replaced whole or not at all.

    Example:
        >>> write_report(analysis, "report.html")
    """
    if not isinstance(analysis, Analysis):
        raise WrongTypeError(f"analysis must be an Analysis; got {type(analysis).__name__}.")
    check_writable(path)
    write_atomically(path, report_html(analysis._pipeline))
