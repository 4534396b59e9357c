// Every setting of search. Work is what `Clock` counts: a unit is a few nanoseconds.
#pragma once

#include <string>

#include "basics/integers.hpp"
#include "binary/network.hpp"

namespace maxrpc {

// A way to choose variables, for one run between two restarts.
struct Policy {
  std::string heuristic;       // As its file in branching/ registers it.
  bool last_conflict = false;  // Stay with a variable until one of its values propagates.
};

struct Parameters {
  static constexpr std::uint64_t kNever = -1;  // An amount of work.

  Method method;
  bool adaptive = false;  // Level `auto`: maxRPC only where it is likely to pay, and inprocessing.
  bool plain = false;     // The paper's search: the last policy, and nothing else below.
  std::uint64_t seed = 0;
  std::size_t most_bytes = -1;  // For the trail and the nogoods.

  // maxRPC runs at a node if it is expected to save this many times what it costs.
  double maxrpc_margin = 2;

  // Creeping bounds are looked for after so many runs of propagators at one node, if some variable
  // has a wider range than this.
  std::uint64_t creep_patience = 64;
  Value least_range_to_creep = 1024;
  double share_of_the_lattice = 0.02;  // Of the work, if there is such a range.

  struct Branching {
    // Last-conflict reasoning is vital on structured instances, and costly on random ones. The last
    // policy also decides where another has no choice. A failure-rate heuristic was no faster.
    std::vector<Policy> policies{
        {"earliest start"}, {"dom/wdeg", true}, {"pick/dom"}, {"pick/dom", true}, {"dom/wdeg"},
    };
    std::string while_learning = "activity";  // It goes before the policy, in a run that learns.
    std::size_t trial_runs = 2;       // For each policy, before the best gets most of the runs.
    std::size_t exploring_every = 3;  // After that, one run in so many goes round them all.
    int runs_remembered = 3;          // By a policy's record of progress.
    // Among more open variables than this, a descent with no conflict scores only a sample.
    std::size_t most_to_score = 4096, sample = 16;
    double activity_growth = 1.05;  // Of what a conflict adds, from one to the next.
    std::size_t most_active = 127;  // Of which one is chosen, by the size of its domain.
    std::uint64_t first_round_of_phases = 1000;  // In nogoods. Each is so much longer.
  } branching;

  struct Restarts {
    // In conflicts. Runs that learn follow Luby's sequence, and the others grow geometrically.
    double first_cutoff = 30, growth = 1.2, growth_without_learning = 2, luby_unit = 50;
    // Learning, inprocessing and neighbourhoods wait for these, so that easy problems pay nothing.
    std::uint64_t warm_up_conflicts = 100;
    // A restart's nogood is kept if proving it took this much work, and one part in so many of all.
    std::uint64_t least_nogood_work = 20'000, parts_of_all_work = 2000;
  } restarts;

  struct Learning {
    bool always = false;
    // Nogoods are short if their LBD is under this share of the depth, over so many conflicts.
    double short_lbd = 0.75, first_lbd = 0.6, conflicts_remembered = 200;
    double share_if_short = 0.5, share_if_long = 0.1;  // Of the work.
    // Edges alone propagate so fast that learning pays only if it does so at once.
    double share_in_trial = 0.2, share_on_edges = 0.015;
    std::uint64_t trial_conflicts = 300;
    double cost_of_improving = 0.3;  // The share of an improving run's work that is charged.
    // With a share under this, only nogoods of so few facts outlast a run that learns.
    double share_that_pays = 0.2;
    std::size_t facts_kept = 3, facts_kept_on_edges = 2;
    // The database is reduced after so many nogoods, and each time after a few more.
    std::uint64_t first_reduction = 2000, reduction_step = 200;
    int lbd_always_kept = 2, lbd_kept_while_used = 6;
    std::size_t most_scope_to_minimise = 32;  // No reason is asked of a larger propagator.
    int most_depth_to_minimise = 30;
  } learning;

  struct Probing {
    double share = 0.02, first_credit = 0;  // Of the work.
    // A refutation earns so many probes, less if its variable has many values, out of a reserve.
    double probes_for_a_refutation = 20, few_values = 10, share_in_reserve = 0.5;
  } probing;

  struct Shaving {
    // It is next due when the work has grown so many times, and gets a share of that.
    double first_at = 2'000'000, growth = 4, share = 0.05, overdraft = 0.1;
    double first_work = 100'000;  // For the signs of wide variables, before search.
  } shaving;

  struct Tightening {
    // It is next due when the work has grown so many times, and gets a part of that, plus a bonus.
    std::uint64_t first_at = 10'000'000, growth = 3, parts_of_all_work = 4, bonus = 100'000;
  } tightening;

  struct Aims {
    // Of the runs that learn. A leap asks to close half of the gap, or that halved a few times.
    double share_of_leaps = 0;
    unsigned most_halvings = 6;
    bool raises_the_bound = false;  // In every run that learns, once there is a solution.
  } aims;

