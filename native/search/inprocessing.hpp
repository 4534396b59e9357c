// Stronger reasoning at the root, between runs: probing, and tightening the relations.
#pragma once

#include "search/node.hpp"
#include "search/probing.hpp"

namespace maxrpc {

class Inprocessing {
 public:
  Inprocessing(Node& node, bool may_tighten)
      : node_(node),
        parameters_(node.parameters.tightening),
        first_domains_(node.domains()),
        probing_(node.store, node.parameters.probing),
        tighten_at_(may_tighten && node.parameters.method.residues ? parameters_.first_at
                                                                   : kNever) {}

  // Returns false if the root is refuted.
  bool run() {
    MAXRPC_ASSERT(node_.is_root() && !node_.store.history().is_on());
    node_.statistics.turn_to("probing");
    if (!node_.objective.is_bound_imposed(node_.store) && !node_.propagate(true)) return false;
    return tighten_if_due() && probe();
  }

  // For so much work more than probing has earned.
  bool probe_for(double work) {
    probing_.grant(work);
    return probe();
  }

 private:
  static constexpr std::uint64_t kNever = Parameters::kNever;

  // Singleton maxRPC.
  bool probe() {
    node_.statistics.turn_to("probing");
    probing_.start(node_.clock.work());
    while (const std::optional<Choice> choice = probing_.next()) {
      const bool is_refuted = !node_.try_out(*choice, true);
      ++node_.statistics.probes;
      node_.statistics.probe_removals += is_refuted;
      if (is_refuted && !node_.impose(choice->opposite(), true)) return false;
      probing_.note(is_refuted, node_.clock.work());
    }
    return true;
  }

  // Takes out the pairs that have no witness, so that arc consistency does maxRPC's work.
  bool tighten_if_due() {
    const std::uint64_t work = node_.clock.work();
    if (work < tighten_at_) return true;
    node_.statistics.turn_to("tightening");
    tighten_at_ = parameters_.growth * work;
    const int start = next_variable_;
    const std::uint64_t budget = parameters_.bonus + work / parameters_.parts_of_all_work;
    auto tighter = node_.graph.tightened(first_domains_, next_variable_, budget, node_.clock);
    if (!tighter) {
      if (start == next_variable_) tighten_at_ = kNever;
      return true;
    }
    ++node_.statistics.tightenings;
    node_.network.follow(std::exchange(node_.graph, std::move(*tighter)));
    return node_.propagate(true);
  }

  Node& node_;
  const Parameters::Tightening& parameters_;
  const Domains first_domains_;  // What is tightened must hold in every subproblem.
  Probing probing_;
  std::uint64_t tighten_at_;  // An amount of work.
  int next_variable_ = 0;
};

}  // namespace maxrpc
