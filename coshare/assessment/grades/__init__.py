"""Grades that are guesses. Each product has chances over the classes, and scores their mean.

scale          the classes of the rules in order, and the marks that name them or lie between
chances        a distribution over the classes, in the form that a product keeps
reliability    how far one guess can be trusted: the office's assumptions, or the default
guesses        from a product's grade, reviews or stated chances to its distribution
weighing       from an award, a distribution or a class to a score
outcomes       all the distributions as arrays, for the mathematics
forecast       the score that a filing may be awarded, and its share of each class
reviewing      the products whose true grade would add most
spread         how far the Shapley values move with the grades
"""
