// Products, minima and maxima, by reasoning on bounds.
#include <cmath>

#include "engine/catalogue.hpp"
#include "propagators/widest_box.hpp"

namespace maxrpc {
namespace {

// z = x * y, except that z goes no further from zero than the cap.
class Product final : public Propagator {
 public:
  explicit Product(Arguments& in)
      : Propagator(Cost::constant),
        x_(watch(in.variable(), Event::bounds)),
        y_(watch(in.variable(), Event::bounds)),
        z_(watch(in.variable(), Event::bounds)),
        cap_(in.number()) {
    require(cap_ > 0, "a cap must be positive");
  }

  Status propagate(Store& store) override {
    const auto [low, high] = times({store.min(x_), store.max(x_)}, {store.min(y_), store.max(y_)});
    if (!store.set_bounds(z_, low, high)) return Status::failed;
    return status(x_ == y_ ? take_roots(store) : divide(store, x_, y_) && divide(store, y_, x_));
  }

  bool explain(ExplanationContext& context) override {
    const int variables[] = {z_, x_, y_};
    Range box[3];
    const auto is_empty = [&] {
      const auto [low, high] = x_ == y_ ? squared(box[1]) : times(box[1], box[2]);
      return low > box[0].high || high < box[0].low;
    };
    return z_ != x_ && z_ != y_ &&
           explain_by_widest_box(context, {variables, x_ == y_ ? 2u : 3u}, box, is_empty);
  }

  void list_relations(const Store& store, std::vector<LinearRelation>& relations) const override {
    for (const auto& [known, other] : {std::pair(x_, y_), std::pair(y_, x_)})
      if (store.is_fixed(known) && !may_be_capped(store))
        relations.push_back({{{other, store.min(known)}, {z_, -1}}, 0, {known, z_}, true});
  }

  // McCormick's envelope, which is exact if a factor has two values. A square also gets chords.
  void linearise(Linearisation& out) const override {
    const Store& store = out.store;
    if (may_be_capped(store)) return;
    const Sum x = out.value(x_), y = out.value(y_), z = out.value(z_);
    const auto expanded = [&](Value a, Value b) {  // (x - a) * (y - b)
      return z - b * x - a * y + WideValue{a} * b;
    };
    out.require_at_most(0, expanded(store.min(x_), store.min(y_)));
    out.require_at_most(0, expanded(store.max(x_), store.max(y_)));
    out.require_at_most(expanded(store.min(x_), store.max(y_)), 0);
    if (x_ != y_) return out.require_at_most(expanded(store.max(x_), store.min(y_)), 0);
    const Value step = 1 + (store.max(x_) - store.min(x_)) / kMostChords;
    for (Value a = store.min(x_); a < store.max(x_); a += step)
      out.require_at_most(0, expanded(a, a + 1));
  }

 private:
  static constexpr int kMostChords = 64;

  Range times(Range x, Range y) const {
    Range product{kInfinity, -kInfinity};
    for (Value a : {x.low, x.high})
      for (Value b : {y.low, y.high}) {
        const Value corner = Value(std::clamp<WideValue>(WideValue{a} * b, -cap_, cap_));
        product = {std::min(product.low, corner), std::max(product.high, corner)};
      }
    return product;
  }

  Range squared(Range x) const {
    const Range size{std::max<Value>({0, x.low, -x.high}), std::max(-x.low, x.high)};
    return times(size, size);
  }

  bool may_be_capped(const Store& store) const {
    return store.max(z_) >= cap_ || store.min(z_) <= -cap_;
  }

  static Value floor_root(Value square) {
    Value root = Value(std::sqrt(double(square))) + 1;
    while (root * root > square) --root;
    return root;
  }

  bool take_roots(Store& store) const {
    if (!store.set_min(z_, 0)) return false;
    const Value most = store.max(z_) >= cap_ ? kInfinity : floor_root(store.max(z_));
    const Value least = store.min(z_) ? floor_root(store.min(z_) - 1) + 1 : 0;
    return store.set_bounds(x_, -most, most) &&
           (store.min(x_) <= -least || store.set_min(x_, least)) &&
           (store.max(x_) >= least || store.set_max(x_, -least));
  }

  bool divide(Store& store, int quotient, int divisor) const {
    if (store.contains(z_, 0) && store.contains(divisor, 0)) return true;
    if (!store.remove(divisor, 0)) return false;
    // Over the negative divisors and over the positive ones, the extremes are at the ends.
    const Value min = store.min(divisor), max = store.max(divisor);
    Value low = kInfinity, high = -kInfinity;
    for (Value d : {min, max, std::clamp<Value>(-1, min, max), std::clamp<Value>(1, min, max)})
      for (Value product : {store.min(z_), store.max(z_)}) {
        low = std::min(low, ceil_quotient(product, d));
        high = std::max(high, floor_quotient(product, d));
        if (std::abs(product) < cap_) continue;
        if ((product > 0) == (d > 0))  // The product may be anything further out.
          high = kInfinity;
        else
          low = -kInfinity;
      }
    return store.set_bounds(quotient, low, high);
  }

  const int x_, y_, z_;
  const Value cap_;
};

// result = the greatest of the items, each plus its offset. With `Sign` -1 it is the least.
//
// It watches one item that reaches the result's ceiling, and another that reaches its floor.
template <int Sign>
class Extremum final : public Propagator {
 public:
  explicit Extremum(Arguments& in)
      : Propagator(Cost::linear),
        result_(watch(in.variable(), Event::bounds)),
        offsets_(in.numbers()),
        items_(watch_each(in.variables(offsets_.size()), Event::bounds)),
        n_(int(items_.size())),
        second_(n_ - 1) {
    require(n_ > 0, "an extremum needs an item");
    Value least = -kInfinity;
    for (int i = 0; i < n_; ++i) least = std::max(least, floor_of(in.store, i));
    least_ = least;
  }

