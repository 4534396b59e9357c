// Tasks and boxes that must not overlap.
#include "engine/catalogue.hpp"

namespace maxrpc {
namespace {

// Two boxes lie apart along some axis. If only one way to do so is left, it is enforced.
class NoOverlap final : public Propagator {
 public:
  // Origins and lengths are listed box by box.
  explicit NoOverlap(Arguments& in)
      : Propagator(Cost::linear),
        axes_(int(in.number())),
        origins_(in.variables()),
        lengths_(in.variables(origins_.size())),
        is_zero_ignored_(in.flag()),
        boxes_(axes_ > 0 ? int(origins_.size()) / axes_ : 0),
        changed_(boxes_),
        order_(boxes_),
        active_(boxes_) {
    std::iota(order_.begin(), order_.end(), 0);
    places_ = order_;
    require(axes_ > 0 && origins_.size() % axes_ == 0, "the boxes do not fit their axes");
    for (int k = 0; k < int(origins_.size()); ++k) {
      watch(origins_[k], Event::bounds, k / axes_);
      if (!in.store.is_fixed(lengths_[k])) watch(lengths_[k], Event::bounds, k / axes_);
    }
  }

  bool advise(Store&, int box, Value, Value) override {
    changed_.push(box);
    return true;
  }

  Status propagate(Store& store) override {
    if (!has_begun_) {
      store.set(has_begun_, true);
      for (int box = 0; box < boxes_; ++box) changed_.push(box);
    }
    while (!changed_.empty()) {
      const unsigned round = changed_.size();
      hulls_.clear();
      if (round >= kLeastWorthAHull) find_hulls(store);
      for (unsigned turn = 0; turn < round; ++turn) {
        const int box = changed_.pop();
        if (places_[box] >= active_ || may_vanish(store, box) || is_free(store, box)) continue;
        if (!separate_from_all(store, box)) return Status::failed;
      }
    }
    return Status::consistent;
  }

  bool explain(ExplanationContext& context) override {
    for (int box = 0; box < boxes_; ++box) {
      const auto has_it = [&](const std::vector<int>& parts) {
        return std::ranges::count(std::span(parts).subspan(box * axes_, axes_), context.supposed());
      };
      if (context.supposed() >= 0 && !has_it(origins_) && !has_it(lengths_)) continue;
      context.spend(boxes_);
      for (int other = 0; other < boxes_; ++other)
        if (other != box && must_overlap(context, box, other)) return true;
    }
    return false;
  }

 private:
  // Along one axis, of all active boxes.
  struct Hull {
    Value latest_start = kInfinity, earliest_end = -kInfinity;  // The least, and the greatest.
  };
  static constexpr unsigned kLeastWorthAHull = 4;

  std::span<const int> active() const { return std::span(order_).first(active_); }
  Value earliest_end(const Store& store, int k) const {
    return store.min(origins_[k]) + store.min(lengths_[k]);
  }

  void find_hulls(Store& store) {
    hulls_.resize(axes_);
    store.spend(active_ * axes_);
    for (int box : active())
      for (int axis = 0, k = box * axes_; axis < axes_; ++axis, ++k) {
        Hull& hull = hulls_[axis];
        hull.latest_start = std::min(hull.latest_start, store.max(origins_[k]));
        hull.earliest_end = std::max(hull.earliest_end, earliest_end(store, k));
      }
  }

  // Whether it has two ways to lie apart from all. One that has moved since has a turn to come.
  bool is_free(const Store& store, int box) const {
    int ways = 0;
    for (int k = box * axes_; const Hull& hull : hulls_) {
      ways += (earliest_end(store, k) <= hull.latest_start) +
              (hull.earliest_end <= store.max(origins_[k]));
      ++k;
    }
    return ways >= 2;
  }

  // A box that is sure to lie apart from all the others is no longer active.
  bool separate_from_all(Store& store, int box) {
    store.spend(active_ * axes_);
    bool is_apart = true;
    for (int other : active()) {
      if (other == box) continue;
      if (!separate(store, box, other)) return false;
      is_apart = is_apart && are_apart(store, box, other);
    }
    if (!is_apart) return true;
    const int last = order_[active_ - 1];
    std::swap(order_[places_[box]], order_[places_[last]]);
    std::swap(places_[box], places_[last]);
    store.set(active_, active_ - 1);
    return true;
  }

  bool are_apart(const Store& store, int box, int other) const {
    const auto precedes = [&](int a, int b) {
      return store.max(origins_[a]) + store.max(lengths_[a]) <= store.min(origins_[b]);
    };
    for (int axis = 0; axis < axes_; ++axis)
      if (const int i = box * axes_ + axis, j = other * axes_ + axis;
          precedes(i, j) || precedes(j, i))
        return true;
    return false;
  }

