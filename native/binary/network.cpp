// The propagator's state: changing domains, and pushing and popping them.
#include "binary/network.hpp"

namespace maxrpc {
namespace {

constexpr std::size_t kSharedShortPointers = 128;

}  // namespace

BinaryNetwork::BinaryNetwork(const Graph& graph, Domains domains, Method method, Clock& clock)
    : graph_(graph),
      domains_(std::move(domains)),
      method_(method),
      clock_(clock),
      one_word_(graph.largest_capacity() <= 64),
      weights_(graph, domains_),
      ac_queue_(graph.variables()),
      pc_queue_(graph.variables()) {
  domains_.forget_trail();
  if (method.lanes && Lanes::suit(graph)) {
    lanes_.emplace(graph, domains_);
    changed_lanes_.resize(graph.variables());
  }
  if (method.level == Level::ac) return;
  pointer_places_.resize(graph.arc_count());
  if (one_word_)
    short_pointers_.resize(kSharedShortPointers);
  else
    long_pointers_.resize(graph.largest_capacity());
  listings_.resize(graph.arc_count());
  pc_order_.resize(graph.variables());
  thirds_.resize(graph.variables());
}

bool BinaryNetwork::remove(int x, int w, Word values, int cause) {
  values &= domains_.of(x)[w];
  if (!values) return true;
  return one_word_ ? prune<true>(x, w, values, cause) : prune<false>(x, w, values, cause);
}

bool BinaryNetwork::assign(int x, int a, int cause) {
  for (int w = 0; w < domains_.width(x); ++w)
    if (!remove(x, w, w == a >> 6 ? ~bit(a) : ~Word{0}, cause)) return false;
  return true;
}

template <class Enforce>
bool BinaryNetwork::counted(Enforce enforce) {
  const std::size_t start = domains_.trail().size();
  const std::uint64_t work = clock_.work();
  const bool is_consistent = enforce();
  maxrpc_counts_.calls += graph_.arc_count() > 0;
  maxrpc_counts_.refutations += !is_consistent;
  maxrpc_counts_.work += clock_.work() - work;
  for (const Removal& removal : std::span(domains_.trail()).subspan(start))
    maxrpc_counts_.removals += count(removal.values);
  return is_consistent;
}

bool BinaryNetwork::initialise() {
  for (int x = 0; x < graph_.variables(); ++x) ac_queue_.push(x);
  if (!enforce_ac()) return false;
  if (method_.level == Level::ac) return true;
  examined_ = domains_.trail().size();
  return counted([&] {
    // Every pointer is NIL, so each value counts as having lost its support.
    for (int x = 0; x < graph_.variables(); ++x)
      if (!check_support_loss(x)) return false;
    return enforce_maxrpc();
  });
}

bool BinaryNetwork::enforce() {
  if (!enforce_ac()) return false;
  return method_.level == Level::ac || counted([&] { return enforce_maxrpc(); });
}

void BinaryNetwork::follow(const Graph& before) {
  weights_.follow(before);
  if (lanes_) lanes_.emplace(graph_, domains_);
  std::ranges::fill(pointer_places_, 0);
  short_pointers_.resize(std::min<std::size_t>(short_pointers_.size(), kSharedShortPointers));
  std::ranges::fill(short_pointers_, 0);
  long_pointers_.resize(std::min<std::size_t>(long_pointers_.size(), graph_.largest_capacity()));
  std::ranges::fill(listings_, Listing{});
  kept_triangles_.clear();
  for (int x = 0; x < graph_.variables(); ++x) ac_queue_.push(x);
}

void BinaryNetwork::push() {
  marks_.push_back({domains_.trail().size(), examined_, old_pointers_.size()});
}

void BinaryNetwork::pop() {
  const Mark mark = marks_.back();
  marks_.pop_back();
  if (lanes_)
    domains_.undo_to(mark.removals, [&](int x) { lanes_->set_domain(x, *domains_.of<true>(x)); });
  else
    domains_.undo_to(mark.removals, [](int) {});
  for (; old_pointers_.size() > mark.pointers; old_pointers_.pop_back()) {
    const auto [place, value] = old_pointers_.back();
    if (one_word_)
      short_pointers_[place] = std::uint8_t(value);
    else
      long_pointers_[place] = value;
  }
  examined_ = mark.examined;
  ac_queue_.clear();
  pc_queue_.clear();
  weights_.rewind();
}

}  // namespace maxrpc
