#include "search/learning/nogoods.hpp"

namespace maxrpc {

Word* Nogood::add_lacks(int x, int width) {
  if (width == 1) return &facts.emplace_back(Fact{0, x, Fact::lacks}).data;
  facts.push_back({words.size(), x, Fact::lacks_many});
  words.resize(words.size() + width);
  return &words[words.size() - width];
}

void Nogoods::add(std::span<const Choice> choices, std::uint64_t spared) {
  Nogood nogood;
  nogood.spared = spared;
  for (auto choice = choices.rbegin(); choice != choices.rend(); ++choice) {
    const auto [value, x, positive, splits] = *choice;
    if (!choice->is_a_bound(store_)) {
      nogood.facts.push_back({Word(value), x, Fact::has_only});
      continue;
    }
    const Fact fact{Word(positive ? -value : value + 1), x,
                    positive ? Fact::at_most : Fact::at_least};
    // A later bound on the same side implies this one.
    const auto is_like = [&](Fact own) {
      return own.variable == fact.variable && own.kind == fact.kind;
    };
    if (std::ranges::none_of(nogood.facts, is_like)) nogood.facts.push_back(fact);
  }
  if (nogood.facts.size() > 1) watch(keep(std::move(nogood)));
}

bool Nogoods::learn(Nogood nogood, int last_position) {
  MAXRPC_ASSERT(std::ranges::all_of(std::span(nogood.facts).subspan(1),
                                    [&](const Fact& fact) { return watch_key(nogood, fact) < 0; }));
  nogood.last_used = ++learnt_;
  if (nogood.facts.size() == 1) return deny(nogood, 0);
  const int index = keep(std::move(nogood));
  const Nogood& kept = nogoods_[index];
  attach(index, 0, watch_key(kept, kept.facts[0]));
  attach(
      index, 1,
      kept.facts[1].kind >= Fact::lacks ? kFirstPosition + last_position : key_of(kept.facts[1]));
  return deny(kept, index);
}

bool Nogoods::adopt(Nogood nogood) {
  for (const Fact& fact : nogood.facts) {
    if (fact.kind < Fact::has_only) store_.keep_bounds_from_here(fact.variable);
    if (cannot_hold(fact)) return true;
  }
  std::erase_if(nogood.facts, [&](const Fact& fact) { return watch_key(nogood, fact) < 0; });
  store_.spend(32 * nogood.facts.size());
  if (nogood.facts.size() < 2) return !nogood.facts.empty() && deny(nogood, 0);
  nogood.last_used = ++learnt_;
  watch(keep(std::move(nogood)));
  return true;
}

bool Nogoods::forbid(int x, Value low, Value high) {
  Nogood nogood;
  nogood.facts = {{Word(low), x, Fact::at_least}, {Word(-high), x, Fact::at_most}};
  nogood.is_required = true;
  return adopt(std::move(nogood));
}

void Nogoods::watch(int index) {
  for (int side : {0, 1})
    attach(index, side, watch_key(nogoods_[index], nogoods_[index].facts[side]));
}

// Lists of watches keep the room that they once needed, which is allowed for.
std::size_t Nogoods::bytes_of(const Nogood& nogood) {
  return 2 * sizeof(Nogood) + 8 * sizeof(Watch) + nogood.facts.capacity() * sizeof(Fact) +
         nogood.words.capacity() * sizeof(Word);
}

int Nogoods::keep(Nogood nogood) {
  nogood.is_conditional = store_.history().root_level > History::kFirstLevel;
  bytes_ += bytes_of(nogood);
  watches_.resize(store_.variables());
  watched_.resize(domains_.start(domains_.variables()));
  if (free_.empty()) {
    free_.push_back(int(nogoods_.size()));
    nogoods_.emplace_back();
  }
  const int index = free_.back();
  free_.pop_back();
  nogoods_[index] = std::move(nogood);
  return index;
}

void Nogoods::reduce_if_due() {
  const std::uint64_t since = learnt_at_reduction_;
  if (learnt_ - since < parameters_.first_reduction + parameters_.reduction_step * reductions_)
    return;
  learnt_at_reduction_ = learnt_;
  ++reductions_;
  std::vector<int> doubtful;
  for (int index = 0; index < int(nogoods_.size()); ++index) {
    const Nogood& nogood = nogoods_[index];
    const bool is_used = nogood.last_used > since;
    if (nogood.lbd > (is_used ? parameters_.lbd_kept_while_used : parameters_.lbd_always_kept))
      doubtful.push_back(index);
  }
  std::ranges::sort(doubtful, {}, [&](int i) { return std::pair(nogoods_[i].last_used, i); });
  forget(std::span(doubtful).first(doubtful.size() * 2 / 3));
}

template <class Test>
void Nogoods::forget_if(Test is_poor) {
  std::vector<int> poor;
  for (int index = 0; index < int(nogoods_.size()); ++index)
    if (is_poor(nogoods_[index])) poor.push_back(index);
  forget(poor);
}

void Nogoods::forget_longer_than(std::size_t facts) {
  forget_if([&](const Nogood& own) { return own.lbd && own.facts.size() > facts; });
}

void Nogoods::forget_sparing_less_than(std::uint64_t work) {
  forget_if([&](const Nogood& own) { return own.spared && own.spared < work; });
}

void Nogoods::forget_conditional() {
  forget_if([](const Nogood& own) { return own.is_conditional; });
}

void Nogoods::forget(std::span<const int> indices) {
  if (indices.empty()) return;
  for (int index : indices) {
    bytes_ -= bytes_of(std::exchange(nogoods_[index], {}));
    free_.push_back(index);
  }
  for (auto& lists : watches_)
    for (auto& list : lists)
      std::erase_if(list, [&](const Watch& watch) { return nogoods_[watch.nogood].facts.empty(); });
}

void Nogoods::clear() {
  std::vector<Nogood> all = std::exchange(nogoods_, {});
  free_.clear();
  for (auto& lists : watches_) lists = Lists();
  bytes_ = 0;
  std::ranges::fill(watched_, 0);
  for (Nogood& nogood : all)
    if (nogood.is_required) adopt(std::move(nogood));
}

void Nogoods::explain(int index, ExplanationContext& context) {
  Nogood& nogood = nogoods_[index];
  nogood.last_used = learnt_;
  for (const Fact& fact : nogood.facts) {
    const int x = fact.variable;
    if (fact.kind == Fact::at_least) context.at_least(x, Value(fact.data));
    if (fact.kind == Fact::at_most) context.at_most(x, -Value(fact.data));
    for (int w = 0; fact.kind >= Fact::has_only && w < domains_.width(x); ++w) {
      const Word others = ~(w == int(fact.data >> 6) ? bit(int(fact.data)) : 0);
      context.lacks(x, w, fact.kind == Fact::has_only ? others : positions(nogood, fact)[w]);
    }
  }
}

// The key under which to watch a fact, or -1 if it holds.
inline int Nogoods::watch_key(const Nogood& nogood, const Fact& fact) const {
  const int x = fact.variable;
  if (fact.kind == Fact::at_least) return store_.min(x) < Value(fact.data) ? Fact::at_least : -1;
  if (fact.kind == Fact::at_most) return -store_.max(x) < Value(fact.data) ? Fact::at_most : -1;
  if (fact.kind == Fact::has_only)
    return domains_.size(x) == 1 && domains_.contains(x, int(fact.data)) ? -1 : key_of(fact);
  // Bounds move inwards, so the position nearest the middle is likely to go last.
  const Word *own = positions(nogood, fact), *live = domains_.of(x);
  const int width = fact.kind == Fact::lacks ? 1 : domains_.width(x);
  const bool downwards = own[0] & 1;
  for (int i = 0; i < width; ++i) {
    const int w = downwards ? width - 1 - i : i;
    if (const Word left = own[w] & live[w])
      return kFirstPosition + 64 * w + (downwards ? highest(left) : lowest(left));
  }
  return -1;
}

// It may say no for a fact on many words.
inline bool Nogoods::cannot_hold(const Fact& fact) const {
  const int x = fact.variable;
  if (fact.kind == Fact::has_only) return !domains_.contains(x, int(fact.data));
  if (fact.kind == Fact::lacks) return !(*domains_.of(x) & ~fact.data);
  if (fact.kind == Fact::at_least) return store_.max(x) < Value(fact.data);
  return fact.kind == Fact::at_most && -store_.min(x) < Value(fact.data);
}

bool Nogoods::deny(const Nogood& nogood, int index) {
  const Fact& fact = nogood.facts[0];
  const int x = fact.variable;
  store_.put_down_to(cause_of_clause(index));
  if (fact.kind == Fact::at_least && !store_.set_max(x, Value(fact.data) - 1)) return false;
  if (fact.kind == Fact::at_most && !store_.set_min(x, 1 - Value(fact.data))) return false;
  if (fact.kind == Fact::has_only) {
    if (watch_key(nogood, fact) < 0) return false;
    store_.remove(x, int(fact.data >> 6), bit(int(fact.data)));
  }
  if (fact.kind >= Fact::lacks) {
    if (watch_key(nogood, fact) < 0) return false;
    for (int w = 0; w < domains_.width(x); ++w) store_.remove(x, w, ~positions(nogood, fact)[w]);
  }
  store_.put_down_to(kDecision);
  return true;
}

inline void Nogoods::attach(int index, int side, int key) {
  MAXRPC_ASSERT(key >= 0);
  const auto& facts = nogoods_[index].facts;
  const int x = facts[side].variable;
  if (watches_[x].empty()) {
    watches_[x].resize(kFirstPosition + (store_.is_listed(x) ? 2 * store_.list(x).size() : 0));
    bytes_ += watches_[x].size() * sizeof(Lists::value_type);
  }
  if (key < kFirstPosition) store_.report_moves_of(x);
  attach(x, key, {facts[!side], facts[side].data, index});
}

inline void Nogoods::attach(int x, int key, Watch watch) {
  if (const int a = key - kFirstPosition; a >= 0 && a < store_.list(x).size())
    watched_[domains_.start(x) + (a >> 6)] |= bit(a);
  watches_[x][key].push_back(watch);
}

bool Nogoods::wake(int x, int key) {
  if (watches_[x].empty()) return true;
  auto& list = watches_[x][key];
  if (list.empty()) return true;
  const bool is_bound = key < kFirstPosition;
  const bool is_loss = !is_bound && key < kFirstPosition + store_.list(x).size();
  const bool is_one_word = is_loss && domains_.width(x) == 1;
  const Value reached = key == Fact::at_most ? -store_.max(x) : store_.min(x);
  const Word live = is_one_word ? *domains_.of(x) : 0;
  std::uint64_t work = 2 * list.size();
  bool consistent = true;
  for (std::size_t i = 0; consistent && i < list.size(); ++i) {
    const auto [blocker, data, index] = list[i];
    if (is_bound ? Value(data) > reached : is_one_word && !(live & ~data)) continue;
    if (cannot_hold(blocker)) continue;
    const auto move_on = [&] {
      list[i--] = list.back();
      list.pop_back();
    };
    work += 8;
    if (const Word left = live & data) {
      attach(x, kFirstPosition + (data & 1 ? highest(left) : lowest(left)), list[i]);
      move_on();
      continue;
    }
    Nogood& nogood = nogoods_[index];
    auto& facts = nogood.facts;
    // A listed variable may have a bound beside a fact on its values.
    if (facts[0].variable == x &&
        (is_bound ? facts[0].kind == key : facts[0].kind >= Fact::has_only))
      std::swap(facts[0], facts[1]);
    list[i].blocker = facts[0];
    work += 24;
    if (cannot_hold(facts[0])) continue;
    int other = is_loss ? watch_key(nogood, facts[1]) : -1;
    for (std::size_t tried = 2; other < 0 && tried < facts.size(); ++tried, work += 2) {
      if (++nogood.resume >= facts.size()) nogood.resume = 2;
      other = watch_key(nogood, facts[nogood.resume]);
      if (other >= 0) std::swap(facts[1], facts[nogood.resume]);
    }
    if (other < 0) {
      consistent = deny(nogood, index);
      continue;
    }
    move_on();
    attach(index, 1, other);
  }
  store_.spend(work);
  return consistent;
}

}  // namespace maxrpc
