"""Tools for developers and administrators, which are not part of the package."""
