// Each reason is true and enough, and each learnt nogood follows from its reasons.
#include "audit/audit.hpp"

namespace maxrpc {
namespace {

constexpr int kEffortForAReason = 2000;

}  // namespace

void Audit::note_reason(ExplanationContext& context, int cause, const Nogoods& nogoods) {
  ++counts.reasons;
  const bool is_of_a_propagator = cause <= kFirstReason && !is_clause(cause);
  if (sabotage == Sabotage::reason && is_of_a_propagator && !context.claims.empty())
    context.claims.erase(context.claims.begin());
  steps_.push_back({context.denied(), context.claims});
  check_claims_are_true(context, cause);

  const Shadow::Trial trial(shadow_);
  if (context.supposed() >= 0) shadow_.copy_root_domain(context, context.supposed());
  for (ExplanationContext::Claim claim : context.claims) {
    shadow_.copy_root_domain(context, claim.variable);
    shadow_.impose(claim);
  }
  bool follows = true;
  if (cause >= 0) {
    for (const Arc& arc : graph_.arcs(context.supposed()))
      shadow_.copy_root_domain(context, arc.to);
    follows = follows_by_edge(context.supposed(), cause);
  } else if (is_of_a_propagator) {
    follows = follows_by_propagator(context, index_of(cause));
  } else {
    const Nogood& nogood = nogoods[index_of(cause)];
    for (const Fact& fact : nogood.facts) {
      shadow_.copy_root_domain(context, fact.variable);
      follows &= shadow_.holds(nogood, fact);
    }
  }
  if (!follows) fail(cause, "has given a reason that is not enough");
}

void Audit::check_claims_are_true(const ExplanationContext& context, int cause) {
  const History& slots = store_.history();
  for (const auto& [data, slot, x] : context.claims) {
    const bool is_true =
        !slots.is_bound(slot)
            ? !(context.word(x, slot - slots.word_slot(x, 0)) & data)
            : (slots.is_upper(slot) ? -context.max(x) : context.min(x)) >= Value(data);
    if (!is_true) fail(cause, "has given a reason that is not true");
  }
}

// No value of i has a PC-support in j.
bool Audit::follows_by_edge(int i, int j) {
  const Domains& domains = shadow_.store.domains();
  const auto row = [&](const Arc& arc, int a) {
    return arc.rows + std::size_t(a) * domains.width(arc.to);
  };
  bool has_support = false;
  domains.each(i, [&](int a) {
    domains.each(j, [&](int b) {
      const auto has_witness = [&](const Arc& to_k) {
        const int k = to_k.to, from_j = graph_.find(j, k);
        return from_j < 0 ||
               meet(row(to_k, a), row(graph_.arc(from_j), b), domains.of(k), domains.width(k));
      };
      has_support |= has(row(graph_.arc(graph_.find(i, j)), a), b) &&
                     std::ranges::all_of(graph_.arcs(i), has_witness);
    });
  });
  return !has_support;
}

// A Python function has no twin. Its reason is always its whole scope.
bool Audit::follows_by_propagator(const ExplanationContext& context, int p) {
  const Propagator& original = store_.propagator(p);
  if (!twin_of(p) && !original.is_redundant()) return true;
  for (int x : original.scope) shadow_.copy_root_domain(context, x);
  if (original.is_redundant()) shadow_.store.wake_all();
  shadow_.allow(kEffortForAReason);
  std::vector<Value> solution;
  const Shadow::Verdict verdict =
      shadow_.search(original.scope, original.is_redundant() ? nullptr : twin_of(p), solution);
  counts.undecided += verdict == Shadow::Verdict::unknown;
  return verdict != Shadow::Verdict::solution;
}

void Audit::note_nogood(const Nogood& nogood) {
  ++counts.nogoods;
  const Shadow::Trial trial(shadow_);
  ExplanationContext root(store_);
  root.go_to(0);
  for (const Step& step : steps_) {
    if (step.conclusion.variable >= 0) shadow_.copy_root_domain(root, step.conclusion.variable);
    for (ExplanationContext::Claim claim : step.claims)
      shadow_.copy_root_domain(root, claim.variable);
  }
  const bool drops_a_fact = sabotage == Sabotage::nogood && !nogood.facts.empty();
  for (const Fact& fact : std::span(nogood.facts).subspan(drops_a_fact))
    if (!shadow_.impose(nogood, fact)) fail(kDecision, "has facts that exclude each other");
  if (!is_refuted_by_steps()) fail(kDecision, "does not follow from its reasons");
}

// Unit propagation, with each reason as a clause.
bool Audit::is_refuted_by_steps() {
  const auto holds = [&](ExplanationContext::Claim claim) { return shadow_.holds(claim); };
  for (bool has_changed = true; std::exchange(has_changed, false);)
    for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
      const bool is_failure = step->conclusion.variable < 0;
      if ((!is_failure && holds(step->conclusion)) || !std::ranges::all_of(step->claims, holds))
        continue;
      if (is_failure || !shadow_.impose(step->conclusion)) return true;
      has_changed = true;
    }
  return false;
}

}  // namespace maxrpc
