// A result that an index picks, from constants or from variables.
#include "engine/catalogue.hpp"
#include "propagators/equate.hpp"
#include "propagators/losses.hpp"

namespace maxrpc {
namespace {

// result = the image of x, which is given for each position of x.
class Function final : public Propagator {
 public:
  explicit Function(Arguments& in)
      : Propagator(Cost::linear), x_(in.listed_variable()), result_(in.variable()) {
    const auto images = in.block();
    const Store& store = in.store;
    require(int(images.size()) == store.list(x_).size(), "each value needs an image");
    const ValueList* targets = store.is_listed(result_) ? &store.list(result_) : nullptr;
    images_ = in.shared({images.data(), targets}, [&] {
      auto own = std::make_shared<std::vector<Value>>(images.begin(), images.end());
      if (targets)
        for (Value& image : *own) image = targets->find(image);
      return own;
    });
    if (targets) reached_.resize(store.domains().width(result_));
    if (!targets || store.list(x_).size() <= kMostValuesToGoThrough) {
      watch({x_, result_}, Event::domain);
      is_idempotent = x_ != result_;
      return;
    }
    watch_each({x_, result_}, Event::removal);
    preimages_ = in.shared({images_.get()}, [&] {
      auto own = std::make_shared<std::vector<std::vector<int>>>(targets->size());
      for (int a = 0; a < int(images.size()); ++a)
        if (const Value b = (*images_)[a]; b >= 0) (*own)[b].push_back(a);
      return own;
    });
  }

  bool note_removal(Store&, int side, const Removal& removal) override {
    if (has_begun_) losses_.note(side, removal);
    return true;
  }

  Status propagate(Store& store) override {
    if (has_begun_ && store.domains().size(x_) > kMostValuesToGoThrough)
      return status(follow_losses(store));
    if (preimages_) {
      store.set(has_begun_, true);
      losses_.clear();
    }
    store.spend(store.domains().size(x_));
    const bool was_fixed = store.is_fixed(x_);
    return status(reached_.empty() ? onto_bounds(store) : onto_values(store), was_fixed);
  }

  Strength strength(const Store&) const override { return Strength::domain; }

  bool explain(ExplanationContext& context) override {
    const auto fits = [&](int a) {
      const Value image = (*images_)[a];
      if (reached_.empty()) return context.contains(result_, image);
      return image >= 0 && context.word(result_, int(image >> 6)) & bit(int(image));
    };
    if (!context.all_positions(x_, std::not_fn(fits))) return false;
    if (context.supposed() != x_) {
      context.as_it_is(result_);
      context.lacks_those(x_, fits);
      return true;
    }
    return context.all_positions(x_, [&](int a) {
      const Value image = (*images_)[a];
      if (reached_.empty())
        context.lacks(result_, image);
      else if (image >= 0)
        context.lacks(result_, int(image >> 6), bit(int(image)));
      return true;
    });
  }

  void linearise(Linearisation& out) const override {
    if (!out.encode(x_)) return;
    const Store& store = out.store;
    std::map<Value, Sum> preimages;
    store.domains().each(x_, [&](int a) {
      const Value image =
          reached_.empty() ? (*images_)[a] : store.list(result_)[int((*images_)[a])];
      preimages[image] += out.takes(x_, store.list(x_)[a]);
    });
    Sum above_least;
    for (const auto& [image, sum] : preimages) above_least.add(image - store.min(result_), sum);
    out.require_equal(above_least + store.min(result_), out.value(result_));
    out.later([this, &out, preimages = std::move(preimages)] {
      if (preimages.size() <= 2 || !out.is_encoded(result_)) return;
      for (const auto& [image, sum] : preimages) out.require_equal(sum, out.takes(result_, image));
    });
  }

 private:
  static constexpr int kMostValuesToGoThrough = 128;

