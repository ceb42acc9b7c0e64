// Questions that people ask of coshare's results. docs/cypher.md describes the graph.
//
// Each runs unchanged on both stores, through `coshare query` or, on Neo4j, in any Cypher client.
// The ids and names are those of the synthetic university beside this file.

// Which run am I looking at?
// The figures describe the data as that run found it. `coshare status` says whether it has changed.
MATCH (run:Run) WHERE run.current
RETURN run.id AS run, run.total AS total, run.accuracy_met AS accuracy_met;

// How do departments compare, per product expected of them?
MATCH (d:Department) WHERE d.expected > 0
RETURN d.name AS department, d.shapley / d.expected AS per_product,
       d.shapley_ci_lower / d.expected AS low, d.shapley_ci_upper / d.expected AS high
ORDER BY per_product DESC, department;

// Which departments does the official division underpay?
// A positive `gap` means that a department contributes more than is filed under its name.
MATCH (d:Department)
RETURN d.name AS department, d.official AS official, d.shapley AS shapley,
       d.shapley - d.official AS gap
ORDER BY gap DESC, department;

// Who is certainly worth more than is filed under their name?
// Comparing with the proven bound leaves out everyone for whom it could be an error of sampling.
MATCH (r:Researcher) WHERE r.shapley_lower > r.official + 0.000001
RETURN r.id AS id, r.name AS name, r.official AS official, r.shapley_lower AS at_least
ORDER BY at_least - official DESC, id
LIMIT 10;

// How many values are exact, and how uncertain are the others?
MATCH (r:Researcher) WHERE r.shapley IS NOT NULL
RETURN r.shapley_method AS method, count(r) AS researchers,
       max(r.shapley_ci_upper - r.shapley_ci_lower) AS widest_interval
ORDER BY method;

// What should a department submit?
// `moved_to` names the unit that files a product which the office has moved.
MATCH (d:Department)<-[:MEMBER_OF]-(r:Researcher)-[s:SUBMITS]->(p:Publication)
WHERE coalesce(s.moved_to, d.name) = 'Physics and Astronomy'
RETURN r.id AS researcher, p.id AS publication, p.title AS title, s.score AS score
ORDER BY researcher, publication;

// Who leaves slots empty?
// Under pooled rules colleagues may fill them, so read this by department there.
MATCH (r:Researcher)
OPTIONAL MATCH (r)-[:SUBMITS]->(p:Publication)
WITH r, count(p) AS submitted
WHERE submitted < r.expected
RETURN r.id AS id, r.name AS name, r.expected - submitted AS empty_slots
ORDER BY empty_slots DESC, id;

// Which good publications does nobody submit?
MATCH (p:Publication)<-[:AUTHORED]-(author:Researcher)
WHERE p.score >= 0.7 AND NOT EXISTS { MATCH (:Researcher)-[:SUBMITS]->(p) }
RETURN p.id AS publication, p.score AS score, count(author) AS authors
ORDER BY score DESC, publication;

// With whom does a researcher share publications?
MATCH (me:Researcher {id: 'R001'})-[:AUTHORED]->(p:Publication)<-[:AUTHORED]-(other:Researcher)
WHERE other.id <> me.id
RETURN other.id AS coauthor, count(p) AS shared, max(p.score) AS best_score
ORDER BY shared DESC, coauthor;

// Which departments file publications that another department co-wrote?
MATCH (d:Department)<-[:MEMBER_OF]-(:Researcher)-[s:SUBMITS]->(p:Publication)
WITH p, coalesce(s.moved_to, d.name) AS filed_by
MATCH (p)<-[:AUTHORED]-(:Researcher)-[:MEMBER_OF]->(other:Department)
WHERE other.name <> filed_by
RETURN filed_by, other.name AS written_with, count(DISTINCT p.id) AS publications
ORDER BY publications DESC, filed_by, written_with;

// What does each PhD committee contribute?
// `marginal` is what the institution would lose without all of its members.
MATCH (c:Committee)
RETURN c.name AS committee, c.researchers AS members, c.shapley AS shapley,
       c.shapley_ci_lower AS low, c.shapley_ci_upper AS high, c.marginal AS marginal
