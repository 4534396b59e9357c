#include "search/exchange.hpp"

namespace maxrpc {
namespace {

constexpr std::size_t kNumbersInAFact = 3;

std::pair<Value, Value> extent(const Store& store, int x) {
  if (store.is_listed(x)) return {store.domains().size(x), 0};
  return {store.min(x), store.max(x)};
}

}  // namespace

Exchange::Exchange(Node& node, bool shares_nogoods)
    : node_(node), store_(node.store), shares_nogoods_(shares_nogoods), known_(store_.variables()) {
  remember_the_root();
}

void Exchange::note_nogood(const Nogood& nogood) {
  const Parameters::Sharing& limits = node_.parameters.sharing;
  const std::size_t facts = nogood.facts.size();
  const bool is_short =
      facts <= (nogood.lbd <= limits.low_lbd ? limits.facts_at_low_lbd : limits.facts);
  if (shares_nogoods_ && facts > 1 && is_short) send(nogood);
}

void Exchange::send(const Nogood& nogood) {
  outbox_.insert(outbox_.end(),
                 {Value(nogood.facts.size()), Value(nogood.words.size()), nogood.lbd});
  for (const auto& [data, x, kind] : nogood.facts)
    outbox_.insert(outbox_.end(), {Value(data), x, kind});
  outbox_.insert(outbox_.end(), nogood.words.begin(), nogood.words.end());
}

void Exchange::receive_news(std::span<const Value> packed) {
  const auto take = [&](std::size_t count) {
    require(count <= packed.size(), "the news is cut short");
    return std::exchange(packed, packed.subspan(count)).first(count);
  };
  while (shares_nogoods_ && !packed.empty()) {
    const auto head = take(3);
    Nogood nogood;
    nogood.lbd = int(head[2]);
    for (Value i = 0; i < head[0]; ++i) {
      const auto own = take(kNumbersInAFact);
      require(own[2] >= 0 && own[2] <= Fact::lacks_many, "no such kind of fact");
      nogood.facts.push_back({Word(own[0]), int(own[1]), Fact::Kind(own[2])});
    }
    const auto words = take(head[1]);
    nogood.words.assign(words.begin(), words.end());
    for (const Fact& fact : nogood.facts) require(fits(fact, nogood), "news of another model");
    inbox_.push_back(std::move(nogood));
  }
}

bool Exchange::fits(const Fact& fact, const Nogood& nogood) const {
  const int x = fact.variable;
  if (x < 0 || x >= store_.variables()) return false;
  if (fact.kind < Fact::has_only) return true;
  if (!store_.is_listed(x)) return false;
  if (fact.kind == Fact::has_only) return fact.data < Word(store_.list(x).size());
  const std::size_t width = store_.domains().width(x), words = nogood.words.size();
  return fact.kind == Fact::lacks ? width == 1 : width <= words && fact.data <= words - width;
}

void Exchange::receive_solution(std::span<const Value> values) {
  require(node_.objective.exists() && int(values.size()) == store_.variables(),
          "a solution of another model");
  for (int x = 0; x < store_.variables(); ++x)
    require(!store_.is_listed(x) || (values[x] >= 0 && values[x] < store_.list(x).size()),
            "a solution of another model");
  solution_.assign(values.begin(), values.end());
}

bool Exchange::listens() {
  if (shares_nogoods_) note_root_removals();
  const Parameters::Sharing& limits = node_.parameters.sharing;
  const double work = double(node_.clock.all_work());
  if (node_.objective.has_improved()) improved_at_ = work;
  const bool is_stuck = work >= limits.least_work + limits.patience * improved_at_;
  if (is_stuck) return true;
  const auto is_long = [](const Nogood& nogood) { return nogood.facts.size() > 1; };
  inbox_.erase(std::remove_if(inbox_.begin() + set_aside_, inbox_.end(), is_long), inbox_.end());
  set_aside_ = inbox_.size();
  return false;
}

bool Exchange::catch_up() {
  MAXRPC_ASSERT(node_.is_root() && !has_a_solution());
  if (inbox_.empty()) return true;
  set_aside_ = 0;
  node_.statistics.received_nogoods += inbox_.size();
  for (Nogood& nogood : std::exchange(inbox_, {}))
    if (!node_.nogoods.adopt(std::move(nogood))) return false;
  remember_the_root();
  return node_.propagate(true);
}

// It counts no work, so that the schedule of a worker that only tells is that of one alone.
void Exchange::note_root_removals() {
  for (int x = 0; x < store_.variables(); ++x) {
    const auto now = extent(store_, x), before = std::exchange(known_[x], now);
    if (now == before) continue;
    Nogood nogood;
    if (store_.is_listed(x)) {
      const int width = store_.domains().width(x);
      std::copy_n(store_.domains().of(x), width, nogood.add_lacks(x, width));
      send(nogood);
      continue;
    }
    const auto forbid = [&](Fact fact) {
      nogood.facts = {fact};
      send(nogood);
    };
    if (now.first != before.first) forbid({Word(1 - now.first), x, Fact::at_most});
    if (now.second != before.second) forbid({Word(now.second + 1), x, Fact::at_least});
  }
}

void Exchange::remember_the_root() {
  for (int x = 0; x < store_.variables(); ++x) known_[x] = extent(store_, x);
}

}  // namespace maxrpc
