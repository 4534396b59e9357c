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

void Node::guard_against_creep(std::span<const int> costs) {
  bool has_a_wide_range = false;
  for (int x = 0; x < store.variables(); ++x)
    has_a_wide_range |= store.keeps_bounds(x) &&
                        store.max(x) - store.min(x) > parameters.least_range_to_creep &&
                        !std::ranges::count(costs, x);
  if (!has_a_wide_range) return;
  auto own = std::make_unique<Creep>(parameters.creep_patience);
  creep_ = own.get();
  creep_index_ = store.propagators();
  store.add("creep", std::move(own));
}

void Node::add_a_lattice() {
  if (!creep_) return;
  auto lattice = std::make_unique<Lattice>(clock, parameters.share_of_the_lattice,
                                           parameters.least_range_to_creep);
  lattice_ = lattice.get();
  lattice_index_ = store.propagators();
  store.add("lattice", std::move(lattice));
}

ImpliedSums& Node::add_implied_sums() {
  auto own = std::make_unique<ImpliedSums>();
  implied_sums_ = own.get();
  implied_sums_index_ = store.propagators();
  store.add("implied sum", std::move(own));
  return *implied_sums_;
}

void Node::keep_apart(std::span<const int> variables, int distance) {
  auto own = std::make_unique<Apart>(store, variables, distance);
  apart_ = own.get();
  apart_index_ = store.propagators();
  store.add("apart", std::move(own));
}

bool Node::avoid(std::vector<Value> rows) {
  require(apart_ || rows.empty(), "no variables are kept apart");
  if (!apart_) return true;
  const bool has_rows = !rows.empty();
  apart_->avoid(std::move(rows));
  return !has_rows || store.run(apart_index_);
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
  if (is_consistent && is_root()) objective.note_root(store);
  if (observer && is_consistent) observer->note_fixpoint();
  return is_consistent;
}

// The cheapest reasoning goes first.
bool Node::reach_fixpoint(bool with_maxrpc) {
  if (creep_) creep_->start(store);
  // The LP's sums watch nothing. They get a few turns, each after something else has run.
  int turns_of_sums = implied_sums_ && !implied_sums_->is_empty() ? 4 : 0;
  bool has_the_lattice_a_turn = lattice_;
  for (bool is_news = true;;) {
    if (!network.enforce_ac()) return false;
    store.catch_up();
    if (!wake_nogoods()) return false;
    if (woken_ < domains().trail().size()) continue;
    if (!store.is_idle()) {
      if (!store.run_next()) return false;
      if (creep_ && creep_->is_due(store) && !(store.run(creep_index_) && solve_the_lattice()))
        return false;
      is_news = true;
      continue;
    }
    if (bool has_moved = false; order_.is_on()) {
      store.put_down_to(kDecision);
      if (!order_.enforce(store, has_moved)) return false;
      if (has_moved) continue;
    }
    if (std::exchange(has_the_lattice_a_turn, false)) {
      if (!solve_the_lattice()) return false;
      continue;
    }
    if (turns_of_sums && std::exchange(is_news, false)) {
      --turns_of_sums;
      if (!store.run(implied_sums_index_)) return false;
      continue;
    }
    if (!with_maxrpc) return true;
    if (!network.enforce()) return false;
    if (woken_ == domains().trail().size()) return true;
  }
}

bool Node::solve_the_lattice() {
  return !lattice_ || !lattice_->is_due() || store.run(lattice_index_);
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

bool Node::descend_if_consistent(std::span<const Choice> choices, bool with_maxrpc) {
  push();
  const auto apply = [&](Choice choice) { return choice.apply(store); };
  const bool is_consistent = std::ranges::all_of(choices, apply) && reach_fixpoint(with_maxrpc);
  if (!is_consistent) pop();
  store.forget_changes();
  if (observer && is_consistent) observer->note_fixpoint();
  return is_consistent;
}

bool Node::descend_in_order(std::vector<Precedence> precedences) {
  MAXRPC_ASSERT(!store.history().is_on());
  push();
  order_.keep(store, std::move(precedences));
  return propagate(false);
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