ORDER BY shapley DESC, committee;

// Which are the largest groups linked by co-authorship?
// `component` is the smallest researcher id of such a group. Ask by it: a pattern such as
// `[:AUTHORED*]` lists every path, and does not end on a real university.
MATCH (r:Researcher) WHERE r.component IS NOT NULL
RETURN r.component AS component, count(r) AS researchers, sum(r.shapley) AS score
ORDER BY researchers DESC, component
LIMIT 5;

// What may the panel award to each department?
// The forecast of the selection is on each department, and the institution's is on the `Run`. Its
// 90% range rests on the office's chances, and is not proven.
MATCH (d:Department)
RETURN d.name AS department, d.forecast_expected AS expected, d.forecast_lower AS low,
       d.forecast_upper AS high, d.forecast_guessed AS guessed, d.forecast_given AS taken_as_given
ORDER BY department;

// Whose value depends most on the guesses?
// `grade_std` is how far the grades move a value. No `shapley_` interval includes it.
MATCH (r:Researcher) WHERE r.grade_std > 0
RETURN r.id AS id, r.shapley AS shapley, r.grade_std AS grade_std
ORDER BY grade_std DESC, id
LIMIT 10;

// Which products are worth a review, and how many have they had?
// Only a product whose true grade could change the selection has a `review_gain`. `CoshareReview`
// nodes name reviewers, so whoever may query the store can read their marks.
MATCH (p:Publication) WHERE p.review_gain > 0
OPTIONAL MATCH (review:CoshareReview) WHERE review.publication_id = p.id
RETURN p.id AS publication, p.review_gain AS gain, p.review_threshold AS threshold,
       p.score AS expected_score, count(review) AS reviews
ORDER BY gain DESC, publication
LIMIT 10;

// What was guessed of the products that have their award?
// `chances` is JSON text, by class. After an award it keeps the guess as it stood.
MATCH (p:Publication) WHERE p.awarded IS NOT NULL AND p.chances IS NOT NULL
RETURN p.id AS publication, p.awarded AS awarded, p.chances AS chances
ORDER BY publication;

// How has a department moved from run to run?
// Each finished run of the history has `SCORED` every department and committee. Runs are comparable
// only if they agree in `filed_only` and in the rules within their `settings`. Asking by `subject`
// also finds a department that has since gone.
MATCH (run:Run)-[s:SCORED]->()
WHERE s.kind = 'department' AND s.subject = 'Physics and Astronomy'
RETURN run.number AS number, run.name AS name, run.finished AS finished, s.shapley AS shapley,
       s.shapley_ci_lower AS low, s.shapley_ci_upper AS high
ORDER BY number;

// Which departments and committees have moved since a named run?
// Intervals that do not meet leave out whatever could be an error of sampling. They do not leave
// out what other rules or `--filed-only` have moved, or the range over guessed grades, for which
// there is `grade_std`.
MATCH (:Run {name: 'Before the review'})-[old:SCORED]->(unit)<-[new:SCORED]-(latest:Run)
WHERE latest.current AND old.kind <> 'researcher'
  AND (new.shapley_ci_lower > old.shapley_ci_upper + 0.000001
       OR new.shapley_ci_upper < old.shapley_ci_lower - 0.000001)
RETURN old.kind AS kind, old.subject AS name, new.shapley - old.shapley AS change
ORDER BY change DESC, name;

// Who has gained most since a named run?
// Only a named run has `SCORED` the researchers. The current run's figures are on their nodes.
MATCH (:Run {name: 'Before the review'})-[old:SCORED]->(r:Researcher)
WHERE r.shapley_ci_lower > old.shapley_ci_upper + 0.000001
RETURN r.id AS id, r.name AS name, r.shapley - old.shapley AS gain
ORDER BY gain DESC, id
LIMIT 10;

// Who and what has gone, or has another name now?
// Their past is on `CoshareFormer` nodes, so no question about the present finds them.
MATCH (run:Run)-[:SCORED]->(gone:CoshareFormer)
RETURN gone.kind AS kind, gone.subject AS name, max(run.number) AS last_scored_in
ORDER BY kind, name;
