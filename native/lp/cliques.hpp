// Cliques of values that exclude each other by edges, of which a solution has at most one.
#pragma once

#include "engine/linearisation.hpp"

namespace maxrpc {

class CliqueSeparator {
 public:
  CliqueSeparator(Linearisation& out, const Graph& graph)
      : out_(out), graph_(graph), literals_(graph.variables()) {
    const Store& store = out.store;
    for (int x = 0; x < graph.variables(); ++x) {
      if (!graph.degree(x) || store.domains().size(x) == 1 || !out.is_encoded(x)) continue;
      if (store.domains().size(x) == 2 && !out.has_a_column(x)) continue;
      store.domains().each(
          x, [&](int a) { literals_[x].push_back({x, a, out.takes(x, store.list(x)[a])}); });
    }
  }

  // Each grows greedily from a fractional value that no clique so far has.
  void operator()(std::span<const double> point) {
    std::vector<Member*> seeds;
    for (std::vector<Member>& own : literals_)
      for (Member& member : own) {
        member.weight = member.is_taken.at(point);
        member.is_covered = false;
        if (member.weight > kLeast && member.weight < 1 - kLeast) seeds.push_back(&member);
      }
    std::ranges::stable_sort(seeds, std::greater{}, &Member::weight);
    effort_ = 0;
    for (Member* seed : seeds)
      if (!seed->is_covered && effort_ < kMostEffort) grow(*seed);
    out_.store.spend(point.size() + effort_);
  }

 private:
  static constexpr double kLeast = 0.02;
  static constexpr std::uint64_t kMostEffort = 4'000'000;
  struct Member {
    int variable, position;
    Sum is_taken;
    double weight = 0;
    bool is_covered = false;
  };

  bool exclude(const Member& one, const Member& other) {
    effort_ += 2;
    if (one.variable == other.variable) return one.position != other.position;
    const int arc = graph_.find(one.variable, other.variable);
    const std::size_t width = out_.store.domains().width(other.variable);
    return arc >= 0 && !has(graph_.arc(arc).rows + one.position * width, other.position);
  }

  void grow(Member& seed) {
    std::vector<Member*> clique{&seed};
    // The other values of its own variable come last, or they would make a clique that says
    // nothing.
    const auto take_from = [&](bool wants_weight) {
      std::vector<Member*> candidates;
      const auto consider = [&](int y) {
        effort_ += literals_[y].size();
        for (Member& own : literals_[y])
          if ((own.weight > 1e-6) == wants_weight && exclude(seed, own)) candidates.push_back(&own);
      };
      for (const Arc& arc : graph_.arcs(seed.variable)) consider(arc.to);
      std::ranges::stable_sort(candidates, std::greater{}, &Member::weight);
      consider(seed.variable);
      for (Member* own : candidates)
        if (std::ranges::all_of(clique, [&](Member* other) { return exclude(*own, *other); }))
          clique.push_back(own);
    };
    take_from(true);
    double weight = 0;
    for (const Member* member : clique) weight += member->weight;
    if (weight < 1 + kLeast) return;
    take_from(false);
    Sum sum;
    for (Member* member : clique) {
      member->is_covered = true;
      sum += member->is_taken;
    }
    out_.require_at_most(std::move(sum), 1);
  }

  Linearisation& out_;
  const Graph& graph_;
  std::vector<std::vector<Member>> literals_;  // Of the variables that are encoded.
  std::uint64_t effort_ = 0;
};

}  // namespace maxrpc
