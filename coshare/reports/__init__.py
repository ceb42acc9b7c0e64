"""The results of a run as pages for people who have never heard of Shapley. It solves nothing.

Start at `site` for the reports and at `explanation` for one researcher or department.

    overview, grading                what every page is told of the run, and of its grades
    conclusions, listings            the first page's headlines; the lists of people and products
    disclosure                       which groups a public report may show
    budget, movement, companions     money, changes since a run, and the CSV files of both
    axis, waterfall, neighbourhood   where the marks of charts and pictures go
    language                         words, and rounding that keeps the uncertainty
    options, rendering, folder       from settings and templates to files
    amounts, scenario, seating       figures as text, the same in the terminal and at the desk

A report is *confidential*, for the office, or *public*, with no person in it. A group that a
public report may not show is *withheld*, and the withheld departments form one row, whose name is
None. A group's *gap* is its official score less its Shapley value, and its *swing* is how far its
official score varies over equally good selections.

Users' own templates read the attributes of what a page is given, so those are public.
"""
