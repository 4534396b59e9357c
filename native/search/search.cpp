#include "search/search.hpp"

#include <cmath>

namespace maxrpc {
namespace {

// In conflicts between two restarts.
constexpr double kFirstCutoff = 30, kCutoffGrowth = 1.2;

}  // namespace

Search::Search(const Graph& graph, const Domains& domains, Strategy strategy, Clock& clock)
    // An edge that forbids nothing still makes triangles, so a level that was asked for keeps it.
    : graph_(graph.below(domains, strategy.adaptive || strategy.method.level == Level::ac)),
      strategy_(strategy),
      clock_(clock),
      network_(graph_, domains, strategy.method, clock),
      branching_(graph_, network_, strategy.plain, strategy.seed),
      nogoods_(graph.variables()),
      on_change_(graph.variables()),
      on_assignment_(graph.variables()) {}

void Search::add(std::unique_ptr<SideConstraint> constraint, bool implied) {
  require(frames_.empty(), "the search has already begun");
  const bool on_change = constraint->wake == SideConstraint::Wake::on_change;
  for (int x : constraint->scope) {
    (on_change ? on_change_ : on_assignment_)[x].push_back(int(sides_.size()));
    if (!implied) network_.weights().add_to_variable(x, 1, 1);
  }
  sides_.push_back(std::move(constraint));
  is_entailed_.push_back(false);
}

void Search::add_cliques(const Graph& whole_graph, const Labels& labels) {
  Cliques cliques = find_cliques(whole_graph, domains(), labels, clock_);
  overfull_ = cliques.overfull;
  for (auto& clique : cliques.constraints) add(std::move(clique), true);
}

void Search::push() {
  frames_.push_back({domains().trail().size(), entailed_.size(), clock_.work()});
  network_.push();
}

void Search::pop() {
  const Frame frame = frames_.back();
  frames_.pop_back();
  network_.pop();
  woken_ = frame.removals;
  for (; entailed_.size() > frame.entailed; entailed_.pop_back())
    is_entailed_[entailed_.back()] = false;
  cheap_sides_.clear();
  costly_sides_.clear();
  branching_.note_backtrack();
}

void Search::enter(const Path& path, bool restarts) {
  while (!frames_.empty()) pop();
  nogoods_.clear();
  base_ = path;
  branch_.clear();
  refuted_at_root_ = 0;
  may_restart_ = restarts && !strategy_.plain;
  if (!may_restart_) branching_.note_last_run();
  conflicts_in_run_ = 0;
  cutoff_ = kFirstCutoff;
  cheap_sides_ = costly_sides_ = Queue(unsigned(sides_.size()));
  push();
  for (int c = 0; c < int(sides_.size()); ++c) schedule(c);
  failed_ = overfull_ || !std::ranges::all_of(path, [&](Decision d) { return apply(d); }) ||
            !settle(true);
}

bool Search::apply(Decision decision) {
  const int x = decision.variable, a = decision.value;
  return decision.positive ? network_.assign(x, a, kDecision) : network_.remove(x, a, kDecision);
}

void Search::schedule(int c) {
  if (!is_entailed_[c]) (sides_[c]->costly ? costly_sides_ : cheap_sides_).push(c);
}

bool Search::wake_side_constraints() {
  if (sides_.empty() && strategy_.plain) return woken_ = domains().trail().size(), true;
  for (const std::size_t end = domains().trail().size(); woken_ < end; ++woken_) {
    const Removal removal = domains().trail()[woken_];
    for (int c : on_change_[removal.variable]) schedule(c);
    if (removal.size_after != 1) continue;
    for (int c : on_assignment_[removal.variable]) schedule(c);
    if (!nogoods_.propagate(network_, removal.variable)) return false;
  }
  return true;
}

// Propagates to a fixpoint, cheapest reasoning first.
bool Search::settle(bool strong) {
  const std::size_t start = woken_;
  const auto fail = [&](std::span<const int> side_scope = {}) {
    ++conflicts_in_run_;
    branching_.note_conflict(start, side_scope);
    return false;
  };
  for (;;) {
    if (!network_.enforce_ac() || !wake_side_constraints()) return fail();
    if (woken_ < domains().trail().size()) continue;
    if (Queue& queue = cheap_sides_.empty() ? costly_sides_ : cheap_sides_; !queue.empty()) {
      const int c = queue.pop();
      clock_.spend(sides_[c]->costly ? 20'000 : 2 * sides_[c]->scope.size());
      const Status status = sides_[c]->propagate(network_);
      if (status == Status::failed) return fail(sides_[c]->scope);
      if (status == Status::entailed) is_entailed_[c] = true, entailed_.push_back(c);
      continue;
    }
    if (!strong) return true;
    const std::uint64_t work = clock_.work();
    const bool consistent = network_.enforce();
    strong_work_ += double(clock_.work() - work);
    strong_calls_ += 1;
    strong_refutations_ += !consistent;
    if (!consistent) return fail();
    if (woken_ == domains().trail().size()) return true;
  }
}

// The subtree just refuted is a fair guess at the size of its sibling. maxRPC is run on the sibling
// if its usual cost is well below that size times its chance of refuting a node outright.
bool Search::worth_strength(std::uint64_t refutation_work) const {
  if (!strategy_.adaptive) return true;
  return double(refutation_work) * (strong_refutations_ + 1) > 2 * strong_work_;
}

void Search::decide(int x) {
  ++nodes_;
  clock_.spend(16 + std::min<std::size_t>(network_.weights().unassigned().size(), 4096));
  branch_.push_back({x, branching_.choose_value(x), true, domains().size(x)});
  push();
  failed_ = !apply(branch_.back()) || !settle(!strategy_.adaptive);
  branching_.note_decision(x, failed_);
}

// Refutes the latest assignment. Returns false if there is none.
bool Search::backtrack() {
  while (!branch_.empty() && !branch_.back().positive) branch_.pop_back();
  if (branch_.empty()) return false;
  const bool strong = worth_strength(clock_.work() - frames_.back().work);
  pop();
  branch_.back().positive = false;
  failed_ = !apply(branch_.back()) || !settle(strong);
  return true;
}

// Each refuted assignment on the branch makes a nogood with the assignments above it.
void Search::restart() {
  while (frames_.size() > 1) pop();
  std::vector<Assignment> nogood;
  double open = 1, refuted = 1e-300;  // Shares of the search space.
  for (const auto [x, a, positive, choices] : std::span(branch_).subspan(refuted_at_root_)) {
    const double share = open / choices;
    open = positive ? share : open - share;
    nogood.push_back({x, a});
    if (positive) continue;
    refuted += share;
    if (nogood.size() > 1) nogoods_.add(nogood);
    nogood.pop_back();
  }
  const auto first_assignment = std::ranges::find_if(branch_, &Decision::positive);
  branch_.erase(first_assignment, branch_.end());
  refuted_at_root_ = branch_.size();
  branching_.note_restart(std::log(refuted / double(std::exchange(conflicts_in_run_, 0))));
  cutoff_ *= kCutoffGrowth;
}

// If no constraint is left among the unassigned variables, counts their combinations at once.
bool Search::count_unconstrained_rest() {
  const Weights& weights = network_.weights();
  if (std::ranges::any_of(weights.unassigned(), [&](int x) { return weights.is_constrained(x); }))
    return false;
  product_.set(1);
  for (int x : weights.unassigned()) product_.multiply(domains().size(x));
  tally_.add(product_);
  return true;
}

bool Search::run(Quota quota) {
  if (frames_.empty()) enter({}, true);
  const double pause_at = Clock::now() + quota.seconds;
  for (std::uint64_t listed = 0;;) {
    if (failed_) {
      if (!backtrack()) return true;
      continue;
    }
    if (may_restart_ && double(conflicts_in_run_) >= cutoff_) restart();
    // Before the choice of variable, so that the timing of a pause cannot change the search.
    if (clock_.last_reading() >= pause_at && (frames_.size() > 1 || listed)) return false;
    const int x = branching_.choose_variable();
    const bool is_leaf = x < 0 || (!quota.solutions && !network_.weights().is_constrained(x));
    if (is_leaf && count_unconstrained_rest()) {
      // From here on one tree is finished without restarts, so no solution can come twice.
      if (std::exchange(may_restart_, false)) branching_.note_last_run();
      failed_ = true;
      if (!quota.solutions) continue;
      for (int y = 0; y < graph_.variables(); ++y) solutions_.push_back(domains().value(y));
      if (++listed == quota.solutions) return frames_.size() == 1;
      continue;
    }
    if (nodes_ >= quota.nodes) return false;
    decide(x);
  }
}

std::vector<Path> Search::frontier() const {
  std::vector<Path> paths;
  Path path = base_;
  for (const Decision decision : branch_) {
    path.push_back({decision.variable, decision.value, false});
    if (decision.positive) paths.push_back(path);
    path.back() = decision;
  }
  if (!failed_) paths.push_back(path);
  return paths;
}

}  // namespace maxrpc