  bool advise(Store& store, int i, Value, Value) override {
    if (floor_of(store, i) > least_) store.set(least_, floor_of(store, i));
    return least_ > low(store, result_) || i == top_ || i == second_;
  }

  Status propagate(Store& store) override {
    return status(at_least(store, result_, least_) && cap_items(store) && find_top(store) &&
                  find_second(store));
  }

  Strength strength(const Store&) const override { return Strength::bounds; }

  bool explain(ExplanationContext& context) override {
    const auto is_beyond = [&](int x, Value offset, int y) {
      return Sign > 0 ? context.exceeds(x, offset, y) : context.exceeds(y, -offset, x);
    };
    for (std::size_t i = 0; i < items_.size(); ++i)
      if (is_beyond(items_[i], offsets_[i], result_)) return true;
    for (std::size_t i = 0; i < items_.size(); ++i)
      if (!is_beyond(result_, -offsets_[i], items_[i])) return false;
    return true;
  }

  void list_relations(const Store& store, std::vector<LinearRelation>& relations) const override {
    for (int i = 0; i < n_; ++i) {
      if (Sign > 0)
        add_difference(relations, items_[i], offsets_[i], result_, {});
      else
        add_difference(relations, result_, -offsets_[i], items_[i], {});
    }
    const auto can_reach = [&](int i) { return ceiling_of(store, i) >= low(store, result_); };
    int reaching = 0, last = 0;
    for (int i = 0; i < n_; ++i)
      if (can_reach(i)) ++reaching, last = i;
    if (reaching == 1)
      add_difference(relations, items_[last], offsets_[last], result_, scope, true);
  }

  // No item is beyond the result, which is no further out than all of them have moved together.
  void linearise(Linearisation& out) const override {
    const Store& store = out.store;
    const Sum result = Sign * out.value(result_);
    Sum moved = Value(least_);
    for (int i = 0; i < n_; ++i) {
      if (ceiling_of(store, i) <= least_) continue;
      const Sum item = Sign * (out.value(items_[i]) + offsets_[i]);
      out.require_at_most(item, result);
      moved += item - floor_of(store, i);
    }
    out.require_at_most(result, moved);
  }

 private:
  bool cap_items(Store& store) {
    const Value ceiling = high(store, result_);
    if (ceiling >= cap_) return true;
    store.set(cap_, ceiling);
    for (int i = 0; i < n_; ++i)
      if (!at_most(store, items_[i], ceiling - Sign * offsets_[i])) return false;
    return true;
  }

  // Searches go on round the list from where they stopped, so they seldom pass an item twice.
  bool find_top(Store& store) {
    const Value ceiling = high(store, result_);
    int top = top_;
    for (int i = top, tried = 1; tried < n_ && ceiling_of(store, top) < ceiling; ++tried)
      if (ceiling_of(store, i = next(i)) > ceiling_of(store, top)) top = i;
    if (top != top_) store.set(top_, top);
    if (ceiling_of(store, top) < cap_) store.set(cap_, ceiling_of(store, top));
    return at_most(store, result_, ceiling_of(store, top));
  }

  bool find_second(Store& store) {
    const Value floor = low(store, result_);
    for (int i = second_, tried = 0; i >= 0 && tried < n_; i = next(i), ++tried) {
      if (i == top_ || ceiling_of(store, i) < floor) continue;
      if (i != second_) store.set(second_, i);
      return true;
    }
    if (second_ >= 0) store.set(second_, -1);
    return at_least(store, items_[top_], floor - Sign * offsets_[top_]);
  }

  int next(int i) const { return i + 1 == n_ ? 0 : i + 1; }
  Value floor_of(const Store& store, int i) const {
    return low(store, items_[i]) + Sign * offsets_[i];
  }
  Value ceiling_of(const Store& store, int i) const {
    return high(store, items_[i]) + Sign * offsets_[i];
  }
  static Value low(const Store& store, int x) { return Sign > 0 ? store.min(x) : -store.max(x); }
  static Value high(const Store& store, int x) { return Sign > 0 ? store.max(x) : -store.min(x); }
  static bool at_least(Store& store, int x, Value v) {
    return Sign > 0 ? store.set_min(x, v) : store.set_max(x, -v);
  }
  static bool at_most(Store& store, int x, Value v) {
    return Sign > 0 ? store.set_max(x, v) : store.set_min(x, -v);
  }

  const int result_;
  const std::vector<Value> offsets_;
  const std::vector<int> items_;
  const int n_;
  Trailed<int> top_, second_;       // The second is -1 if there is none.
  Trailed<Value> least_;            // The highest floor of an item.
  Trailed<Value> cap_ = kInfinity;  // No item is above it.
};

const Entry<Product> kProduct("product", {{"x", Type::variable},
                                          {"y", Type::variable},
                                          {"result", Type::variable},
                                          {"cap", Type::number}});
const Entry<Extremum<1>> kMaximum("max", {{"result", Type::variable},
                                          {"offsets", Type::numbers},
                                          {"items", Type::variables}});
const Entry<Extremum<-1>> kMinimum("min", {{"result", Type::variable},
                                           {"offsets", Type::numbers},
                                           {"items", Type::variables}});

}  // namespace
}  // namespace maxrpc
