// A propagator that is enforced only where a literal is true.
#include "engine/catalogue.hpp"

namespace maxrpc {
namespace {

// In the code, the other propagator follows the literal.
class Guarded final : public Propagator {
 public:
  explicit Guarded(Arguments& in) : Guarded(in.literal(), in) {}

  bool advise(Store& store, int note, Value min, Value max) override {
    return inner_->advise(store, note, min, max) && store.is_true(guard_);
  }

  bool note_removal(Store& store, int note, const Removal& removal) override {
    return inner_->note_removal(store, note, removal) && store.is_true(guard_);
  }

  Status propagate(Store& store) override {
    return store.is_true(guard_) ? inner_->propagate(store) : status(true, store.is_false(guard_));
  }

  bool explain(ExplanationContext& context) override {
    if (!inner_->explain(context)) return false;
    context.as_it_is(guard_.variable);
    return true;
  }

  Strength strength(const Store& store) const override {
    return std::min(inner_->strength(store), Strength::stable);
  }
  bool is_redundant() const override { return inner_->is_redundant(); }

 private:
  Guarded(Literal guard, Arguments& in) : Guarded(guard, in.propagator()) {}

  Guarded(Literal guard, std::unique_ptr<Propagator> inner)
      : Propagator(inner->cost), guard_(guard), inner_(std::move(inner)) {
    is_idempotent = inner_->is_idempotent;
    scope = inner_->scope;
    watches = std::exchange(inner_->watches, {});
    watch(guard.variable, Event::fixed);
  }

  const Literal guard_;
  const std::unique_ptr<Propagator> inner_;
};

const Entry<Guarded> kGuarded("guarded", {{"guard", Type::literal}});

}  // namespace
}  // namespace maxrpc
