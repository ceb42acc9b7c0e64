"""The results of a run as pages for people who have never heard of Shapley. It solves nothing.

Start at `site` for the reports and at `explanation` for one researcher or department.

    overview, conclusions, credit   what the pages are told: the run, its headlines, its lists
    grading                         what the grades rest on: guesses, awards, or the office's word
    disclosure                      which groups may be published
    budget, movement, companions    money, changes since a run, and the tables of both
    language                        words, and rounding that keeps the uncertainty
    axis, neighbourhood             where the marks of charts and pictures go
    rendering, folder               from templates to files
"""