  bool must_overlap(ExplanationContext& context, int box, int other) const {
    context.claims.clear();
    for (int axis = 0; axis < axes_; ++axis) {
      const int i = box * axes_ + axis, j = other * axes_ + axis;
      for (const auto& [a, b] : {std::pair(i, j), std::pair(j, i)}) {
        const int length = lengths_[a];
        if (!context.exceeds(origins_[a], context.min(length), origins_[b])) return false;
        if (is_zero_ignored_ && context.contains(length, 0)) return false;
        if (is_zero_ignored_) context.lacks(length, 0);
        context.at_least(length, context.min(length));
      }
    }
    return true;
  }

  bool may_vanish(const Store& store, int box) const {
    const auto own = std::span(lengths_).subspan(box * axes_, axes_);
    return is_zero_ignored_ &&
           std::ranges::any_of(own, [&](int x) { return store.contains(x, 0); });
  }

  bool separate(Store& store, int box, int other) const {
    int first = -1, second = -1;
    for (int axis = 0; axis < axes_; ++axis) {
      const int i = box * axes_ + axis, j = other * axes_ + axis;
      for (const auto& [a, b] : {std::pair(i, j), std::pair(j, i)}) {
        if (store.min(origins_[a]) + store.min(lengths_[a]) > store.max(origins_[b])) continue;
        if (first >= 0) return true;
        first = a;
        second = b;
      }
    }
    if (may_vanish(store, other)) return true;
    if (first < 0) return false;
    const int origin = origins_[first], length = lengths_[first], later = origins_[second];
    return store.set_min(later, store.min(origin) + store.min(length)) &&
           store.set_max(origin, store.max(later) - store.min(length)) &&
           store.set_max(length, store.max(later) - store.min(origin));
  }

  const int axes_;
  const std::vector<int> origins_, lengths_;
  const bool is_zero_ignored_;
  const int boxes_;
  Queue changed_;
  std::vector<int> order_, places_;  // The active boxes come first.
  Trailed<int> active_;
  std::vector<Hull> hulls_;
  Trailed<bool> has_begun_;
};

// first = 1 => x + x_length <= y, and first = 0 => y + y_length <= x.
class EitherOrder final : public Propagator {
 public:
  explicit EitherOrder(Arguments& in)
      : Propagator(Cost::constant),
        first_(watch(in.variable(), Event::fixed)),
        x_(watch(in.variable(), Event::bounds)),
        y_(watch(in.variable(), Event::bounds)),
        x_length_(in.number()),
        y_length_(in.number()) {}

  Status propagate(Store& store) override {
    if (store.min(x_) + x_length_ > store.max(y_) && !store.assign(first_, 0))
      return Status::failed;
    if (store.min(y_) + y_length_ > store.max(x_) && !store.assign(first_, 1))
      return Status::failed;
    if (!store.is_fixed(first_)) return Status::consistent;
    const auto [early, length, late] =
        store.min(first_) ? std::tuple(x_, x_length_, y_) : std::tuple(y_, y_length_, x_);
    if (store.max(early) + length <= store.min(late)) return Status::entailed;
    return status(store.set_min(late, store.min(early) + length) &&
                  store.set_max(early, store.max(late) - length));
  }

  Strength strength(const Store&) const override { return Strength::bounds; }

  bool explain(ExplanationContext& context) override {
    context.as_it_is(first_);
    if (!context.is_fixed(first_)) return false;
    return context.min(first_) ? context.exceeds(x_, x_length_, y_)
                               : context.exceeds(y_, y_length_, x_);
  }

  void list_relations(const Store& store, std::vector<LinearRelation>& relations) const override {
    if (store.min(first_)) add_difference(relations, x_, x_length_, y_, {first_});
    if (!store.max(first_)) add_difference(relations, y_, y_length_, x_, {first_});
  }

 private:
  const int first_, x_, y_;
  const Value x_length_, y_length_;
};

const Entry<NoOverlap> kNoOverlap("no overlap", {{"axes", Type::number},
                                                 {"origins", Type::variables},
                                                 {"lengths", Type::variables},
                                                 {"is_zero_ignored", Type::number}});
const Entry<EitherOrder> kEitherOrder("either order", {{"first", Type::variable},
                                                       {"x", Type::variable},
                                                       {"y", Type::variable},
                                                       {"x_length", Type::number},
                                                       {"y_length", Type::number}});

}  // namespace
}  // namespace maxrpc
