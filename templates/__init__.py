"""The Jinja templates of the reports and of the desk, and the catalogue of messages.

Start at `base.html`, which every page of a report extends, and then `index.html`. `explain/` has
the rest of the explanations, `desk/` the office's pages, and `messages/` all that coshare says.

A user's folder of templates may replace or extend any file, so the names of files, blocks and
variables are public. Text is escaped in every template but those that end in `.txt`.
"""
