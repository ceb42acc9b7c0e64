-- The tables that release 2.0 creates. Never change them.

CREATE TABLE coshare_run (run_id TEXT NOT NULL, total DOUBLE PRECISION, accuracy_met BOOLEAN,
    scores_estimated BOOLEAN, input TEXT, input_fingerprint TEXT, settings TEXT, steps TEXT, work
    TEXT, version TEXT, submitted_total DOUBLE PRECISION);

CREATE TABLE coshare_shapley (id TEXT, name TEXT, department TEXT, shapley DOUBLE PRECISION, lower
    DOUBLE PRECISION, upper DOUBLE PRECISION, ci_lower DOUBLE PRECISION, ci_upper DOUBLE PRECISION,
    method TEXT, official DOUBLE PRECISION, expected DOUBLE PRECISION, alone DOUBLE PRECISION,
    marginal DOUBLE PRECISION, component TEXT, scores_estimated BOOLEAN, std_error DOUBLE PRECISION,
    fractional DOUBLE PRECISION, publications INTEGER, slots_filled INTEGER, slots_empty INTEGER,
    slots_zero INTEGER, run_id TEXT NOT NULL);

CREATE TABLE coshare_department_scores (department TEXT, researchers INTEGER, shapley DOUBLE
    PRECISION, lower DOUBLE PRECISION, upper DOUBLE PRECISION, ci_lower DOUBLE PRECISION, ci_upper
    DOUBLE PRECISION, official DOUBLE PRECISION, expected DOUBLE PRECISION, alone DOUBLE PRECISION,
    marginal DOUBLE PRECISION, scores_estimated BOOLEAN, std_error DOUBLE PRECISION, official_lower
    DOUBLE PRECISION, official_upper DOUBLE PRECISION, fractional DOUBLE PRECISION, filed_score
    DOUBLE PRECISION, counted_twice DOUBLE PRECISION, slots_filled INTEGER, slots_empty INTEGER,
    slots_zero INTEGER, staff DOUBLE PRECISION, national_mean DOUBLE PRECISION, without_mean
    INTEGER, official_swing DOUBLE PRECISION, gap DOUBLE PRECISION, gap_ci_lower DOUBLE PRECISION,
    gap_ci_upper DOUBLE PRECISION, share_filled DOUBLE PRECISION, rank_best INTEGER, rank_worst
    INTEGER, official_rank_best INTEGER, official_rank_worst INTEGER, i_shapley DOUBLE PRECISION,
    i_shapley_lower DOUBLE PRECISION, i_shapley_upper DOUBLE PRECISION, i_shapley_ci_lower DOUBLE
    PRECISION, i_shapley_ci_upper DOUBLE PRECISION, i_official DOUBLE PRECISION, i_official_lower
    DOUBLE PRECISION, i_official_upper DOUBLE PRECISION, r_shapley DOUBLE PRECISION, r_shapley_lower
    DOUBLE PRECISION, r_shapley_upper DOUBLE PRECISION, r_shapley_ci_lower DOUBLE PRECISION,
    r_shapley_ci_upper DOUBLE PRECISION, r_official DOUBLE PRECISION, r_official_lower DOUBLE
    PRECISION, r_official_upper DOUBLE PRECISION, run_id TEXT NOT NULL);

