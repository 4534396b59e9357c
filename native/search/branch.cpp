#include "search/branch.hpp"

namespace maxrpc {

void Branch::start(const Subproblem& subproblem) {
  clear();
  base_ = subproblem.path;
  used_in_base_ = 0;
  for (Choice choice : base_) used_in_base_ |= bit(int(choice.value));
  for (const Restriction& own : subproblem.restrictions)
    if (!own.positions.empty()) used_in_base_ |= own.positions[0];
}

void Branch::clear() {
  decisions_.clear();
  refuted_at_root_ = 0;
}

void Branch::note_restart() {
  decisions_.erase(std::ranges::find_if(decisions_, &Decision::is_open), decisions_.end());
  refuted_at_root_ = decisions_.size();
}

double Branch::record_nogoods() {
  MAXRPC_ASSERT(node_.is_root());
  std::vector<Choice> nogood;
  double open = 1, refuted = 1e-300;  // Shares of the search space.
  for (const auto& [choice, is_open, own_share, used, work, least_cost] :
       std::span(decisions_).subspan(refuted_at_root_)) {
    const double share = open * own_share;
    open = is_open ? share : open - share;
    nogood.push_back(is_open ? choice : choice.opposite());
    if (is_open) continue;
    refuted += share;
    if (nogood.size() > 1 && work >= node_.parameters.restarts.least_nogood_work) {
      node_.nogoods.add(nogood, work);
      ++node_.statistics.restart_nogoods;
    }
    nogood.pop_back();
  }
  return refuted;
}

std::vector<Path> Branch::frontier(bool includes_the_node) const {
  std::vector<Path> paths;
  Path path = base_;
  for (const Decision& decision : decisions_) {
    path.push_back(decision.choice.opposite());
    if (decision.is_open) paths.push_back(path);
    path.back() = decision.choice;
  }
  if (includes_the_node) paths.push_back(path);
  return paths;
}

}  // namespace maxrpc
