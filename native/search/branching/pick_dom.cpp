// pick/dom: the variables whose changes have led to conflicts, for the size of their domains.
#include "search/branching/heuristic.hpp"

namespace maxrpc {
namespace {

class PickDom final : public Heuristic {
 public:
  explicit PickDom(const BranchingContext& context)
      : node_(context.node), candidates_(context.candidates), blame_(context.blame) {
    for (int x = 0; x < node_.store.variables(); ++x) {
      const int edges = x < node_.graph.variables() ? node_.graph.degree(x) : 0;
      picks_.push_back(1e-3 * (1 + candidates_.occurrences(x) + edges));
    }
  }

  Selection select() override {
    return {candidates_.best(shortlist_, [&](int x) { return picks_[x]; }, picks_)};
  }

  // Each conflict has one unit to share.
  void note_conflict(const Conflict& conflict) override {
    if (!node_.store.enforcing() || node_.store.changes().empty())
      return share_by_removals(conflict.trail_start);
    const auto traced = blame_.trace(conflict.scope);
    for (int x : traced) add(x, 1 / double(traced.size()));
  }

  void note_restart() override {
    const auto open = node_.network.weights().unassigned();
    shortlist_.redraw(open, node_.graph.variables(), [&](int x) { return picks_[x]; });
  }

  void note_subproblem() override { shortlist_ = {}; }

 private:
  void share_by_removals(std::size_t trail_start) {
    const auto removals = std::span(node_.domains().trail()).subspan(trail_start);
    int total = 0;
    for (const Removal& removal : removals) total += count(removal.values);
    for (const Removal& removal : removals) {
      const int picked = removal.cause >= 0 ? removal.cause : removal.variable;
      add(picked, double(count(removal.values)) / total);
    }
  }

  void add(int x, double amount) {
    picks_[x] += amount;
    if (node_.store.is_listed(x)) shortlist_.raise(x, amount);
  }

  Node& node_;
  Candidates& candidates_;
  Blame& blame_;
  std::vector<double> picks_;
  Shortlist shortlist_;
};

const HeuristicEntry<PickDom> kPickDom("pick/dom");

}  // namespace
}  // namespace maxrpc
