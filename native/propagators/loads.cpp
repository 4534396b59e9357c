// Items that are shared out among bins, where a flag for each item and bin would be too many.
#include "engine/catalogue.hpp"

namespace maxrpc {
namespace {

// Each load is the total size of the items that take its value. Sizes are positive, and descend.
class Loads final : public Propagator {
 public:
  explicit Loads(Arguments& in)
      : Propagator(Cost::linear),
        sizes_(in.numbers()),
        items_(watch_each(in.listed_variables(), Event::removal)),
        values_(in.numbers()),
        loads_(watch_each(in.variables(values_.size()), Event::bounds)),
        bins_(values_.size()),
        changed_(unsigned(values_.size())),
        assigned_to_(items_.size(), -1) {
    require(sizes_.size() == items_.size() && std::ranges::is_sorted(sizes_, std::greater{}) &&
                std::reduce(sizes_.begin(), sizes_.end(), WideValue{0}) < kInfinity &&
                (sizes_.empty() || sizes_.back() > 0),
            "bad sizes");
    const Store& store = in.store;
    for (std::size_t i = 0; i < items_.size(); ++i) {
      const int x = items_[i];
      bins_of_.push_back(bins_by_position(store.list(x)));
      store.domains().each(x, [&](int a) {
        if (bins_of_[i][a] < 0) return;
        Bin& bin = bins_[bins_of_[i][a]];
        bin.possible = bin.possible + sizes_[i];
        bin.required = bin.required + store.is_fixed(x) * sizes_[i];
      });
      in.store.spend(store.list(x).size());
    }
  }

  std::span<const int> inputs() const override { return items_; }

  bool summarise(const Store& store, std::vector<Value>& numbers) const override {
    for (std::size_t b = 0; b < bins_.size(); ++b)
      numbers.push_back(store.min(loads_[b]) - bins_[b].required);
    return true;
  }

  void linearise(Linearisation& out) const override {
    if (!std::ranges::all_of(items_, [&](int x) { return out.encode(x); })) return;
    for (std::size_t b = 0; b < values_.size(); ++b) {
      Sum load;
      for (std::size_t i = 0; i < items_.size(); ++i)
        load.add(sizes_[i], out.takes(items_[i], values_[b]));
      out.store.spend(16 * items_.size());
      out.require_equal(std::move(load), out.value(loads_[b]));
    }
  }

  bool advise(Store&, int b, Value, Value) override {
    changed_.push(b);
    return true;
  }

  bool note_removal(Store& store, int i, const Removal& removal) override {
    const auto add = [&](int a, Trailed<Value> Bin::* total, Value size) {
      const int b = bins_of_[i][a];
      if (b < 0) return;
      store.set(bins_[b].*total, bins_[b].*total + size);
      changed_.push(b);
    };
    for (int a : Members{removal.values, removal.word}) add(a, &Bin::possible, -sizes_[i]);
    if (removal.size_after == 1) add(store.domains().value(items_[i]), &Bin::required, sizes_[i]);
    return !changed_.empty();
  }

  Status propagate(Store& store) override {
    if (!has_begun_) {
      store.set(has_begun_, true);
      for (int b = 0; b < int(bins_.size()); ++b) changed_.push(b);
    }
    while (!changed_.empty())
      if (!fill(store, latest_ = changed_.pop())) return Status::failed;
    return Status::consistent;
  }

  bool explain(ExplanationContext& context) override {
    const int x = context.supposed();
    if (x < 0) return explain(context, latest_);
    if (const auto load = std::ranges::find(loads_, x); load != loads_.end())
      return explain(context, int(load - loads_.begin()));
    const std::size_t i = std::ranges::find(items_, x) - items_.begin();
    return (context.is_fixed(x) &&
            explain(context, bins_of_[i][context.list(x).find(context.min(x))])) ||
           explain(context, assigned_to_[i]);
  }

 private:
  struct Bin {
    Trailed<Value> required, possible;
    Trailed<std::size_t> decided;  // The items before this one are known to be in it, or not.
  };

  const int* bins_by_position(const ValueList& list) {
    const auto [known, is_new] = bin_lists_.try_emplace(&list, list.size(), -1);
    for (int b = 0; is_new && b < int(values_.size()); ++b)
      if (const int a = list.find(values_[b]); a >= 0) known->second[a] = b;
    return known->second.data();
  }

