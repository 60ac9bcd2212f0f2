"""The result of a screen as one page of HTML that needs no other file and no network."""

from ..screening.rows import RowResults, checked_result
from ..support import checks, files

__all__ = ["write_report"]


def write_report(
    result: RowResults,
    path: files.FilePath,
    *,
    top: int = 50,
    title: str | None = None,
    sort: str = "pvalue",
    command: str | None = None,
) -> None:
    """Writes the result of ``screen`` or ``find_rhythms`` as one page that works offline.

    The page has the design, checks of the samples, histograms, a heat map, and a table in which
    any row can be looked up and drawn. The table opens with the ``top`` rows by ``sort``, which is
    "pvalue" or, for rhythms, "score". ``title`` heads the page, and ``command`` is shown as what
    made the result, in place of the Python call.

    >>> import ranktests as rt
    >>> rt.write_report(rt.screen([[1, 2, 4, 8, 9, 7, 5, 3]]), "report.html", title="One row")
    """
    from .page import page_of  # on first use, which keeps ``import ranktests`` quick

    path, top = files.path_of(path), checks.integer(top, "top", 1)
    for name, text in ("title", title), ("command", command):
        if not isinstance(text, str | None):
            raise TypeError(f"{name} must be of type str, not {type(text).__name__}")
    page = page_of(checked_result(result), top, title, sort, command)
    with files.write_whole(path, "wb") as file:
        file.write(page.encode(errors="backslashreplace"))
