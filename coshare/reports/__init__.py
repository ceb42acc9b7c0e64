"""The results of a run as pages for people who have never heard of Shapley.

Start at `site` for the reports and at `explanation` for one researcher.

    membership, disclosure    which groups there are, and which of them may be published
    credit, groups, overview  the figures that pages set beside the Shapley value
    budget, movement, whatif  money, changes since a run, and changes that might be
    values, language          arithmetic and rounding that keep the uncertainty
    axis, neighbourhood       where the marks of charts and pictures go
    rendering, folder         from templates to files
"""