CREATE TABLE coshare_committee_scores (committee TEXT, researchers INTEGER, shapley DOUBLE
    PRECISION, lower DOUBLE PRECISION, upper DOUBLE PRECISION, ci_lower DOUBLE PRECISION, ci_upper
    DOUBLE PRECISION, official DOUBLE PRECISION, expected DOUBLE PRECISION, alone DOUBLE PRECISION,
    marginal DOUBLE PRECISION, scores_estimated BOOLEAN, std_error DOUBLE PRECISION, official_lower
    DOUBLE PRECISION, official_upper DOUBLE PRECISION, fractional DOUBLE PRECISION, filed_score
    DOUBLE PRECISION, counted_twice DOUBLE PRECISION, slots_filled INTEGER, slots_empty INTEGER,
    slots_zero INTEGER, staff DOUBLE PRECISION, national_mean DOUBLE PRECISION, without_mean
    INTEGER, official_swing DOUBLE PRECISION, gap DOUBLE PRECISION, gap_ci_lower DOUBLE PRECISION,
    gap_ci_upper DOUBLE PRECISION, share_filled DOUBLE PRECISION, rank_best INTEGER, rank_worst
    INTEGER, official_rank_best INTEGER, official_rank_worst INTEGER, i_shapley DOUBLE PRECISION,
    i_shapley_lower DOUBLE PRECISION, i_shapley_upper DOUBLE PRECISION, i_shapley_ci_lower DOUBLE
    PRECISION, i_shapley_ci_upper DOUBLE PRECISION, i_official DOUBLE PRECISION, i_official_lower
    DOUBLE PRECISION, i_official_upper DOUBLE PRECISION, r_shapley DOUBLE PRECISION, r_shapley_lower
    DOUBLE PRECISION, r_shapley_upper DOUBLE PRECISION, r_shapley_ci_lower DOUBLE PRECISION,
    r_shapley_ci_upper DOUBLE PRECISION, r_official DOUBLE PRECISION, r_official_lower DOUBLE
    PRECISION, r_official_upper DOUBLE PRECISION, run_id TEXT NOT NULL);

CREATE TABLE coshare_selection (publication_id TEXT, researcher_id TEXT, score DOUBLE PRECISION,
    weight INTEGER, name TEXT, department TEXT, title TEXT, year INTEGER, doi TEXT, score_estimated
    BOOLEAN, unscored BOOLEAN, run_id TEXT NOT NULL);

CREATE TABLE coshare_reserves (department TEXT, publication_id TEXT, researcher_id TEXT, score
    DOUBLE PRECISION, name TEXT, title TEXT, year INTEGER, doi TEXT, replaces TEXT,
    replaces_researcher_id TEXT, cost DOUBLE PRECISION, replaces_title TEXT, run_id TEXT NOT NULL);

CREATE TABLE coshare_left_out (publication_id TEXT, score DOUBLE PRECISION, reason TEXT, why TEXT,
    cost DOUBLE PRECISION, displaces TEXT, researcher_id TEXT, name TEXT, department TEXT, title
    TEXT, year INTEGER, doi TEXT, cost_exact BOOLEAN, run_id TEXT NOT NULL);

CREATE TABLE coshare_decision_costs (publication_id TEXT, decision TEXT, researcher_id TEXT, note
    TEXT, status TEXT, cost DOUBLE PRECISION, conflict TEXT, name TEXT, department TEXT, title TEXT,
    year INTEGER, doi TEXT, cost_exact BOOLEAN, run_id TEXT NOT NULL);

CREATE TABLE coshare_sector_scores (sector TEXT, researchers INTEGER, shapley DOUBLE PRECISION,
    lower DOUBLE PRECISION, upper DOUBLE PRECISION, ci_lower DOUBLE PRECISION, ci_upper DOUBLE
    PRECISION, official DOUBLE PRECISION, expected DOUBLE PRECISION, alone DOUBLE PRECISION,
    marginal DOUBLE PRECISION, scores_estimated BOOLEAN, std_error DOUBLE PRECISION, official_lower
    DOUBLE PRECISION, official_upper DOUBLE PRECISION, fractional DOUBLE PRECISION, filed_score
    DOUBLE PRECISION, counted_twice DOUBLE PRECISION, slots_filled INTEGER, slots_empty INTEGER,
    slots_zero INTEGER, staff DOUBLE PRECISION, national_mean DOUBLE PRECISION, without_mean
    INTEGER, official_swing DOUBLE PRECISION, gap DOUBLE PRECISION, gap_ci_lower DOUBLE PRECISION,
    gap_ci_upper DOUBLE PRECISION, share_filled DOUBLE PRECISION, rank_best INTEGER, rank_worst
    INTEGER, official_rank_best INTEGER, official_rank_worst INTEGER, i_shapley DOUBLE PRECISION,
    i_shapley_lower DOUBLE PRECISION, i_shapley_upper DOUBLE PRECISION, i_shapley_ci_lower DOUBLE
    PRECISION, i_shapley_ci_upper DOUBLE PRECISION, i_official DOUBLE PRECISION, i_official_lower
    DOUBLE PRECISION, i_official_upper DOUBLE PRECISION, r_shapley DOUBLE PRECISION, r_shapley_lower
    DOUBLE PRECISION, r_shapley_upper DOUBLE PRECISION, r_shapley_ci_lower DOUBLE PRECISION,
    r_shapley_ci_upper DOUBLE PRECISION, r_official DOUBLE PRECISION, r_official_lower DOUBLE
    PRECISION, r_official_upper DOUBLE PRECISION, run_id TEXT NOT NULL);

