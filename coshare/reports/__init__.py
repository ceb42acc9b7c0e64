"""Reports: aggregates, charts and pages."""