  struct Neighbourhoods {
    // They earn a share of other runs' work, and on success a share of all the work so far.
    double share = 0.15, share_on_success = 0.5, first_credit = 0;
    std::uint64_t warm_up_work = 20'000'000;  // After this they do not wait for more conflicts.
    double share_that_lower_terms = 0.33;
    double first_freed = 0.2, adjustment = 1.1;  // The share of the variables, and its step.
    std::uint64_t conflicts = 40, failures_for_one_more = 8;  // For one run.
    Value most_narrow_range = 16;      // A wider interval is taken to be a time or an amount.
    int most_values_to_compare = 128;  // When a value is chosen greedily.
  } neighbourhoods;

  struct Local {
    double start = 20'000'000, first_credit = 0, least_credit = 1'000'000,
           work_of_a_turn = 1'000'000;
    double work_for_an_operand = 30;  // It is set up only once it has earned that for each.
    // Shares of the work. The second is for when it alone makes gains.
    double least_share = 0.03, most_share = 0.6;
    // For a trial, which is halved after so much work with no progress. The second is for a cost.
    double trial_share = 0, share_without_a_solution = 0.3;
    double trial_work = 100'000'000;
    // It keeps what it has earned until it has spent so many times what it had at its latest gain.
    double patience = 6;
    // After search has checked a suggestion, the next waits for so many times the work of that.
    double wait_after_a_check = 3;
  } local;

  struct Lp {
    bool always = false;
    // Loading the solver takes as long as some 20 million units of work. So the LP waits for more
    // than that, unless nearly all propagations are of sums, and least if those have an objective.
    std::uint64_t start = 40'000'000, start_on_sums = 20'000'000, start_on_costs = 5'000'000;
    double share_of_sums = 0.9;
    std::size_t most_columns = 30'000, most_terms = 400'000;
    int most_values = 256;            // Of a variable that gets a column for each.
    double open_share_to_keep = 0.6;  // With fewer of its columns open, it is written afresh.
    std::uint64_t most_work_of_a_solve = 10'000'000;
    // Rounds of cuts stop once so many have failed to close this share of the gap.
    int most_cut_rounds = 100, most_idle_cut_rounds = 3;
    double gain_of_a_round = 0.01;
    // Shares of the work. That of the trial is halved once it has had so much.
    double trial_share = 0.2, trial_work = 15'000'000, least_share = 0.02;
    double share_for_the_gap = 0.7, share_for_conflicts = 0.5;
    double conflicts_for_a_solve = 20, memory = 0.7;  // The second is from one run to the next.
    double first_run = 10'000'000, growth = 1.3;      // Of the runs that it leads, in work.
  } lp;

  struct Costs {
    // What ascent and elimination may take at once, and then their shares of the work.
    double first_work = 2'000'000, share_of_ascent = 0.1, share_of_planning = 0.02;
    // Ascent ends after so many sweeps that each add less than this share to what it has gained.
    int most_idle_sweeps = 5;
    double least_gain_of_a_sweep = 1e-4;
    std::size_t most_assignments = 4;  // Of the constraints that bound it by an assignment.
    // Elimination may take so many times the work so far, if the model has only costs and if not.
    double elimination_alone = 2, elimination_beside = 0.2;
    std::size_t most_bytes = 1 << 27;  // For its tables.
    // Beyond its share, annealing goes on until it has spent so many times what it had at its
    // latest improvement.
    double share_of_annealing = 0.15, most_share_of_annealing = 0.45, patience_of_annealing = 4;
    // For best-first runs, of the work that annealing leaves.
    double share_to_lead_alone = 0.9, least_share_to_lead = 0.05, share_for_the_gap = 0.45;
    double most_work_of_a_turn = 10'000'000;
    // A subtree gets as many conflicts as keep the work of going there to this share.
    double first_conflicts = 10, share_to_enter = 0.05;
    // Ascent there is worth it if it closes this share of the gap.
    int sweeps_in_a_subtree = 6;
    double least_gain_in_a_subtree = 0.1;
    double first_weight = 100;     // Of a pair with the mean costs. Each conflict adds one.
    int most_values_unsplit = 10;  // A larger domain is halved.

    struct Triangles {
      double start = 10'000'000, share = 0.1, share_if_gaining = 0.5;  // Of the work.
      std::size_t most_bytes = 1 << 26;
      // It is the better bound if it leaves at most this share of EDAC's gap. Gains are shares of
      // its own gap, for one turn of so many sweeps at the root.
      double most_gap = 0.4, least_gain = 0.01, gain_to_wait_for = 0.1;
      int sweeps = 10;
      // In a subtree.
      int most_sweeps = 50;
      double least_gain_of_a_sweep = 0.05;
    } triangles;
  } costs;

  struct Sharing {
    // Other workers are told of a nogood with so few facts, or with more if its LBD is so low.
    std::size_t facts = 3, facts_at_low_lbd = 12;
    int low_lbd = 2;
    // A worker takes nothing in until it has done so much work, and this many times the work that
    // it had done at its own last improvement. Until then it searches as it would alone.
    double least_work = 100'000'000, patience = 2;
  } sharing;

  struct Enumeration {
    // After so many solutions, a free rest of up to so many is enumerated without branching.
    std::uint64_t rows_one_by_one = 16, most_rows_at_once = 1024;
  } enumeration;

  // The presets are mostly for tests, whose problems would be over before much had been tried.
  void apply_preset(const std::string& name);
  // For a worker of a portfolio. Number 0 searches as one alone does.
  void take_role(int number, bool has_edges_only);
};

}  // namespace maxrpc