  bool follow_losses(Store& store) {
    const auto is_left = [&](int a) { return store.domains().contains(x_, a); };
    const auto remove = [&](int a) { return store.remove(x_, a >> 6, bit(a)); };
    return losses_.follow_all(store, [&](int side, int lost) {
      if (side) return std::ranges::all_of((*preimages_)[lost], remove);
      const int b = int((*images_)[lost]);
      return b < 0 || !store.domains().contains(result_, b) ||
             std::ranges::any_of((*preimages_)[b], is_left) ||
             store.remove(result_, b >> 6, bit(b));
    });
  }

  bool onto_bounds(Store& store) const {
    const Value min = store.min(result_), max = store.max(result_);
    Value low = max, high = min;
    const auto is_reached = [&](int a) {
      const Value image = (*images_)[a];
      if (image < min || image > max) return false;
      low = std::min(low, image);
      high = std::max(high, image);
      return true;
    };
    return store.keep_positions(x_, is_reached) && store.set_bounds(result_, low, high);
  }

  bool onto_values(Store& store) {
    std::ranges::fill(reached_, 0);
    const auto is_reached = [&](int a) {
      const int b = int((*images_)[a]);
      if (b < 0 || !store.domains().contains(result_, b)) return false;
      reached_[b >> 6] |= bit(b);
      return true;
    };
    if (!store.keep_positions(x_, is_reached)) return false;
    for (int w = 0; w < int(reached_.size()); ++w)
      if (!store.remove(result_, w, ~reached_[w])) return false;
    return true;
  }

  const int x_, result_;
  std::shared_ptr<const std::vector<Value>> images_;  // Positions, if the result is listed.
  Bits reached_;
  // Only for a listed result, and an x of many values.
  std::shared_ptr<const std::vector<std::vector<int>>> preimages_;
  Losses losses_;
  Trailed<bool> has_begun_;
};

// result = the item that the index picks. There is one for each position of the index.
class Element final : public Propagator {
 public:
  explicit Element(Arguments& in)
      : Propagator(Cost::linear),
        index_(watch(in.listed_variable(), Event::domain)),
        result_(watch(in.variable(), Event::domain, in.store.list(index_).size())),
        items_(in.variables(in.store.list(index_).size())),
        changed_(unsigned(items_.size())) {
    for (int a = 0; a < int(items_.size()); ++a)
      if (!in.store.is_fixed(items_[a])) watch(items_[a], Event::domain, a);
    residues_.resize(in.store.is_listed(result_) ? in.store.list(result_).size() : 2);
    has_one_list_ = in.store.is_listed(result_) && std::ranges::all_of(items_, [&](int item) {
                      return in.store.is_fixed(item) || share_positions(in.store, item, result_);
                    });
  }

  bool advise(Store& store, int a, Value, Value) override {
    if (a == int(items_.size())) {
      store.set(has_new_result_, true);
      return true;
    }
    if (!store.domains().contains(index_, a)) return false;
    changed_.push(a);
    return true;
  }

  Status propagate(Store& store) override {
    const Domains& domains = store.domains();
    if (store.is_fixed(index_))
      return status(equate(store, result_, items_[store.list(index_).find(store.min(index_))]));
    if (!narrow_index(store)) return Status::failed;
    if (!store.is_listed(result_)) return status(narrow_bounds(store));
    if (has_one_list_ && domains.size(index_) * domains.width(result_) <= 4 * domains.size(result_))
      return status(keep_the_union(store));
    store.spend(domains.size(result_));
    return status(store.keep_positions(result_, [&](int b) {
      const Value value = store.list(result_)[b];
      return seek(store, residues_[b], [&](int item) { return store.contains(item, value); });
    }));
  }

  Strength strength(const Store&) const override {
    return has_one_list_ ? Strength::domain : Strength::stable;
  }

  bool explain(ExplanationContext& context) override {
    context.as_it_is(index_);
    return context.all_positions(index_,
                                 [&](int a) { return context.differs(result_, 0, items_[a]); });
  }

  void list_relations(const Store& store, std::vector<LinearRelation>& relations) const override {
    if (store.is_fixed(index_))
      add_difference(relations, items_[store.domains().value(index_)], 0, result_, {index_}, true);
  }