  // An item that is larger than the room goes elsewhere. One larger than can be spared goes here.
  bool fill(Store& store, int b) {
    Bin& bin = bins_[b];
    if (!store.set_bounds(loads_[b], bin.required, bin.possible)) return false;
    std::size_t i = bin.decided;
    for (; i < items_.size() && bin.required < bin.possible; ++i) {
      const Value room = store.max(loads_[b]) - bin.required;
      const Value spare = bin.possible - store.min(loads_[b]);
      if (std::min(room, spare) < 0) return false;
      if (sizes_[i] <= std::min(room, spare)) break;
      const int x = items_[i];
      if (store.is_fixed(x) || !store.contains(x, values_[b])) continue;
      if (sizes_[i] <= room) assigned_to_[i] = b;
      if (!(sizes_[i] > room ? store.remove(x, values_[b]) : store.assign(x, values_[b])))
        return false;
    }
    store.spend(4 + 2 * (i - bin.decided));
    if (i != bin.decided) store.set(bin.decided, i);
    return true;
  }

  // The largest items that are in the bin overfill it, or those that are not leave it too empty.
  bool explain(ExplanationContext& context, int b) const {
    if (b < 0) return false;
    const Value value = values_[b];
    const auto is_in = [&](int x) { return context.contains(x, value) && context.is_fixed(x); };
    Value required = 0, possible = std::reduce(sizes_.begin(), sizes_.end());
    context.claims.clear();
    for (std::size_t i = 0; i < items_.size(); ++i) {
      if (!is_in(items_[i])) continue;
      context.as_it_is(items_[i]);
      if ((required += sizes_[i]) <= context.max(loads_[b])) continue;
      context.at_most(loads_[b], required - 1);
      return true;
    }
    context.claims.clear();
    for (std::size_t i = 0; i < items_.size(); ++i) {
      if (context.contains(items_[i], value)) continue;
      context.lacks(items_[i], value);
      if ((possible -= sizes_[i]) >= context.min(loads_[b])) continue;
      context.at_least(loads_[b], possible + 1);
      return true;
    }
    return false;
  }

  const std::vector<Value> sizes_;
  const std::vector<int> items_;
  const std::vector<Value> values_;
  const std::vector<int> loads_;
  std::vector<Bin> bins_;
  std::map<const ValueList*, std::vector<int>> bin_lists_;
  std::vector<const int*> bins_of_;  // For each item and position, the bin or -1.
  Queue changed_;
  Trailed<bool> has_begun_;
  // Where to look for a reason: the bin that each item was last put in, and the last one filled.
  std::vector<int> assigned_to_;
  int latest_ = -1;
};

// The loads exceed one by at most `limit` in all. Only their lower bounds concern it.
class Repeats final : public Propagator {
 public:
  explicit Repeats(Arguments& in)
      : Propagator(Cost::constant),
        loads_(watch_each(in.variables(), Event::bounds)),
        limit_(watch(in.variable(), Event::bounds)) {
    for (int x : loads_) total_ = total_ + excess(in.store.min(x));
  }

  std::span<const int> inputs() const override { return loads_; }

  bool advise(Store& store, int b, Value old_min, Value) override {
    const Value rise = excess(store.min(loads_[b])) - excess(old_min);
    if (rise) store.set(total_, total_ + rise);
    return rise;
  }

  Status propagate(Store& store) override {
    if (!store.set_min(limit_, total_)) return Status::failed;
    if (total_ < store.max(limit_)) return Status::consistent;
    store.spend(loads_.size());
    const auto close = [&](int x) { return store.set_max(x, 1 + excess(store.min(x))); };
    return status(std::ranges::all_of(loads_, close), true);
  }

  bool explain(ExplanationContext& context) override {
    Value total = 0;
    for (int x : loads_) {
      total += excess(context.min(x));
      if (context.min(x) > 1) context.at_least(x, context.min(x));
    }
    if (total <= context.max(limit_)) return false;
    context.at_most(limit_, total - 1);
    return true;
  }

 private:
  static Value excess(Value load) { return std::max<Value>(load - 1, 0); }

  const std::vector<int> loads_;
  const int limit_;
  Trailed<Value> total_;
};

const Entry<Loads> kLoads("loads", {{"sizes", Type::numbers},
                                    {"items", Type::variables},
                                    {"values", Type::numbers},
                                    {"loads", Type::variables}});
const Entry<Repeats> kRepeats("repeats", {{"loads", Type::variables}, {"limit", Type::variable}});

}  // namespace
}  // namespace maxrpc
