"""Files and SQL in, files and SQL out."""
