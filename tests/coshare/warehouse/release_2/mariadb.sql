-- The tables that release 2.0 creates. Never change them.

CREATE TABLE coshare_run (run_id TEXT NOT NULL, total DOUBLE, accuracy_met BOOL, scores_estimated
    BOOL, input TEXT, input_fingerprint TEXT, settings TEXT, steps TEXT, work TEXT, version TEXT,
    submitted_total DOUBLE) CHARSET=utf8mb4 ENGINE=InnoDB COLLATE utf8mb4_bin;

CREATE TABLE coshare_shapley (id TEXT, name TEXT, department TEXT, shapley DOUBLE, lower DOUBLE,
    upper DOUBLE, ci_lower DOUBLE, ci_upper DOUBLE, method TEXT, official DOUBLE, expected DOUBLE,
    alone DOUBLE, marginal DOUBLE, component TEXT, scores_estimated BOOL, std_error DOUBLE,
    fractional DOUBLE, publications INTEGER, slots_filled INTEGER, slots_empty INTEGER, slots_zero
    INTEGER, run_id TEXT NOT NULL) CHARSET=utf8mb4 ENGINE=InnoDB COLLATE utf8mb4_bin;

CREATE TABLE coshare_department_scores (department TEXT, researchers INTEGER, shapley DOUBLE, lower
    DOUBLE, upper DOUBLE, ci_lower DOUBLE, ci_upper DOUBLE, official DOUBLE, expected DOUBLE, alone
    DOUBLE, marginal DOUBLE, scores_estimated BOOL, std_error DOUBLE, official_lower DOUBLE,
    official_upper DOUBLE, fractional DOUBLE, filed_score DOUBLE, counted_twice DOUBLE, slots_filled
    INTEGER, slots_empty INTEGER, slots_zero INTEGER, staff DOUBLE, national_mean DOUBLE,
    without_mean INTEGER, official_swing DOUBLE, gap DOUBLE, gap_ci_lower DOUBLE, gap_ci_upper
    DOUBLE, share_filled DOUBLE, rank_best INTEGER, rank_worst INTEGER, official_rank_best INTEGER,
    official_rank_worst INTEGER, i_shapley DOUBLE, i_shapley_lower DOUBLE, i_shapley_upper DOUBLE,
    i_shapley_ci_lower DOUBLE, i_shapley_ci_upper DOUBLE, i_official DOUBLE, i_official_lower
    DOUBLE, i_official_upper DOUBLE, r_shapley DOUBLE, r_shapley_lower DOUBLE, r_shapley_upper
    DOUBLE, r_shapley_ci_lower DOUBLE, r_shapley_ci_upper DOUBLE, r_official DOUBLE,
    r_official_lower DOUBLE, r_official_upper DOUBLE, run_id TEXT NOT NULL) CHARSET=utf8mb4
    ENGINE=InnoDB COLLATE utf8mb4_bin;

CREATE TABLE coshare_committee_scores (committee TEXT, researchers INTEGER, shapley DOUBLE, lower
    DOUBLE, upper DOUBLE, ci_lower DOUBLE, ci_upper DOUBLE, official DOUBLE, expected DOUBLE, alone
    DOUBLE, marginal DOUBLE, scores_estimated BOOL, std_error DOUBLE, official_lower DOUBLE,
    official_upper DOUBLE, fractional DOUBLE, filed_score DOUBLE, counted_twice DOUBLE, slots_filled
    INTEGER, slots_empty INTEGER, slots_zero INTEGER, staff DOUBLE, national_mean DOUBLE,
    without_mean INTEGER, official_swing DOUBLE, gap DOUBLE, gap_ci_lower DOUBLE, gap_ci_upper
    DOUBLE, share_filled DOUBLE, rank_best INTEGER, rank_worst INTEGER, official_rank_best INTEGER,
    official_rank_worst INTEGER, i_shapley DOUBLE, i_shapley_lower DOUBLE, i_shapley_upper DOUBLE,
    i_shapley_ci_lower DOUBLE, i_shapley_ci_upper DOUBLE, i_official DOUBLE, i_official_lower
    DOUBLE, i_official_upper DOUBLE, r_shapley DOUBLE, r_shapley_lower DOUBLE, r_shapley_upper
    DOUBLE, r_shapley_ci_lower DOUBLE, r_shapley_ci_upper DOUBLE, r_official DOUBLE,
    r_official_lower DOUBLE, r_official_upper DOUBLE, run_id TEXT NOT NULL) CHARSET=utf8mb4
    ENGINE=InnoDB COLLATE utf8mb4_bin;

CREATE TABLE coshare_selection (publication_id TEXT, researcher_id TEXT, score DOUBLE, weight
    INTEGER, name TEXT, department TEXT, title TEXT, year INTEGER, doi TEXT, score_estimated BOOL,
    unscored BOOL, run_id TEXT NOT NULL) CHARSET=utf8mb4 ENGINE=InnoDB COLLATE utf8mb4_bin;

CREATE TABLE coshare_reserves (department TEXT, publication_id TEXT, researcher_id TEXT, score
    DOUBLE, name TEXT, title TEXT, year INTEGER, doi TEXT, replaces TEXT, replaces_researcher_id
    TEXT, cost DOUBLE, replaces_title TEXT, run_id TEXT NOT NULL) CHARSET=utf8mb4 ENGINE=InnoDB
    COLLATE utf8mb4_bin;

