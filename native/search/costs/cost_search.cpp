#include "search/costs/cost_search.hpp"

#include "costs/assignment.hpp"

namespace maxrpc {

int cost_network_for(const Store& store, const Guidance& guidance, int objective) {
  const auto rank = std::ranges::find(guidance.costs, objective) - guidance.costs.begin();
  int best = -1, best_rank = -1;
  for (int p = 0; p < store.enforcing() && objective >= 0; ++p)
    if (const auto* own = dynamic_cast<const CostNetwork*>(&store.propagator(p)))
      if (own->rank <= rank && own->rank > best_rank) best = p, best_rank = own->rank;
  return best;
}

bool has_only_costs(const Store& store, const Guidance& guidance) {
  const std::vector<char> is_decision = guidance.decision_flags(store.variables());
  bool has_any = false;
  for (int p = 0; p < store.enforcing(); ++p) {
    const auto* network = dynamic_cast<const CostNetwork*>(&store.propagator(p));
    const auto decides = [&](int x) { return is_decision[x]; };
    if (network ? network->tables.lacks_edges
                : std::ranges::any_of(store.propagator(p).scope, decides))
      return false;
    has_any |= network != nullptr;
  }
  return has_any;
}

CostSearch::CostSearch(Node& node, Branch& branch, int network, const Guidance& guidance)
    : node_(node),
      parameters_(node.parameters.costs),
      guidance_(guidance),
      index_(network),
      network_(static_cast<CostNetwork&>(node.store.propagator(network))),
      is_all_(has_only_costs(node.store, guidance)),
      best_first_(node, branch),
      branching_(node, network_),
      annealing_(node, network_),
      triangles_(node, network_),
      started_at_(node.clock.work()),
      first_bound_(node.objective.least_cost(node.store)) {
  network_.follow(true);
}

bool CostSearch::work_at_the_top() {
  Store& store = node_.store;
  node_.statistics.turn_to("cost network");
  if (!store.is_entailed(index_) && !store.run(index_)) return false;
  if (node_.is_root() &&
      (best_first_.is_over() || !store.set_min(node_.objective.variable(), best_first_.bound())))
    return false;
  return node_.propagate(true) && assign_if_due() && ascend_if_due() && eliminate_if_due() &&
         sweep_triangles_if_due();
}

bool CostSearch::prune_the_root(double granted) {
  granted_ += granted;
  if (!work_at_the_top()) return false;
  for (const double most = work() + granted;
       triangles_.is_gaining() && work() < most && !node_.store.is_entailed(index_);)
    if (!triangles_.run_at_the_root()) return false;
  return true;
}

bool CostSearch::sweep_triangles_if_due() {
  if (is_eliminated_ || !node_.is_root() || node_.store.is_entailed(index_) ||
      !triangles_.is_due(work()))
    return true;
  const bool holds = triangles_.run_at_the_root();
  if (triangles_.is_strong() && !best_first_.is_stepwise()) best_first_.go_step_by_step();
  return holds;
}

// The largest come first, and there is a turn for one at each restart.
bool CostSearch::assign_if_due() {
  if (assigned_ >= std::min(guidance_.capacities.size(), parameters_.most_assignments) ||
      !node_.is_root())
    return true;
  const double allowed = parameters_.first_work + parameters_.share_of_planning * work();
  const auto bound = assignment_bound(tables(), guidance_.capacities[assigned_], guidance_.labels,
                                      node_.store, allowed);
  if (!bound) return true;
  ++assigned_;
  return node_.store.set_min(network_.total, *bound) && node_.propagate(true);
}

bool CostSearch::ascend_if_due() {
  const double allowed = parameters_.first_work + parameters_.share_of_ascent * work();
  if (has_converged_ || ascending_ > allowed / 2 || !node_.is_root() ||
      node_.store.is_entailed(index_))
    return true;
  const double first = network_.bound();
  for (int idle = 0; !has_converged_ && ascending_ < allowed;) {
    const double before = work(), bound = network_.bound();
    network_.ascend();
    ascending_ += work() - before;
    const double gained = network_.bound() - bound;
    idle = gained > parameters_.least_gain_of_a_sweep * (network_.bound() - first) ? 0 : idle + 1;
    has_converged_ = idle == parameters_.most_idle_sweeps;
  }
  return node_.store.run(index_) && node_.propagate(true);
}

bool CostSearch::eliminate_if_due() {
  Store& store = node_.store;
  if (is_eliminated_ || planning_ > parameters_.share_of_planning * work() ||
      store.is_entailed(index_))
    return true;
  node_.statistics.turn_to("elimination");
  const double before = work();
  const double times = is_all_ ? parameters_.elimination_alone : parameters_.elimination_beside;
  const std::size_t bytes = std::min(parameters_.most_bytes, node_.parameters.most_bytes / 2);
  const std::vector<int> cheapest =
      network_.eliminate(parameters_.first_work + times * before, bytes, node_.clock);
  is_eliminated_ = !cheapest.empty();
  suggest(cheapest);
  if (!is_eliminated_) planning_ += work() - before;
  return !is_eliminated_ || (store.run(index_) && node_.propagate(true));
}

void CostSearch::anneal_if_due() {
  if (!is_eliminated_ && suggestion_.empty()) suggest(annealing_.run_if_due(work(), is_all_));
}

void CostSearch::suggest(std::span<const int> positions) {
  if (!positions.empty()) suggestion_.clear();
  for (int i = 0; i < int(positions.size()); ++i)
    suggestion_.push_back({positions[i], tables().variables[i], true});
}

bool CostSearch::lead_if_due() {
  if (leading_ >= share_to_lead() * (work() - annealing_.spent())) return false;
  led_since_ = node_.clock.work();
  run_ends_at_ = led_since_ + std::uint64_t(std::min(work() / 8, parameters_.most_work_of_a_turn));
  return leads_ = true;
}

// Beside other constraints, it earns its share by closing the gap.
double CostSearch::share_to_lead() const {
  if (node_.parameters.learning.always) return 0;
  if (is_all_) return parameters_.share_to_lead_alone;
  const Value most = node_.objective.most_cost();
  const double closed = double(node_.objective.least_cost(node_.store) - first_bound_) /
                        std::max(1.0, double(most) - double(first_bound_));
  return std::max(parameters_.least_share_to_lead, parameters_.share_for_the_gap * closed * closed);
}

// Decisions that are made together leave much for ascent to gain, on some networks.
bool CostSearch::enter_the_best_subtree() {
  Store& store = node_.store;
  best_first_.enter();
  if (!best_first_.is_inside() || store.is_entailed(index_)) return true;
  if (best_first_.is_stepwise()) return triangles_.run_in_a_subtree();
  if (!backoff_.is_due()) return true;
  const double first = network_.bound(), gap = double(store.max(network_.total)) + 1 - first;
  for (int sweeps = 0; sweeps < parameters_.sweeps_in_a_subtree; ++sweeps) network_.ascend();
  backoff_.note(network_.bound() - first > parameters_.least_gain_in_a_subtree * gap);
  const bool holds = store.run(index_) && node_.propagate(false);
  best_first_.note_work_to_enter();
  return holds;
}

void CostSearch::end_run() {
  if (std::exchange(leads_, false)) leading_ += double(node_.clock.work() - led_since_);
}

}  // namespace maxrpc
