"""The running round as the desk and the API see it, by the service's own clock."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

from coshare.assessment.monitoring.records import Progress
from coshare.campaign.monitoring import monitor
from coshare.service.desk.campaign import CampaignView


def today_for(campaign: CampaignView) -> date:
    """Today's date in `service.timezone`, or else in the machine's zone."""
    zone = campaign.config.service.timezone
    return datetime.now(ZoneInfo(zone) if zone else None).date()


def progress_of(campaign: CampaignView, until: str | None) -> Progress:
    """The round's progress, with the data taken to be complete `until` that day, or today."""
    return monitor(campaign.selection, today_for(campaign), until)