CREATE TABLE coshare_left_out (publication_id TEXT, score DOUBLE, reason TEXT, why TEXT, cost
    DOUBLE, displaces TEXT, researcher_id TEXT, name TEXT, department TEXT, title TEXT, year
    INTEGER, doi TEXT, cost_exact BOOL, run_id TEXT NOT NULL) CHARSET=utf8mb4 ENGINE=InnoDB COLLATE
    utf8mb4_bin;

CREATE TABLE coshare_decision_costs (publication_id TEXT, decision TEXT, researcher_id TEXT, note
    TEXT, status TEXT, cost DOUBLE, conflict TEXT, name TEXT, department TEXT, title TEXT, year
    INTEGER, doi TEXT, cost_exact BOOL, run_id TEXT NOT NULL) CHARSET=utf8mb4 ENGINE=InnoDB COLLATE
    utf8mb4_bin;

CREATE TABLE coshare_sector_scores (sector TEXT, researchers INTEGER, shapley DOUBLE, lower DOUBLE,
    upper DOUBLE, ci_lower DOUBLE, ci_upper DOUBLE, official DOUBLE, expected DOUBLE, alone DOUBLE,
    marginal DOUBLE, scores_estimated BOOL, std_error DOUBLE, official_lower DOUBLE, official_upper
    DOUBLE, fractional DOUBLE, filed_score DOUBLE, counted_twice DOUBLE, slots_filled INTEGER,
    slots_empty INTEGER, slots_zero INTEGER, staff DOUBLE, national_mean DOUBLE, without_mean
    INTEGER, official_swing DOUBLE, gap DOUBLE, gap_ci_lower DOUBLE, gap_ci_upper DOUBLE,
    share_filled DOUBLE, rank_best INTEGER, rank_worst INTEGER, official_rank_best INTEGER,
    official_rank_worst INTEGER, i_shapley DOUBLE, i_shapley_lower DOUBLE, i_shapley_upper DOUBLE,
    i_shapley_ci_lower DOUBLE, i_shapley_ci_upper DOUBLE, i_official DOUBLE, i_official_lower
    DOUBLE, i_official_upper DOUBLE, r_shapley DOUBLE, r_shapley_lower DOUBLE, r_shapley_upper
    DOUBLE, r_shapley_ci_lower DOUBLE, r_shapley_ci_upper DOUBLE, r_official DOUBLE,
    r_official_lower DOUBLE, r_official_upper DOUBLE, run_id TEXT NOT NULL) CHARSET=utf8mb4
    ENGINE=InnoDB COLLATE utf8mb4_bin;

CREATE TABLE coshare_new_hire_scores (within TEXT, name TEXT, researchers INTEGER, shapley DOUBLE,
    lower DOUBLE, upper DOUBLE, ci_lower DOUBLE, ci_upper DOUBLE, official DOUBLE, expected DOUBLE,
    alone DOUBLE, marginal DOUBLE, scores_estimated BOOL, std_error DOUBLE, official_lower DOUBLE,
    official_upper DOUBLE, fractional DOUBLE, filed_score DOUBLE, counted_twice DOUBLE, slots_filled
    INTEGER, slots_empty INTEGER, slots_zero INTEGER, staff DOUBLE, national_mean DOUBLE,
    without_mean INTEGER, official_swing DOUBLE, gap DOUBLE, gap_ci_lower DOUBLE, gap_ci_upper
    DOUBLE, share_filled DOUBLE, rank_best INTEGER, rank_worst INTEGER, official_rank_best INTEGER,
    official_rank_worst INTEGER, i_shapley DOUBLE, i_shapley_lower DOUBLE, i_shapley_upper DOUBLE,
    i_shapley_ci_lower DOUBLE, i_shapley_ci_upper DOUBLE, i_official DOUBLE, i_official_lower
    DOUBLE, i_official_upper DOUBLE, r_shapley DOUBLE, r_shapley_lower DOUBLE, r_shapley_upper
    DOUBLE, r_shapley_ci_lower DOUBLE, r_shapley_ci_upper DOUBLE, r_official DOUBLE,
    r_official_lower DOUBLE, r_official_upper DOUBLE, run_id TEXT NOT NULL) CHARSET=utf8mb4
    ENGINE=InnoDB COLLATE utf8mb4_bin;

CREATE TABLE coshare_institution_scores (total DOUBLE, submitted_total DOUBLE, official_total
    DOUBLE, researchers INTEGER, expected DOUBLE, slots_filled INTEGER, slots_empty INTEGER,
    slots_zero INTEGER, decisions_cost DOUBLE, official_shortfall DOUBLE, share_filled DOUBLE,
    i_shapley DOUBLE, shifted_between_departments DOUBLE, shifted_between_people DOUBLE,
    scores_estimated BOOL, run_id TEXT NOT NULL) CHARSET=utf8mb4 ENGINE=InnoDB COLLATE utf8mb4_bin;

CREATE TABLE coshare_committee_repeats (committee TEXT, publication_id TEXT, researcher_id TEXT,
    weight DOUBLE, run_id TEXT NOT NULL) CHARSET=utf8mb4 ENGINE=InnoDB COLLATE utf8mb4_bin;
