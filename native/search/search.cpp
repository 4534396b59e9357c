#include "search/search.hpp"

#include <cmath>

#include "search/symmetry.hpp"

namespace maxrpc {
namespace {

constexpr std::uint64_t kListedOneByOne = 16, kMostListedAtOnce = 1024;
constexpr std::uint64_t kLeastTightening = 100'000, kGrantWhenRestless = 20'000;
constexpr int kMostValuesToCompare = 128;
// A restart's nogood is worth watching only if it spares this much, and one part of all the work.
constexpr std::uint64_t kWorkWorthANogood = 20'000, kPartsOfAllWork = 2000;

}  // namespace

Search::Search(const Graph& graph, const Domains& domains, Variables variables, Strategy strategy,
               Clock& clock)
    // An edge that forbids nothing still makes triangles, so a level that was asked for keeps it.
    : graph_(graph.below(domains, strategy.adaptive || strategy.method.level == Level::ac, clock)),
      first_domains_(domains),
      strategy_(strategy),
      clock_(clock),
      network_(graph_, domains, strategy.method, clock),
      store_(std::move(variables), network_, clock),
      nogoods_(store_),
      probing_(store_),
      shown_(graph.variables()) {}

void Search::limit_memory(std::size_t bytes) {
  most_bytes_ = bytes;
  store_.history().limit_memory(bytes / 8);
}

void Search::find_cliques(const Graph& whole_graph, const Labels& labels) {
  cliques_ = maxrpc::find_cliques(whole_graph, domains(), labels, clock_);
}

void Search::begin() {
  const int enforcing = store_.propagators();
  store_.seal();
  for (auto& clique : cliques_.constraints) store_.add(std::move(clique));
  branching_.emplace(graph_, store_, enforcing, guidance_, strategy_.plain, strategy_.seed);
  if (objective_ >= 0 && !strategy_.plain)
    neighbourhoods_.emplace(graph_, store_, enforcing, guidance_, strategy_.seed);
  if (turns_.is_restless()) {
    tighten_at_ = 0;
    probing_.grant(kGrantWhenRestless);
    if (neighbourhoods_) neighbourhoods_->grant(kGrantWhenRestless);
  }
  if (!enforcing) turns_.note_edges_only();
  if (!enforcing && !strategy_.plain) alike_ = interchangeable_positions(graph_, domains());
}

void Search::push() {
  work_at_push_.push_back(clock_.work());
  store_.push();
}

void Search::pop() {
  work_at_push_.pop_back();
  store_.pop();
  woken_ = domains().trail().size();
  branching_->note_backtrack();
  if (activity_) activity_->note_backtrack();
}

void Search::enter(const Path& path, bool restarts, Value most_cost) {
  if (!branching_) begin();
  while (network_.depth()) pop();
  nogoods_.clear();
  branching_->forget_shortlists();
  if (is_in_a_neighbourhood())
    neighbourhoods_->leave(Neighbourhoods::Outcome::cut_short, clock_.work());
  base_ = path;
  most_cost_ = most_cost;
  has_improved_ = false;
  branch_.clear();
  refuted_at_root_ = kept_depth_ = 0;
  may_restart_ = restarts && !strategy_.plain;
  if (!may_restart_) branching_->note_last_run();
  switch_learning(false);
  turns_.start(clock_.work(), may_restart_ && alike_.empty());
  used_in_base_ = 0;
  for (Choice choice : path) used_in_base_ |= bit(int(choice.value));
  push();
  store_.wake_all();
  const auto apply = [&](Choice choice) { return choice.apply(store_); };
  failed_ = cliques_.overfull || !std::ranges::all_of(path, apply) || !settle(true);
  switch_learning(turns_.learns());
}

void Search::prefer(Choice choice) {
  if (!branching_) begin();
  branching_->prefer(choice);
}

bool Search::wake_nogoods() {
  const auto& removals = domains().trail();
  if (strategy_.plain) woken_ = removals.size();
  for (const std::size_t end = removals.size(); woken_ < end; ++woken_)
    if (!nogoods_.propagate(removals[woken_])) return false;
  while (!store_.moved().empty())
    if (!nogoods_.propagate(store_.moved().pop())) return false;
  return true;
}

bool Search::settle(bool strong) {
  const std::size_t start = woken_;
  const bool consistent =
      (objective_ < 0 || store_.set_max(objective_, most_cost_)) && propagate(strong);
  if (!consistent) {
    turns_.note_conflict();
    if (!is_learning()) branching_->note_conflict(start);
  }
  store_.forget_changes();
  if (observer_ && consistent) observer_->note_fixpoint();
  return consistent;
}

// To a fixpoint, cheapest reasoning first.
bool Search::propagate(bool strong) {
  for (;;) {
    if (!network_.enforce_ac()) return false;
    store_.catch_up();
    if (!wake_nogoods()) return false;
    if (woken_ < domains().trail().size()) continue;
    if (!store_.is_idle()) {
      if (!store_.run_next()) return false;
      continue;
    }
    if (!strong) return true;
    const std::uint64_t work = clock_.work();
    const bool consistent = network_.enforce();
    strong_work_ += double(clock_.work() - work);
    strong_calls_ += 1;
    strong_refutations_ += !consistent;
    if (!consistent || woken_ == domains().trail().size()) return consistent;
  }
}

// The subtree just refuted is a fair guess at the size of its sibling. maxRPC is run on the sibling
// if its usual cost is well below that size times its chance of refuting a node outright.
bool Search::worth_strength(std::uint64_t refutation_work) const {
  if (!strategy_.adaptive) return true;
  return double(refutation_work) * (strong_refutations_ + 1) > 2 * strong_work_;
}

void Search::decide(Choice choice) {
  const int x = choice.variable;
  // A vector that doubles holds its items twice for a moment.
  if (2 * store_.bytes() + nogoods_.bytes() > most_bytes_) throw std::bad_alloc();
  ++nodes_;
  clock_.spend(16);
  const double share = store_.is_listed(x) ? 1.0 / domains().size(x) : 0.5;
  branch_.push_back(
      {choice, true, share, used_positions() | bit(int(choice.value)), clock_.work()});
  push();
  failed_ = !choice.apply(store_) || !settle(!strategy_.adaptive);
}

// Turns to the opposite of the latest open decision. Returns false if there is none.
bool Search::backtrack() {
  while (!branch_.empty() && !branch_.back().is_open) branch_.pop_back();
  if (branch_.empty()) return false;
  const bool strong = worth_strength(clock_.work() - work_at_push_.back());
  pop();
  const Decision refuted = branch_.back();
  branch_.pop_back();
  branch_.push_back({refuted.choice.opposite(), false, refuted.share, used_positions(),
                     clock_.work() - refuted.work});
  failed_ = !refuted.choice.opposite().apply(store_) || !refute_alike(refuted) || !settle(strong);
  return true;
}

// Until there is a solution, a value that no decision has used stands for all that are like it.
bool Search::refute_alike(Decision refuted) {
  const auto [a, x, positive] = refuted.choice;
  const Word used = used_positions();
  if (alike_.empty() || !may_restart_ || !graph_.degree(x) || used & bit(int(a))) return true;
  for (int b : Members{alike_[a] & ~used & *domains().of(x)}) {
    if (domains().size(x) == 1) return false;
    branch_.push_back(
        {{b, x, false}, false, 1.0 / domains().size(x), used, clock_.work() - refuted.work});
    branch_.back().choice.apply(store_);
  }
  return true;
}

// Learns from the conflict, and goes back to where that first tells. Returns false at the root.
bool Search::backjump() {
  if (network_.depth() == History::kRootLevel) return false;
  std::optional<Analysis::Lesson> lesson = analysis_->run();
  if (!lesson) {
    switch_learning(false);
    return true;
  }
  if (lesson->nogood.facts.empty()) return false;
  activity_->note_conflict(analysis_->involved());
  turns_.note_lesson(lesson->nogood.levels, network_.depth() - History::kRootLevel);
  branching_->note_backjump(lesson->level);
  const bool strong = worth_strength(clock_.work() - work_at_push_[lesson->level]);
  for (; network_.depth() > lesson->level; branch_.pop_back()) pop();
  failed_ = !nogoods_.learn(std::move(lesson->nogood), lesson->last_position) || !settle(strong);
  return true;
}

void Search::switch_learning(bool on) {
  network_.keep_causes(on);
  if (!on) return store_.history().switch_off();
  store_.history().switch_on();
  if (!analysis_) analysis_.emplace(graph_, store_, nogoods_, observer_);
  if (!activity_) activity_.emplace(store_);
}

// Each refuted choice on the branch makes a nogood with the open decisions above it. Returns the
// share of the search space that they refute.
double Search::record_nogoods() {
  std::vector<Choice> nogood;
  double open = 1, refuted = 1e-300;  // Shares of the search space.
  for (const auto& [choice, is_open, own_share, used, work] :
       std::span(branch_).subspan(refuted_at_root_)) {
    const double share = open * own_share;
    open = is_open ? share : open - share;
    nogood.push_back(is_open ? choice : choice.opposite());
    if (is_open) continue;
    refuted += share;
    if (nogood.size() > 1 && work >= kWorkWorthANogood) nogoods_.add(nogood, work);
    nogood.pop_back();
  }
  return refuted;
}

void Search::restart() {
  while (network_.depth() > 1) pop();
  if (is_in_a_neighbourhood()) {
    using enum Neighbourhoods::Outcome;
    neighbourhoods_->leave(has_improved_ ? improved
                           : failed_     ? exhausted
                                         : cut_short,
                           clock_.work());
    turns_.pass_over(clock_.work());
  } else {
    take_turns(record_nogoods());
  }
  if (are_nogoods_too_many()) nogoods_.forget_longer_than(turns_.facts_worth_keeping());
  if (are_nogoods_too_many()) nogoods_.clear();
  failed_ = false;
  kept_depth_ = 0;
  branch_.erase(std::ranges::find_if(branch_, &Decision::is_open), branch_.end());
  refuted_at_root_ = branch_.size();
  if (strategy_.adaptive && turns_.is_warm() && (failed_ = !probe())) return;
  const bool is_local =
      neighbourhoods_ && turns_.is_warm() && neighbourhoods_->enter_if_due(clock_.work());
  switch_learning(turns_.learns() && !is_local);
  if (objective_ >= 0) aim_lower();
}

// Returns false if the root is refuted.
bool Search::probe() {
  switch_learning(false);
  if (objective_ >= 0 && store_.max(objective_) > most_cost_ && !settle(true)) return false;
  if (!tighten_if_due()) return false;
  probing_.start(clock_.work());
  while (const std::optional<Choice> choice = probing_.next()) {
    const bool is_refuted = !try_out(*choice, true);
    if (is_refuted && !impose(choice->opposite())) return false;
    probing_.note(is_refuted, clock_.work());
  }
  return true;
}

// Each time the work has grown some times over, it gets a share of that.
bool Search::tighten_if_due() {
  if (clock_.work() < tighten_at_ || !strategy_.method.residues || !alike_.empty()) return true;
  tighten_at_ = 3 * clock_.work();
  const int start = next_to_tighten_;
  auto tighter = graph_.tightened(first_domains_, next_to_tighten_,
                                  kLeastTightening + clock_.work() / 4, clock_);
  if (!tighter && start == next_to_tighten_) tighten_at_ = -1;
  if (!tighter) return true;
  network_.follow(std::exchange(graph_, std::move(*tighter)));
  return settle(true);
}

// The least that the cost can be after a choice, unless that fails. Nothing is learnt from it.
std::optional<Value> Search::try_out(Choice choice, bool strong) {
  clock_.spend(16);
  push();
  std::optional<Value> cost;
  if (choice.apply(store_) && propagate(strong)) cost = objective_ < 0 ? 0 : store_.min(objective_);
  pop();
  store_.forget_changes();
  return cost;
}

Choice Search::choice_for(int x) {
  if (!is_in_a_neighbourhood()) return branching_->choose_value(x, is_learning());
  if (neighbourhoods_->starts_early(x)) return least_value(store_, branching_->earliest_task());
  const Choice usual = branching_->choose_value(x, false);
  return neighbourhoods_->is_greedy() ? cheapest(usual) : usual;
}

// The choice on the same variable that raises the cost least.
Choice Search::cheapest(Choice usual) {
  const int x = usual.variable;
  std::vector<Choice> choices{usual};
  if (!store_.is_listed(x))
    choices.push_back(usual.opposite());
  else if (domains().size(x) <= kMostValuesToCompare)
    domains().each(x, [&](int a) {
      if (a != usual.value) choices.push_back({a, x, true});
    });
  if (choices.size() == 1) return usual;
  const Value floor = store_.min(objective_);
  Value least = kInfinity;
  for (Choice choice : choices) {
    const Value cost = try_out(choice, false).value_or(kInfinity);
    if (cost < least) std::tie(least, usual) = std::pair(cost, choice);
    if (least <= floor) break;
  }
  return usual;
}

void Search::take_turns(double refuted) {
  if (!has_improved_ && !turns_.learns())
    branching_->note_restart(std::log(refuted / double(turns_.conflicts())));
  nogoods_.forget_some();
  if (!turns_.learns()) nogoods_.forget_sparing_less_than(clock_.work() / kPartsOfAllWork);
  turns_.next(clock_.work(), has_improved_, alike_.empty());
  // Poor nogoods would slow the plain runs down more than they prune.
  if (!turns_.learns() && !turns_.does_learning_pay())
    nogoods_.forget_longer_than(turns_.facts_worth_keeping());
}

bool Search::is_run_over() const {
  if (has_improved_ || are_nogoods_too_many()) return true;
  if (!is_in_a_neighbourhood()) return turns_.is_over();
  return turns_.conflicts() >= neighbourhoods_->most_conflicts();
}

// Returns whether there was another value of the best solution to keep.
bool Search::keep_a_value() {
  if (!is_in_a_neighbourhood() || !neighbourhoods_->is_keeping()) return false;
  const std::optional<Choice> choice = neighbourhoods_->keep_more();
  kept_depth_ = network_.depth();
  if (choice) decide(*choice);
  return choice.has_value();
}

// Asking for just one less can take as many solutions as the objective has values. So while runs
// keep finding solutions, each starts by deciding on twice the improvement of the one before.
void Search::aim_lower() {
  stride_ = std::exchange(has_improved_, false) ? 2 * stride_ + 1 : 0;
  if (store_.max(objective_) > most_cost_ && (failed_ = !settle(true))) return;
  stride_ = std::min(stride_, (store_.max(objective_) - store_.min(objective_) + 1) / 2);
  if (stride_ > 1 && nodes_ < node_limit_)
    decide({store_.max(objective_) - stride_, objective_, true});
}

// Whether every combination of the values that are left is a solution. x is the next to branch on.
bool Search::is_rest_free(int x) const {
  const Weights& weights = network_.weights();
  if (!store_.is_listed(x) || weights.has_edges(x)) return false;
  const auto rest = weights.unassigned();
  const bool are_only_edges_left = store_.is_all_entailed() && !strategy_.plain &&
                                   std::ranges::all_of(rest, [&](int y) { return y < shown_; });
  const auto is_bound = [&](int y) {
    return are_only_edges_left ? weights.has_edges(y) : weights.is_constrained(y);
  };
  return !is_bound(x) && std::ranges::none_of(rest, is_bound) && branching_->are_intervals_fixed();
}

void Search::count_rest() {
  product_.set(1);
  for (int x : network_.weights().unassigned()) product_.multiply(domains().size(x));
  tally_.add(product_);
}

// Listing needs no branching either, once it is clear that many solutions are wanted.
bool Search::is_rest_few() const {
  if (strategy_.plain || listed_ < kListedOneByOne) return false;
  std::uint64_t solutions = 1;
  for (int x : network_.weights().unassigned())
    if (x >= shown_ || (solutions *= domains().size(x)) > kMostListedAtOnce) return false;
  return true;
}

// The row at the end has the first value of each unassigned variable, and gets its variations.
void Search::record_variations() {
  const std::size_t start = solutions_.size() - shown_;
  for (int x : network_.weights().unassigned()) {
    const std::size_t cells = solutions_.size() - start;
    domains().each(x, [&](int a) {
      if (a == solutions_[start + x]) return;
      solutions_.resize(solutions_.size() + cells);
      const auto copy = solutions_.end() - cells;
      std::copy_n(solutions_.begin() + start, cells, copy);
      for (std::size_t cell = x; cell < cells; cell += shown_) copy[cell] = a;
      listed_ += cells / shown_;
    });
  }
  clock_.spend(solutions_.size() - start);
}

void Search::record_row() {
  for (int x = 0; x < shown_; ++x) solutions_.push_back(least_value(store_, x).value);
}

void Search::record_solution() {
  ++listed_;
  record_row();
  if (objective_ < 0) return;
  solutions_.push_back(store_.min(objective_));
  most_cost_ = store_.min(objective_) - 1;
  has_improved_ = true;
  if (!strategy_.plain) branching_->note_solution();
  if (neighbourhoods_) neighbourhoods_->note_solution(clock_.work());
}

bool Search::run(Quota quota) {
  if (!network_.depth()) enter({}, true);
  const double pause_at = Clock::now() + quota.seconds;
  const bool only_counts = !quota.solutions && objective_ < 0;
  node_limit_ = quota.nodes;
  for (const std::uint64_t listed_before = listed_;;) {
    failed_ &= !(has_improved_ && is_learning());  // There is no conflict to learn from.
    if (failed_ && network_.depth() > 1 && network_.depth() <= kept_depth_) {
      restart();
      continue;
    }
    if (failed_) {
      if (!(is_learning() ? backjump() : backtrack())) return true;
      continue;
    }
    if (may_restart_ && is_run_over()) {
      restart();
      continue;
    }
    // Before the choice of variable, so that the timing of a pause cannot change the search.
    if (clock_.last_reading() >= pause_at && (network_.depth() > 1 || listed_ > listed_before))
      return false;
    if (nodes_ < quota.nodes && keep_a_value()) continue;
    const int active = is_learning() ? activity_->choose() : -1;
    const int x = active < 0 ? branching_->choose_variable() : active;
    if (x < 0 ||
        (active < 0 && objective_ < 0 && is_rest_free(x) && (only_counts || is_rest_few()))) {
      count_rest();
      // From here on one tree is finished without restarts, so no solution can come twice.
      if (objective_ < 0 && std::exchange(may_restart_, false)) {
        switch_learning(false);
        nogoods_.forget_longer_than(turns_.facts_worth_keeping());
        branching_->note_last_run();
      }
      failed_ = true;
      if (only_counts && std::has_single_bit(++leaves_counted_)) record_row();
      if (only_counts) continue;
      record_solution();
      if (x >= 0) record_variations();
      if (quota.solutions && listed_ - listed_before >= quota.solutions)
        return network_.depth() == 1;
      continue;
    }
    if (nodes_ >= quota.nodes) return false;
    decide(choice_for(x));
    if (active < 0) branching_->note_decision(x, failed_);
  }
}

std::vector<Path> Search::frontier() const {
  std::vector<Path> paths;
  Path path = base_;
  for (const Decision& decision : branch_) {
    path.push_back(decision.choice.opposite());
    if (decision.is_open) paths.push_back(path);
    path.back() = decision.choice;
  }
  if (!failed_) paths.push_back(path);
  return paths;
}

}  // namespace maxrpc