  void linearise(Linearisation& out) const override {
    if (!out.encode(index_)) return;
    const Store& store = out.store;
    const Sum result = out.value(result_);
    const Value floor = store.min(result_), ceiling = store.max(result_);
    Sum least = floor, most = ceiling;
    store.domains().each(index_, [&](int a) {
      const int item = items_[a];
      const Sum is_picked = out.takes(index_, store.list(index_)[a]);
      least.add(std::max(store.min(item), floor) - floor, is_picked);
      most.add(std::min(store.max(item), ceiling) - ceiling, is_picked);
      if (store.is_fixed(item)) return;
      out.require_at_most_if(is_picked, result, out.value(item));
      out.require_at_most_if(is_picked, out.value(item), result);
    });
    out.require_at_most(least, result);
    out.require_at_most(result, most);
    out.later([this, &out] { linearise_by_value(out); });
  }

 private:
  // If the result is a constant, as in an inverse, the item that is picked takes that value.
  void linearise_by_value(Linearisation& out) const {
    const Store& store = out.store;
    if (!store.is_fixed(result_)) return;
    store.domains().each(index_, [&](int a) {
      if (out.is_encoded(items_[a]))
        out.require_at_most(out.takes(index_, store.list(index_)[a]),
                            out.takes(items_[a], store.min(result_)));
    });
  }

  // Only the items that have changed need a look, unless the result has.
  bool narrow_index(Store& store) {
    const auto fits = [&](int a) { return may_be_equal(store, items_[a], result_); };
    if (has_new_result_) {
      store.set(has_new_result_, false);
      changed_.clear();
      store.spend(2 * store.domains().size(index_));
      return store.keep_positions(index_, fits);
    }
    while (!changed_.empty())
      if (const int a = changed_.pop(); !fits(a) && !store.remove(index_, a >> 6, bit(a)))
        return false;
    return true;
  }

  bool narrow_bounds(Store& store) {
    const Value min = store.min(result_), max = store.max(result_);
    Value low = kInfinity, high = -kInfinity;
    seek(store, residues_[0],
         [&](int item) { return (low = std::min(low, store.min(item))) <= min; });
    seek(store, residues_[1],
         [&](int item) { return (high = std::max(high, store.max(item))) >= max; });
    return store.set_bounds(result_, low, high);
  }

  // Whether the index can pick an item that passes the test. It goes round from the last that did.
  template <class Test>
  bool seek(Store& store, int& residue, Test test) const {
    const Word* live = store.domains().of(index_);
    if (has(live, residue) && test(items_[residue])) return true;
    const int width = store.domains().width(index_);
    for (int turn = 0, w = residue >> 6; turn < width; ++turn, w = w + 1 == width ? 0 : w + 1) {
      store.spend(1 + count(live[w]));
      for (int a : Members{live[w], w}) {
        if (!test(items_[a])) continue;
        residue = a;
        return true;
      }
    }
    return false;
  }

  bool keep_the_union(Store& store) {
    const Domains& domains = store.domains();
    store.spend(domains.size(index_));
    union_.assign(domains.width(result_), 0);
    domains.each(index_, [&](int a) {
      const int item = items_[a];
      if (!store.is_fixed(item)) {
        for (std::size_t w = 0; w < union_.size(); ++w) union_[w] |= domains.of(item)[w];
      } else if (const int b = store.list(result_).find(store.min(item)); b >= 0) {
        union_[b >> 6] |= bit(b);
      }
    });
    for (int w = 0; w < int(union_.size()); ++w)
      if (!store.remove(result_, w, ~union_[w])) return false;
    return true;
  }

  const int index_, result_;
  const std::vector<int> items_;
  Queue changed_;
  Trailed<bool> has_new_result_ = true;
  // For each value of the result, or for its two bounds, the last item that was seen to reach it.
  std::vector<int> residues_;
  bool has_one_list_;  // The result and the items that are not constants have the same positions.
  Bits union_;
};

const Entry<Function> kFunction("function", {{"x", Type::variable},
                                             {"result", Type::variable},
                                             {"images", Type::block}});
const Entry<Element> kElement("element", {{"index", Type::variable},
                                          {"result", Type::variable},
                                          {"items", Type::variables}});

}  // namespace
}  // namespace maxrpc
