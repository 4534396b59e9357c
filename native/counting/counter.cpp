#include "counting/counter.hpp"

namespace maxrpc {

std::optional<Choice> Branches::take(const Store& store) {
  const int x = variable;
  if (!store.is_listed(x)) {
    const Value middle = store.min(x) + (store.max(x) - store.min(x)) / 2;
    return ++next <= 2 ? std::optional(Choice{middle, x, next == 1}) : std::nullopt;
  }
  for (; next >> 6 < store.domains().width(x); next = (next | 63) + 1)
    if (const Word rest = store.domains().of(x)[next >> 6] >> (next & 63)) {
      next += lowest(rest);
      return Choice{next++, x, true};
    }
  return {};
}

// The cache gets three quarters of the memory, and the branch the rest.
Counter::Counter(Node& node, const EliminationOrder& order, int declared,
                 std::span<const int> shown)
    : residual(node, order, declared, shown),
      splitter(residual),
      node_(node),
      is_dense_(order.is_dense),
      cache_(node.parameters.most_bytes / 4 * 3),
      frames_(1) {
  for (int x = 0; x < node.store.variables(); ++x)
    weights_.push_back(double(1 + residual.arcs_of(x).size() + residual.propagators_of(x).size()));
}

// Keys know nothing of the gaps in an interval.
bool Counter::restrict_to(std::vector<Restriction> restrictions) {
  const bool had_gaps = residual.has_gaps();
  depth_ = 1, bytes_ = 0;
  frames_[0].total.set(0);
  const bool holds = residual.restrict_to(std::move(restrictions), whole_);
  if (had_gaps || residual.has_gaps()) cache_.clear();
  return holds;
}

void Counter::start(const Component& component) {
  MAXRPC_ASSERT(depth_ == 1);
  level_at_start_ = node_.depth();
  frames_[0].total.set(1);
  spare_frame().component = component;
  open(spare_frame());
}

bool Counter::run(std::uint64_t work, std::uint64_t nodes) {
  while (depth_ > 1) {
    if (node_.clock.work() >= work || node_.statistics.nodes >= nodes) return false;
    if (Frame& frame = frames_[depth_ - 1]; !go_on(frame)) close(frame);
  }
  return true;
}

void Counter::abandon() {
  node_.pop_to(level_at_start_);
  depth_ = 1, bytes_ = 0;
}

Digits Counter::count_of(const Component& component) {
  start(component);
  run(Parameters::kNever);
  return frames_[0].total.digits();
}

Counter::Frame& Counter::spare_frame() {
  return depth_ < frames_.size() ? frames_[depth_] : frames_.emplace_back();
}

void Counter::open(Frame& frame) {
  static constexpr Word kOne[] = {1};
  if (!frame.component.size) return hand_up(kOne);
  residual.write_key(frame.component, frame.key);
  if (const auto known = cache_.find(frame.key)) return hand_up(known->count);
  ++depth_;
  bytes_ += frame.bytes = sizeof(Frame) + 4 * sizeof(Word) * frame.key.words();
  if (bytes_ + 2 * node_.store.bytes() > node_.parameters.most_bytes / 4) throw std::bad_alloc();
  frame.is_product = splitter.split(frame.component, frame.parts);
  frame.total.set(frame.is_product);
  frame.branches = {frame.is_product ? -1 : choose(frame.component)};
  frame.next_part = 0;
  if (!frame.is_product) return;
  for (int x : frame.parts.free) {
    if (residual.is_shown(x)) frame.total.multiply(domain_size(node_.store, x));
    node_.clock.spend(frame.total.digits().size());
  }
}

// Returns false if nothing is left to do there.
bool Counter::go_on(Frame& frame) {
  Frame& next = spare_frame();
  if (frame.is_product) {
    if (frame.total.is_zero() || !frame.parts_to_come()) return false;
    std::swap(next.component, frame.parts.components[frame.next_part++]);
    open(next);
    return true;
  }
  if (!frame.total.is_zero() && !residual.shows_any(frame.component)) return false;
  const std::optional<Choice> choice = frame.branches.take(node_.store);
  if (!choice) return false;
  if (residual.descend(*choice, frame.component, next.component))
    open(next);
  else
    ++weights_[choice->variable];
  return true;
}

void Counter::close(Frame& frame) {
  cache_.add(frame.key, {frame.total.digits(), frame.branches.variable});
  node_.clock.spend(60 + 2 * (frame.key.words() + frame.total.digits().size()));
  --depth_;
  bytes_ -= frame.bytes;
  hand_up(frame.total.digits());
}

void Counter::hand_up(Digits count) {
  Frame& frame = frames_[depth_ - 1];
  if (frame.is_product) {
    node_.clock.spend(count.size() * frame.total.digits().size());
    return frame.total.multiply(count);
  }
  frame.total.add(count);
  node_.pop();
}

// The first in the order or, where the order is of no use, the most weight for its domain's size.
int Counter::choose(const Component& component) {
  const int first = component.runs[0].first, end = residual.end_of_tier(first);
  int best = residual.variable(first);
  if (!is_dense_[best]) return best;
  double most = 0;
  component.each([&](int rank) {
    const int x = residual.variable(rank);
    const double score = rank < end ? weights_[x] / double(domain_size(node_.store, x)) : 0;
    if (score > most) most = score, best = x;
  });
  node_.clock.spend(2 * component.size);
  return best;
}

Branches Counter::branches_of(const Component& component) {
  residual.write_key(component, key_);
  const auto known = cache_.find(key_);
  return {known && known->variable >= 0 ? known->variable : choose(component)};
}

Tally Counter::lower_bound() const {
  Tally sure;
  for (std::size_t depth = depth_; depth--;) {
    const Frame& frame = frames_[depth];
    if (!frame.is_product)
      sure.add(frame.total.digits());
    else if (frame.parts_to_come())
      sure.set(0);
    else if (depth == depth_ - 1)
      sure = frame.total;
    else
      sure.multiply(frame.total.digits());
  }
  return sure;
}

double Counter::log_progress() const {
  double below = 0;
  for (std::size_t depth = depth_; depth--;) {
    const Frame& frame = frames_[depth];
    const double own = frame.total.log2();
    if (!frame.is_product)
      below = std::max(below, own);
    else if (below > 0)
      below = below * double(1 + frame.parts_to_come()) + own - 1;
  }
  return below;
}

}  // namespace maxrpc
