// Products, minima and maxima, by reasoning on bounds.
#include "propagators/catalogue.hpp"

namespace maxrpc {
namespace {

// z = x * y.
class Product final : public Propagator {
 public:
  explicit Product(Arguments& in)
      : Propagator(Cost::constant),
        x_(watch(in.variable(), Event::bounds)),
        y_(watch(in.variable(), Event::bounds)),
        z_(watch(in.variable(), Event::bounds)) {}

  Status propagate(Store& store) override {
    WideValue low = kInfinity, high = -kInfinity;
    for (Value a : {store.min(x_), store.max(x_)})
      for (Value b : {store.min(y_), store.max(y_)}) {
        const WideValue corner = std::clamp<WideValue>(WideValue{a} * b, -kInfinity, kInfinity);
        low = std::min(low, corner);
        high = std::max(high, corner);
      }
    return status(store.set_bounds(z_, Value(low), Value(high)) && divide(store, x_, y_) &&
                  divide(store, y_, x_));
  }

 private:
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
      }
    return store.set_bounds(quotient, low, high);
  }

  const int x_, y_, z_;
};

// result = the greatest of the items, each plus its offset. With `Sign` -1 it is the least.
template <int Sign>
class Extremum final : public Propagator {
 public:
  explicit Extremum(Arguments& in)
      : Propagator(Cost::linear),
        result_(watch(in.variable(), Event::bounds)),
        offsets_(in.numbers()),
        items_(watch(in.variables(offsets_.size()), Event::bounds)) {}

  Status propagate(Store& store) override {
    const Value ceiling = high(store, result_), floor = low(store, result_);
    Value least = -kInfinity, most = -kInfinity;
    int reaching = 0;
    std::size_t candidate = 0;
    for (std::size_t i = 0; i < items_.size(); ++i) {
      const Value offset = Sign * offsets_[i];
      if (!at_most(store, items_[i], ceiling - offset)) return Status::failed;
      least = std::max(least, low(store, items_[i]) + offset);
      most = std::max(most, high(store, items_[i]) + offset);
      if (high(store, items_[i]) + offset < floor) continue;
      ++reaching;
      candidate = i;
    }
    return status(
        at_least(store, result_, least) && at_most(store, result_, most) &&
        (reaching != 1 || at_least(store, items_[candidate], floor - Sign * offsets_[candidate])));
  }

  bool explain(Past& past) override {
    const auto is_beyond = [&](int x, Value offset, int y) {
      return Sign > 0 ? past.exceeds(x, offset, y) : past.exceeds(y, -offset, x);
    };
    for (std::size_t i = 0; i < items_.size(); ++i)
      if (is_beyond(items_[i], offsets_[i], result_)) return true;
    for (std::size_t i = 0; i < items_.size(); ++i)
      if (!is_beyond(result_, -offsets_[i], items_[i])) return false;
    return true;
  }

 private:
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
};

const Entry<Product> kProduct("product");
const Entry<Extremum<1>> kMaximum("max");
const Entry<Extremum<-1>> kMinimum("min");

}  // namespace
}  // namespace maxrpc
