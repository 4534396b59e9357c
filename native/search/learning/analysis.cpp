#include "search/learning/analysis.hpp"

namespace maxrpc {

Analysis::Analysis(Node& node)
    : graph_(node.graph),
      store_(node.store),
      history_(store_.history()),
      nogoods_(node.nogoods),
      observer_(node.observer),
      parameters_(node.parameters.learning),
      context_(store_),
      needed_(history_.slots()),
      times_(history_.slots(), -1),
      is_met_(history_.slots()) {}

std::optional<Analysis::Learnt> Analysis::run(int level_of_assumptions) {
  level_of_assumptions_ = level_of_assumptions;
  clear();
  history_.follow(store_.network().depth());
  if (observer_) observer_->note_analysis_began();
  if (!blame_conflict() || !resolve()) return {};
  minimise();
  Learnt learnt = result();
  if (observer_) observer_->note_nogood(learnt.nogood);
  return learnt;
}

void Analysis::clear() {
  for (std::size_t i = 0; i < items_.size(); ++i) {
    const int item = items_[i];
    std::fill_n(&needed_[item], history_.is_bound(item) ? 1 : context_.width(involved_[i]), 0);
    times_[item] = -1;
    is_met_[item] = false;
  }
  items_.clear();
  involved_.clear();
  while (!queue_.empty()) queue_.pop();
}

bool Analysis::blame_conflict() {
  if (store_.domains().is_wiped_out()) {
    context_.go_to(history_.size());
    context_.as_it_is(store_.domains().trail().back().variable);
  } else if (!explain(history_.size(), {0, -1, -1}, store_.cause())) {
    return false;
  }
  for (Claim claim : context_.claims) take(claim);
  return true;
}

// Replaces the latest fact by its reasons, until it is alone at its level or has been assumed.
bool Analysis::resolve() {
  // That a variable has no value at all is no use as a nogood.
  const int wipe_out = store_.domains().is_wiped_out() ? history_.size() - 1 : -1;
  for (int time; (time = next_time()) >= 0;) {
    while (!queue_.empty() && queue_.top() == time) queue_.pop();
    const int next = next_time();
    const int level = history_[time].level;
    const bool is_alone = time != wipe_out && (next < 0 || history_[next].level < level);
    if (level == level_of_assumptions_ ? history_[time].cause == kDecision : is_alone) break;
    const Claim claim = needed_of(time);
    if (!explain(time, claim, history_[time].cause)) return false;
    discharge(time, claim);
    for (Claim reason : context_.claims) take(reason);
  }
  return true;
}

// Drops the facts that follow from the others, the latest first.
void Analysis::minimise() {
  levels_ = 0;
  for (int item : items_)
    if (times_[item] >= 0) levels_ |= bit(history_[times_[item]].level);
  verdicts_.resize(history_.size());
  ++analyses_;
  while ((minimised_at_ = next_time()) >= 0) {
    while (!queue_.empty() && queue_.top() == minimised_at_) queue_.pop();
    const Claim claim = needed_of(minimised_at_);
    if (has_implied_reasons(minimised_at_, claim, 0)) discharge(minimised_at_, claim);
  }
}

// For some of what an event did.
bool Analysis::has_implied_reasons(int time, Claim claim, int depth) {
  const int cause = history_[time].cause;
  if (cause <= kFirstReason && !is_clause(cause) &&
      store_.propagator(index_of(cause)).scope.size() > parameters_.most_scope_to_minimise)
    return false;
  if (!explain(time, claim, cause)) return false;
  const std::size_t start = reasons_.size();
  reasons_.insert(reasons_.end(), context_.claims.begin(), context_.claims.end());
  bool are_implied = true;
  for (std::size_t i = start; are_implied && i < reasons_.size(); ++i)
    are_implied = is_implied(reasons_[i], time, depth + 1);
  reasons_.resize(start);
  return are_implied;
}

// For a claim that has been made of some time. A bound that the nogood has reached since then
// counts only if it is sure to stay.
bool Analysis::is_implied(Claim claim, int time, int depth) {
  int event = history_.latest(claim.slot);
  if (event < 0) return true;
  if (history_.is_bound(claim.slot)) {
    const Value bound = Value(claim.data);
    const int since = times_[claim.slot];
    if (bound <= history_.root_bound(claim.slot)) return true;
    if (since >= 0 && (since < time || since > minimised_at_) &&
        bound <= Value(needed_[claim.slot]))
      return true;
    while (Value(history_[event].change) >= bound) event = history_[event].previous;
    return follows(event, claim, depth);
  }
  for (Word rest = claim.data & ~needed_[claim.slot]; rest && event >= 0;
       event = history_[event].previous) {
    const Word own = history_[event].change & rest;
    if (own && !follows(event, {own, claim.slot, claim.variable}, depth)) return false;
    rest ^= own;
  }
  return true;
}

// Only a level that the nogood has can hold all the reasons.
bool Analysis::follows(int time, Claim claim, int depth) {
  if (depth > parameters_.most_depth_to_minimise || !(levels_ & bit(history_[time].level)))
    return false;
  const Verdict known = verdicts_[time];
  if (known.analysis == analyses_) {
    if (!known.follows) return false;
    if (history_.is_bound(claim.slot) ? Value(claim.data) <= Value(known.data)
                                      : !(claim.data & ~known.data))
      return true;
  }
  const bool is_implied = has_implied_reasons(time, claim, depth);
  verdicts_[time] = {analyses_, claim.data, is_implied};
  return is_implied;
}

Analysis::Learnt Analysis::result() {
  std::vector<int> times;
  for (int item : items_)
    if (times_[item] >= 0) times.push_back(times_[item]);
  std::ranges::sort(times, std::greater{});
  context_.go_to(0);
  Learnt learnt;
  learnt.involved = involved_;
  learnt.level = history_.root_level;
  learnt.is_a_core = !times.empty() && history_[times[0]].level == level_of_assumptions_;
  Nogood& nogood = learnt.nogood;
  nogood.facts.reserve(times.size());
  for (int level = 0; int time : times) {
    const int x = history_[time].variable, item = item_at(time);
    nogood.lbd += std::exchange(level, history_[time].level) != history_[time].level;
    if (history_.is_bound(item))
      nogood.facts.push_back(
          {needed_[item], x, history_.is_upper(item) ? Fact::at_most : Fact::at_least});
    else if (const auto fact = as_simpler(x))
      nogood.facts.push_back(*fact);
    else
      std::copy_n(&needed_[item], context_.width(x), nogood.add_lacks(x, context_.width(x)));
  }
  if (times.size() > 1 && !learnt.is_a_core) {
    const Claim last = needed_of(times[1]);
    learnt.level = history_[times[1]].level;
    learnt.last_position = 64 * (last.slot - item_at(times[1])) + lowest(last.data);
    MAXRPC_ASSERT(learnt.level < history_[times[0]].level);
  }
  return learnt;
}

// The loss of all values but one, or of all up to some point, is cheaper to watch as such.
std::optional<Fact> Analysis::as_simpler(int x) const {
  const int width = context_.width(x);
  const Word* needed = &needed_[history_.word_slot(x, 0)];
  int least_kept = -1, most_kept = -1;
  for (int w = 0; w < width; ++w)
    if (const Word kept = context_.free_word(x, w) & ~needed[w]) {
      if (least_kept < 0) least_kept = 64 * w + lowest(kept);
      most_kept = 64 * w + highest(kept);
    }
  if (least_kept == most_kept) return Fact{Word(least_kept), x, Fact::has_only};
  if (width == 1 || !store_.keeps_bounds(x)) return {};
  const ValueList& list = context_.list(x);
  if (last(needed, width) < least_kept) return Fact{Word(list[least_kept]), x, Fact::at_least};
  if (first(needed) > most_kept) return Fact{Word(-list[most_kept]), x, Fact::at_most};
  return {};
}

// Cuts a claim down to what is new and not true at the root. Returns since when that holds, or -1.
inline int Analysis::narrow(Claim& claim) const {
  int time = history_.latest(claim.slot);
  if (time < 0) return -1;
  if (history_.is_bound(claim.slot)) {
    const Value bound = Value(claim.data);
    const bool is_needed = times_[claim.slot] >= 0;
    if (bound <= (is_needed ? Value(needed_[claim.slot]) : history_.root_bound(claim.slot)))
      return -1;
    while (Value(history_[time].change) >= bound) time = history_[time].previous;
    return time;
  }
  Word rest = std::exchange(claim.data, 0) & ~needed_[claim.slot];
  int latest = -1;
  for (; rest && time >= 0; time = history_[time].previous) {
    const Word own = history_[time].change & rest;
    if (own) latest = std::max(latest, time);
    claim.data |= own;
    rest ^= own;
  }
  return latest;
}

void Analysis::take(Claim claim) {
  const int time = narrow(claim);
  if (time < 0) return;
  const int item = item_of(claim.slot, claim.variable);
  needed_[claim.slot] = claim.data | (history_.is_bound(item) ? 0 : needed_[claim.slot]);
  if (time > times_[item]) queue_.push(times_[item] = time);
  if (std::exchange(is_met_[item], true)) return;
  items_.push_back(item);
  involved_.push_back(claim.variable);
}

int Analysis::next_time() {
  while (!queue_.empty() && times_[item_at(queue_.top())] != queue_.top()) queue_.pop();
  return queue_.empty() ? -1 : queue_.top();
}

Analysis::Claim Analysis::needed_of(int time) const {
  const History::Event& event = history_[time];
  const Word done = history_.is_bound(event.slot) ? ~Word{0} : event.change;
  return {needed_[event.slot] & done, event.slot, event.variable};
}

void Analysis::discharge(int time, Claim claim) {
  const int item = item_at(time);
  needed_[claim.slot] ^= claim.data;
  times_[item] = -1;
  if (history_.is_bound(item)) return;
  for (int slot = item; slot < item + context_.width(claim.variable); ++slot) {
    if (!needed_[slot]) continue;
    int earlier = history_.latest(slot);
    while (!(history_[earlier].change & needed_[slot])) earlier = history_[earlier].previous;
    times_[item] = std::max(times_[item], earlier);
  }
  if (times_[item] >= 0) queue_.push(times_[item]);
}

bool Analysis::explain(int time, Claim denied, int cause) {
  context_.go_to(time, denied);
  if (!make_claims(denied, cause)) return false;
  if (observer_) observer_->note_reason(context_, cause, nogoods_);
  return true;
}

bool Analysis::make_claims(Claim denied, int cause) {
  if (cause >= 0) return explain_by_edge(denied, cause);
  if (cause > kFirstReason) return false;
  if (is_clause(cause)) {
    nogoods_.explain(index_of(cause), context_);
  } else {
    Propagator& propagator = store_.propagator(index_of(cause));
    store_.spend(8 * propagator.scope.size());
    if (!propagator.explain(context_)) {
      context_.claims.clear();
      for (int x : propagator.scope) context_.as_it_is(x);
    }
  }
  store_.spend(32 + 8 * context_.claims.size());
  return true;
}

// Each support in j was gone or, under maxRPC, had no witness in some third variable.
bool Analysis::explain_by_edge(Claim denied, int j) {
  const int i = denied.variable, width = context_.width(j);
  const Word* rows = graph_.arc(graph_.find(i, j)).rows;
  const Members values{denied.data, denied.slot - history_.word_slot(i, 0)};
  store_.spend(16 + count(denied.data) * width);
  for (int w = 0; w < width; ++w) {
    const Word live = context_.word(j, w);
    Word supports = 0;
    for (int a : values) {
      const Word own = rows[std::size_t(a) * width + w];
      supports |= own;
      for (int b : Members{own & live, w})
        if (!lacks_witness(i, a, j, b)) return false;
    }
    context_.lacks(j, w, supports & ~live);
  }
  return true;
}

bool Analysis::lacks_witness(int i, int a, int j, int b) {
  store_.spend(graph_.degree(i));
  for (const Arc& to_k : graph_.arcs(i)) {
    const int k = to_k.to, from_j = graph_.find(j, k), width = context_.width(k);
    if (from_j < 0) continue;
    const Word *p = to_k.rows + std::size_t(a) * width,
               *q = graph_.arc(from_j).rows + std::size_t(b) * width;
    int w = 0;
    while (w < width && !(p[w] & q[w] & context_.word(k, w))) ++w;
    if (w < width) continue;
    for (w = 0; w < width; ++w) context_.lacks(k, w, p[w] & q[w]);
    return true;
  }
  return false;
}

}  // namespace maxrpc
