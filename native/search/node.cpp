#include "search/node.hpp"

namespace maxrpc {

Node::Node(const Graph& whole_graph, const Domains& root, Variables variables, Parameters settings,
           Clock& own_clock)
    : parameters(std::move(settings)),
      clock(own_clock),
      statistics(clock),
      // An edge that forbids nothing still makes triangles, so a level that was asked for keeps it.
      graph(whole_graph.below(root, parameters.adaptive || parameters.method.level == Level::ac,
                              clock)),
      network(graph, root, parameters.method, clock),
      store(std::move(variables), network, clock),
      nogoods(store, parameters.learning) {
  store.history().limit_memory(parameters.most_bytes / 8);
}

void Node::push() {
  work_at_push_.push_back(clock.work());
  store.push();
}

void Node::pop() {
  MAXRPC_ASSERT(depth() > 0 && work_at_push_.size() == std::size_t(depth()));
  work_at_push_.pop_back();
  store.pop();
  woken_ = domains().trail().size();
}

bool Node::propagate(bool with_maxrpc) {
  const std::size_t start = woken_;
  const bool is_consistent = objective.impose_bound(store) && reach_fixpoint(with_maxrpc);
  if (!is_consistent) {
    ++statistics.conflicts;
    on_conflict(start);
  }
  store.forget_changes();
  if (observer && is_consistent) observer->note_fixpoint();
  return is_consistent;
}

// The cheapest reasoning goes first.
bool Node::reach_fixpoint(bool with_maxrpc) {
  for (;;) {
    if (!network.enforce_ac()) return false;
    store.catch_up();
    if (!wake_nogoods()) return false;
    if (woken_ < domains().trail().size()) continue;
    if (!store.is_idle()) {
      if (!store.run_next()) return false;
      continue;
    }
    if (!with_maxrpc) return true;
    if (!network.enforce()) return false;
    if (woken_ == domains().trail().size()) return true;
  }
}

bool Node::wake_nogoods() {
  const auto& removals = domains().trail();
  if (parameters.plain) woken_ = removals.size();
  for (const std::size_t end = removals.size(); woken_ < end; ++woken_)
    if (!nogoods.propagate(removals[woken_])) return false;
  while (!store.moved().empty())
    if (!nogoods.propagate(store.moved().pop())) return false;
  return true;
}

std::optional<Value> Node::try_out(Choice choice, bool with_maxrpc) {
  clock.spend(16);
  push();
  std::optional<Value> cost;
  if (choice.apply(store) && reach_fixpoint(with_maxrpc)) cost = objective.least_cost(store);
  pop();
  store.forget_changes();
  return cost;
}

// The subtree just refuted is a fair guess at the size of its sibling. maxRPC is run on the sibling
// if its usual cost is well below that size times its chance of refuting a node outright.
bool Node::is_maxrpc_worthwhile(int level) const {
  if (!parameters.adaptive) return true;
  const MaxrpcCounts& counts = network.maxrpc_counts();
  const double subtree = double(clock.work() - work_at_push_[level]);
  return subtree * double(counts.refutations + 1) > parameters.maxrpc_margin * double(counts.work);
}

}  // namespace maxrpc
