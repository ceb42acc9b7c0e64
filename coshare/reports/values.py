"""The arithmetic on values that pages use."""

from coshare.assessment.figures.values import difference, exceeds, is_exact, known

__all__ = ["difference", "exceeds", "is_exact", "known"]
