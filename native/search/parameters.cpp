#include "search/parameters.hpp"

#include <cmath>

namespace maxrpc {

void Parameters::apply_preset(const std::string& name) {
  if (name == "always learn") {
    learning.always = true;
    restarts.warm_up_conflicts = -1;
    costs.share_of_annealing = costs.most_bytes = 0;
  } else if (name == "always lp" || name == "lp alone") {
    lp.always = true;
    local.start = HUGE_VAL;
    lp.start = lp.start_on_sums = lp.start_on_costs = 0;
    lp.least_share = name == "lp alone" ? 1 : 0.8;
  } else if (name == "always local") {
    local.start = local.least_credit = local.work_for_an_operand = 0;
    local.first_credit = 1'000'000;
    local.wait_after_a_check = 0;
    local.work_of_a_turn = 2000;
  } else {
    require(name == "restless", "no such preset");
    restarts.first_cutoff = 1;
    restarts.warm_up_conflicts = restarts.least_nogood_work = tightening.first_at = 0;
    probing.first_credit = neighbourhoods.first_credit = 20'000;
    lp.first_run = 300'000;
    sharing.least_work = 0;
    costs.first_work = 300;
    costs.triangles.start = 0;
    costs.triangles.sweeps = 2;
    costs.triangles.most_gap = costs.triangles.gain_to_wait_for = 0.8;
    costs.elimination_alone = costs.elimination_beside;
    costs.first_conflicts = costs.share_to_enter = costs.most_values_unsplit = 2;
    local.start = local.least_credit = local.work_for_an_operand = 0;
    local.work_of_a_turn = 10'000;
    local.patience = 1;
    shaving.first_at = 0;
    creep_patience = 8;
    least_range_to_creep = 0;
  }
}

void Parameters::take_role(int number, bool has_edges_only) {
  if (!number) return;
  seed += number;
  sharing.least_work = sharing.patience = 0;
  // Learning seldom pays on edges alone, so there it is left to the third worker.
  switch (has_edges_only && number <= 2 ? 3 - number : number % 4) {
    case 1:  // Learning, as in a SAT solver.
      learning.always = true;
      aims.share_of_leaps = 0.5;
      local.trial_share = 0.3;
      local.most_share = 0.9;
      local.start = 0;
      neighbourhoods.share = 1;
      // What these prove at the root comes from the first worker. On sums the LP also leads runs.
      probing.share = probing.share_in_reserve = 0;
      tightening.first_at = lp.start = kNever;
      break;
    case 2:  // Neighbourhoods.
      neighbourhoods.share = 8;
      local.trial_share = 0.2;
      costs.share_of_annealing = costs.most_share_of_annealing;
      break;
    case 3:  // Raising the bound.
      learning.always = aims.raises_the_bound = true;
      neighbourhoods.share = neighbourhoods.share_on_success = 0;
      break;
    default:  // maxRPC and probing.
      maxrpc_margin = 0;
      probing.share = 0.5;
  }
}

}  // namespace maxrpc
