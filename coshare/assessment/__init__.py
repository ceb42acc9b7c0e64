"""The rules of an assessment, and all that follows from applying them to a dataset."""
