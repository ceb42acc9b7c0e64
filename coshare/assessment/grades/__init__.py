"""Grades that are guesses. Each product has chances over the classes, and scores their mean.

Start at `guesses.with_guesses`, which gives the products their chances.

    scale          the classes of the rules in order, and the marks that name them or lie between
    chances        a distribution over the classes, in the form that a product keeps
    reliability    how far one guess can be trusted: the office's assumptions, or the default
    guesses        from a product's grade, reviews or stated chances to its distribution
    weighing       from an award, a distribution or a class to a score
    outcomes       all the distributions as arrays, for the mathematics
    forecast       the score that a filing may be awarded, and its share of each class
    reviewing      the products whose true grade would add most
    spread         how far the Shapley values move with the grades
    calibration    hindsight: how the guesses did against the awards

A *mark* is a grade as it is written: a class, a number, or a *finer* one such as 3*+. An *award* is
the panel's own class, which ends the guessing. A grade that is neither awarded nor doubted is
*taken as given*. A figure's `grade_std` is its standard deviation over the classes that may be
awarded. It rests on assumptions, and is kept apart from the error of the computation.
"""
