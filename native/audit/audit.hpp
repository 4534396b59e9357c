// Checks search as it goes, in a build for tests. A fault throws `std::logic_error`.
//
// Each propagator has a twin in a shadow store. The twin starts afresh on the domains in question,
// and a small search with it looks for a solution that should, or should not, be there.
#pragma once

#include <atomic>
#include <map>
#include <string>

#include "audit/shadow.hpp"
#include "search/observer.hpp"

namespace maxrpc {

class Audit final : public Observer {
 public:
  // A fault to be made on purpose, to show that it is caught.
  enum class Sabotage { none, reason, nogood, strength };
  // Of all audits. A check is undecided if its search has run out of effort.
  struct Counts {
    std::atomic<std::uint64_t> reasons, nogoods, fixpoints, supports, undecided;
  };
  static inline Sabotage sabotage = Sabotage::none;
  static inline Counts counts;

  // `graph` is that of the search, and may be tightened later.
  Audit(const Graph& graph, Store& store, Variables variables)
      : graph_(graph), store_(store), shadow_(graph, store.domains(), std::move(variables)) {}

  // The twins are made for this store, and added in the order of their originals.
  Store& shadow_store() { return shadow_.store; }
  void add_twin(int original, std::unique_ptr<Propagator> twin);

  void note_fixpoint() override;
  void note_analysis_began() override { steps_.clear(); }
  void note_reason(ExplanationContext& context, int cause, const Nogoods& nogoods) override;
  void note_nogood(const Nogood& nogood) override;

 private:
  struct Twin {
    Propagator* propagator = nullptr;
    std::uint64_t checked = 0;  // The fingerprint of the domains that it has last passed on.
    // For a place in the scope and a value, the last solution that had it.
    std::map<std::pair<std::size_t, Value>, std::vector<Value>> supports;
  };
  struct Step {
    ExplanationContext::Claim conclusion;  // On no variable if it is a failure.
    std::vector<ExplanationContext::Claim> claims;
  };

  // strength.cpp
  void check_fixpoint(int p);
  void check_entailment(int p);
  void check_supports(int p, Strength strength);
  void check_support(int p, std::size_t place, Value value);

  // reasons.cpp
  void check_claims_are_true(const ExplanationContext& context, int cause);
  bool follows_by_edge(int i, int j);
  bool follows_by_propagator(const ExplanationContext& context, int p);
  bool is_refuted_by_steps();

  Propagator* twin_of(int p) const {
    return p < int(twins_.size()) ? twins_[p].propagator : nullptr;
  }
  [[noreturn]] void fail(int cause, const std::string& fault) const;

  const Graph& graph_;
  Store& store_;
  Shadow shadow_;
  std::vector<Twin> twins_;
  std::vector<Step> steps_;
};

inline void Audit::add_twin(int original, std::unique_ptr<Propagator> twin) {
  twins_.resize(original + 1);
  twins_[original].propagator = twin.get();
  shadow_.store.add("twin", std::move(twin));
}

inline void Audit::fail(int cause, const std::string& fault) const {
  std::string culprit = cause >= 0 ? "an edge" : "a nogood";
  if (cause <= kFirstReason && !is_clause(cause)) {
    const Propagator& propagator = store_.propagator(index_of(cause));
    culprit = typeid(propagator).name();
  }
  throw std::logic_error("audit: " + culprit + " " + fault);
}

}  // namespace maxrpc
