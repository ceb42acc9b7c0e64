"""What every door says beside the figures of a running round."""

from collections.abc import Iterator

from coshare.assessment.monitoring.calendar import LEAST_DAYS
from coshare.assessment.monitoring.records import Lacking, Progress
from coshare.messages import Message


def on_pace(progress: Progress) -> Message:
    """The assumption behind the projection, or why there is no projection."""
    calendar, fields = progress.calendar, _fields(progress)
    if progress.is_projected:
        gone, left = round(calendar.gone, 2), round(calendar.left, 2)
        return Message("monitor.pace.assumption", gone=gone, left=left, **fields)
    why = "no_products" if calendar.stage == "running" else calendar.stage
    return Message(f"monitor.pace.{why}", days=LEAST_DAYS, **fields)


def caveats(progress: Progress) -> Iterator[Message]:
    """A sentence for each thing that the figures rest on or leave out."""
    total, fields = progress.institution, _fields(progress)
    if progress.rules.provisional:
        yield Message("provisional.notice", **fields)
    if progress.is_projected and not progress.calendar.stated:
        yield Message("monitor.caveat.until_today", **fields)
    if later := sum(n for year, n in total.output.items() if progress.calendar.awaits(year)):
        yield Message("monitor.caveat.later", count=later, **fields)
    if progress.other_years:
        yield Message("monitor.caveat.other_years", count=progress.other_years, **fields)
    if total.output_without_year and progress.calendar.years:
        count, slots = total.output_without_year, total.filled_without_year
        yield Message("monitor.caveat.no_year", count=count, slots=slots)
    if progress.waiting:
        yield Message("monitor.caveat.waiting", count=progress.waiting)


def obstacles(lacking: Lacking) -> Message:
    """What holds back each of a person's products."""
    parts = [Message(f"monitor.obstacle.{it}", count=n) for it, n in lacking.products.items()]
    return Message("monitor.obstacles", parts=parts) if parts else Message("monitor.reason.none")


def _fields(progress: Progress) -> dict[str, str]:
    calendar = progress.calendar
    years = "–".join(map(str, calendar.years or ()))
    return {"rules": progress.rules.name, "years": years, "until": str(calendar.until)}
