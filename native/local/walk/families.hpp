// Lists of variables that are alike, such as the rows of a matrix, or its columns.
#pragma once

#include <map>

#include "local/model/formulation.hpp"

namespace maxrpc::local {

struct Family {
  struct Place {
    int list, offset;
  };

  std::vector<const std::vector<int>*> lists;
  bool are_parallel = true;                // They have one length, and are laid out alike.
  std::vector<int> members;                // The decisions in them.
  std::vector<std::vector<Place>> places;  // For each variable.
};

// The few that have the most decisions, and then one for all the other lists.
inline std::vector<Family> families_in(const Terms& terms, const Formulation& model) {
  constexpr std::size_t kMostFamilies = 4;
  std::map<std::pair<std::size_t, int>, std::vector<const std::vector<int>*>> alike;
  for (const auto& list : model.lists) alike[{list.size(), list[1] - list[0]}].push_back(&list);
  // By their numbers of decisions, and then of the variables in a list.
  std::multimap<std::pair<std::size_t, std::size_t>, Family, std::greater<>> ranked;
  std::vector<const void*> seen_in(model.variables.size());
  for (const auto& [layout, lists] : alike) {
    std::size_t count = 0;
    for (const auto* list : lists)
      for (int x : *list) count += std::exchange(seen_in[x], &lists) != &lists;
    ranked.emplace(std::pair(std::min(count, model.decisions.size()), layout.first),
                   Family{lists, true, {}, {}});
  }
  std::vector<Family> families;
  Family others{{}, false, {}, {}};
  for (auto& [rank, family] : ranked)
    if (families.size() < kMostFamilies && 8 * rank.first >= model.decisions.size())
      families.push_back(std::move(family));
    else
      others.lists.insert(others.lists.end(), family.lists.begin(), family.lists.end());
  families.push_back(std::move(others));
  for (Family& family : families) {
    family.places.resize(model.variables.size());
    for (int l = 0; l < int(family.lists.size()); ++l)
      for (int offset = 0; int x : *family.lists[l]) {
        if (family.places[x].empty() && model.is_decision(terms, x)) family.members.push_back(x);
        family.places[x].push_back({l, offset++});
      }
  }
  std::erase_if(families, [](const Family& own) { return own.members.empty(); });
  return families;
}

}  // namespace maxrpc::local
