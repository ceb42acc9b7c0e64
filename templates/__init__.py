"""Jinja2 templates of the reports, with their style sheet, script and translations."""
