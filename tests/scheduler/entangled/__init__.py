"""A made-up university with one large component, and its values from a separate implementation."""

from pathlib import Path

FOLDER = Path(__file__).parent
