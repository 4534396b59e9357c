// What maxrpc_plugin/_compile/structure.py tells search of a model with an objective.
#pragma once

#include <tuple>

#include "engine/arguments.hpp"
#include "search/guidance.hpp"

namespace maxrpc {

using Names = std::vector<Value>;
// A value is given as a variable and one of its positions.
using StatedCapacities =
    std::tuple<std::vector<int>, int, std::vector<std::tuple<int, int, int>>, bool>;
using Structure = std::tuple<std::vector<std::tuple<Names, Names, Names>>,
                             std::vector<std::pair<Names, Value>>, std::vector<StatedCapacities>>;

inline void add_structure(Guidance& guidance, const Structure& structure, Store& store) {
  const auto& [resources, circuits, all_capacities] = structure;
  const auto variables = [&](const Names& names) {
    Arguments in(store, {}, {});
    std::vector<int> all;
    for (Value name : names) all.push_back(in.to_variable(name));
    return all;
  };
  for (const auto& [origins, lengths, heights] : resources) {
    require(lengths.size() == origins.size() && heights.size() == origins.size(),
            "lists of variables differ in length");
    guidance.resources.push_back({variables(origins), variables(lengths), variables(heights)});
  }
  for (const auto& [successors, first] : circuits) {
    require(!successors.empty(), "a circuit has no node");
    guidance.circuits.push_back({variables(successors), first});
  }
  const Labels& labels = guidance.labels;
  const auto has_labels = [&](int x) {
    return x >= 0 && x < int(labels.list_of.size()) && labels.list_of[x] >= 0 &&
           store.is_listed(x) && int(labels.of(x).size()) == store.list(x).size();
  };
  for (const auto& [scope, usual, others, are_edges] : all_capacities) {
    if (!std::ranges::all_of(scope, has_labels)) continue;
    Capacities& own = guidance.capacities.emplace_back(Capacities{scope, usual, {}, are_edges});
    for (const auto& [x, a, capacity] : others) {
      require(has_labels(x) && a >= 0 && a < store.list(x).size(), "no such value");
      own.others[labels.of(x)[a]] = capacity;
    }
  }
}

}  // namespace maxrpc
