"""The solved pieces that a store keeps from one run to the next, marked with their release."""

from collections.abc import Mapping

from coshare.assessment import history


def with_version(solutions: Mapping[str, bytes]) -> dict[str, bytes]:
    """The solutions as they are stored, with this release before each key.

    A checkpoint belongs to no run, so nothing else says which release made it.
    """
    return {f"{history.VERSION}/{key}": packed for key, packed in solutions.items()}


def of_this_version(stored: Mapping[str, bytes]) -> dict[str, bytes]:
    """The stored solutions that this release made, under the solver's own keys."""
    prefix = f"{history.VERSION}/"
    return {key.removeprefix(prefix): stored[key] for key in stored if key.startswith(prefix)}
