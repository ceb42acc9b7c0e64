"""Stage 4: which authors are members of staff, and which records are one paper."""