CREATE TABLE coshare_new_hire_scores (within TEXT, name TEXT, researchers INTEGER, shapley DOUBLE
    PRECISION, lower DOUBLE PRECISION, upper DOUBLE PRECISION, ci_lower DOUBLE PRECISION, ci_upper
    DOUBLE PRECISION, official DOUBLE PRECISION, expected DOUBLE PRECISION, alone DOUBLE PRECISION,
    marginal DOUBLE PRECISION, scores_estimated BOOLEAN, std_error DOUBLE PRECISION, official_lower
    DOUBLE PRECISION, official_upper DOUBLE PRECISION, fractional DOUBLE PRECISION, filed_score
    DOUBLE PRECISION, counted_twice DOUBLE PRECISION, slots_filled INTEGER, slots_empty INTEGER,
    slots_zero INTEGER, staff DOUBLE PRECISION, national_mean DOUBLE PRECISION, without_mean
    INTEGER, official_swing DOUBLE PRECISION, gap DOUBLE PRECISION, gap_ci_lower DOUBLE PRECISION,
    gap_ci_upper DOUBLE PRECISION, share_filled DOUBLE PRECISION, rank_best INTEGER, rank_worst
    INTEGER, official_rank_best INTEGER, official_rank_worst INTEGER, i_shapley DOUBLE PRECISION,
    i_shapley_lower DOUBLE PRECISION, i_shapley_upper DOUBLE PRECISION, i_shapley_ci_lower DOUBLE
    PRECISION, i_shapley_ci_upper DOUBLE PRECISION, i_official DOUBLE PRECISION, i_official_lower
    DOUBLE PRECISION, i_official_upper DOUBLE PRECISION, r_shapley DOUBLE PRECISION, r_shapley_lower
    DOUBLE PRECISION, r_shapley_upper DOUBLE PRECISION, r_shapley_ci_lower DOUBLE PRECISION,
    r_shapley_ci_upper DOUBLE PRECISION, r_official DOUBLE PRECISION, r_official_lower DOUBLE
    PRECISION, r_official_upper DOUBLE PRECISION, run_id TEXT NOT NULL);

CREATE TABLE coshare_institution_scores (total DOUBLE PRECISION, submitted_total DOUBLE PRECISION,
    official_total DOUBLE PRECISION, researchers INTEGER, expected DOUBLE PRECISION, slots_filled
    INTEGER, slots_empty INTEGER, slots_zero INTEGER, decisions_cost DOUBLE PRECISION,
    official_shortfall DOUBLE PRECISION, share_filled DOUBLE PRECISION, i_shapley DOUBLE PRECISION,
    shifted_between_departments DOUBLE PRECISION, shifted_between_people DOUBLE PRECISION,
    scores_estimated BOOLEAN, run_id TEXT NOT NULL);

CREATE TABLE coshare_committee_repeats (committee TEXT, publication_id TEXT, researcher_id TEXT,
    weight DOUBLE PRECISION, run_id TEXT NOT NULL);
