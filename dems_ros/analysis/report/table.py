"""The scores on the axis `pose.axis` as a table, and the whole report as text."""

from collections.abc import Callable, Sequence

from dems_ros.analysis.report.body_text import body_tables
from dems_ros.analysis.report.cells import (
    BLANK,
    WIDTH,
    Column,
    number,
    tabulated,
    without_blanks,
    wrap,
)
from dems_ros.analysis.report.comparison import Comparison
from dems_ros.analysis.report.findings import findings, headline, overall, reader_notes
from dems_ros.analysis.report.rows import HORIZON, Row

__all__ = ["BLANK", "WIDTH", "Column", "as_text", "columns", "description"]


def columns(comparison: Comparison) -> list[Column]:
    """Those that are blank in every row are left out."""
    costs = {name: replay.cost for name, replay in comparison.replays.items()}
    rmse = "rate RMSE" if comparison.has_gyro else "from stand-in"
    cells: dict[tuple[str, str], Callable[[Row], str]] = {
        ("observer", ""): lambda row: row.name,
        (rmse, "rad/s"): lambda row: number(row.rmse, ".4f"),
        ("95% interval", "rad/s"): lambda row: _span(row.interval, ".4f"),
        ("ratio to kf", "(95% interval)"): _against_kf,
        ("clear of faults", "rad/s"): lambda row: number(row.clean_rmse, ".4f"),
        (f"{HORIZON * 1e3:g} ms prediction", "mrad"): lambda row: (
            BLANK if comparison.has_gyro else number(row.prediction_rmse, ".2f", 1e3)
        ),
        ("covers", "%"): lambda row: number(row.coverage, ".1f", 100),
        ("lag", "ms"): lambda row: number(row.lag, ".0f", 1e3),
        ("delay", "ms"): lambda row: number(row.delay, ".1f", 1e3),
        ("s", "s"): lambda row: number(row.s[1] if row.s else None, ".3f"),
        ("cost", "us"): lambda row: number(costs.get(row.name), ".0f", 1e6),
    }
    rows = comparison.rows.values()
    return without_blanks(Column(*title, list(map(cell, rows))) for title, cell in cells.items())


def description(comparison: Comparison) -> str:
    body, axes = comparison.body, comparison.axis
    if body:
        axes = "attitude and position" if body.has_translation else "attitude"
    return (
        f"{comparison.time[-1]:.1f} s of {axes}, "
        f"{len(comparison.time)} poses at {1 / comparison.dt:.4g} Hz"
    )


def as_text(comparisons: Sequence[Comparison]) -> str:
    sections = [_section(comparison) for comparison in comparisons]
    if len(comparisons) > 1:
        sections.append("\n".join(overall(comparisons)))
    return "\n\n".join(sections)


def _section(comparison: Comparison) -> str:
    notes = [*findings(comparison), f"The derivative is the {comparison.derivative}."]
    tables = body_tables(comparison.body) if comparison.body else []
    return "\n".join(
        [
            f"{comparison.name}: {description(comparison)}",
            *map(wrap, reader_notes(comparison)),
            wrap(headline(comparison)),
            f"\n{tabulated(columns(comparison))}\n",
            *(f"{table.caption}\n\n{tabulated(table.columns)}\n" for table in tables),
            *(wrap(f"- {note}", "  ") for note in notes),
        ]
    )


def _against_kf(row: Row) -> str:
    if "kf" not in row.ratios:
        return BLANK
    value, interval = row.ratios["kf"]
    return f"{value:.2f} ({_span(interval, '.2f')})" if interval else f"{value:.2f}"


def _span(interval: tuple[float, float] | None, form: str) -> str:
    return f"{interval[0]:{form}}-{interval[1]:{form}}" if interval else BLANK
