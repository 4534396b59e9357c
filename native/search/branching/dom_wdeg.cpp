// dom/wdeg: the least domain size over the weights of a variable's constraints, which conflicts
// raise. Scaling the weights by domain size was no faster.
#include "search/branching/heuristic.hpp"

namespace maxrpc {
namespace {

class DomWdeg final : public Heuristic {
 public:
  explicit DomWdeg(const BranchingContext& context)
      : node_(context.node),
        weights_(node_.network.weights()),
        candidates_(context.candidates),
        blame_(context.blame) {
    for (int x = 0; x < node_.store.variables(); ++x)
      interval_weights_.push_back(std::max<double>(candidates_.occurrences(x), 1e-3));
  }

  Selection select() override {
    return {
        candidates_.best(shortlist_, [&](int x) { return weights_.sum(x); }, interval_weights_)};
  }

  void note_conflict(const Conflict& conflict) override {
    if (node_.store.culprit() >= 0)
      blame_.share(conflict.scope, 2, [&](int x, double amount) { add_weight(x, amount); });
    else if (!conflict.scope.empty())
      add_to_edge(conflict.scope[0], conflict.scope[1]);
  }

  void note_restart() override {
    shortlist_.redraw(weights_.unassigned(), node_.graph.variables(),
                      [&](int x) { return weights_.sum(x); });
  }

  void note_subproblem() override { shortlist_ = {}; }

 private:
  void add_weight(int x, double amount) {
    interval_weights_[x] += amount;
    if (!node_.store.is_listed(x)) return;
    weights_.add_to_variable(x, amount);
    shortlist_.raise(x, amount);
  }

  void add_to_edge(int x, int y) {
    const Arc& arc = node_.graph.arc(node_.graph.find(x, y));
    weights_.add(arc, 1);
    weights_.add(node_.graph.arc(arc.back), 1);
    shortlist_.raise(x, 1);
    shortlist_.raise(y, 1);
  }

  Node& node_;
  Weights& weights_;  // The network has them, since they may order its revisions too.
  Candidates& candidates_;
  const Blame& blame_;
  std::vector<double> interval_weights_;
  Shortlist shortlist_;
};

const HeuristicEntry<DomWdeg> kDomWdeg("dom/wdeg");

}  // namespace
}  // namespace maxrpc
