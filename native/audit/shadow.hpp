// A second store with the same variables and constraints, in which the audit tries things out.
#pragma once

#include "search/learning/nogoods.hpp"

namespace maxrpc {

class Shadow {
 public:
  enum class Verdict { solution, none, unknown };

  // All that is imposed while it lives is undone at its end.
  class Trial {
   public:
    explicit Trial(Shadow& shadow) : store_(shadow.store) { store_.push(); }
    Trial(const Trial&) = delete;
    ~Trial() { store_.pop(); }

   private:
    Store& store_;
  };

  Shadow(const Graph& graph, const Domains& domains, Variables variables);

  // These narrow a domain, and return false if that empties it.
  bool copy_domain(const Store& original, int x);
  bool copy_root_domain(const ExplanationContext& context, int x);
  bool impose(ExplanationContext::Claim claim);
  bool impose(const Nogood& nogood, const Fact& fact);

  bool holds(ExplanationContext::Claim claim);
  bool holds(const Nogood& nogood, const Fact& fact);

  // Runs one propagator to its fixpoint or, given null, all of them and the edges.
  bool propagate(Propagator* alone);
  // Looks for values of `scope` that `propagate` accepts, with a bounded effort.
  Verdict search(std::span<const int> scope, Propagator* alone, std::vector<Value>& solution);
  void allow(int propagations) { effort_ = propagations; }

  // It changes whenever the domain of one of the variables does.
  static std::uint64_t fingerprint(const Store& store, std::span<const int> variables);

 private:
  const Graph graph_;
  Clock clock_;
  BinaryNetwork network_;
  int effort_ = 0;

 public:
  Store store;
};

}  // namespace maxrpc
