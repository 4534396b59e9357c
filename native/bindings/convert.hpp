// Between Python's objects and the kernel's. Everything that comes in is checked.
#pragma once

#include "bindings/numbers.hpp"
#include "search/search.hpp"

namespace maxrpc {

inline nb::object to_integer(const Domains& domains, int x) {
  return to_integer(std::span(domains.of(x), domains.width(x)));
}

inline void check_variable(const Graph& graph, int x) {
  require(x >= 0 && x < graph.variables(), "no such variable");
}

inline void check_value(const Graph& graph, int x, int a) {
  check_variable(graph, x);
  require(a >= 0 && a < graph.capacities()[x], "no such value");
}

// `alive` maps some variables to the values that they have left.
inline Domains to_domains(const Graph& graph, const nb::dict& alive) {
  Domains domains(graph.capacities());
  Bits words;
  for (const auto [key, values] : alive) {
    int x = -1;
    require(nb::try_cast(key, x), "no such variable");
    check_variable(graph, x);
    words.resize(domains.width(x));
    from_integer(values, words);
    for (int w = 0; w < domains.width(x); ++w) {
      require(!(words[w] & ~domains.of(x)[w]), "a set of values does not fit its variable");
      domains.remove(x, w, domains.of(x)[w] & ~words[w], kDecision);
    }
    require(domains.size(x) > 0, "a domain is empty");
  }
  return domains;
}

// The domains of the variables that the trail has touched from `start` on.
inline nb::dict changed_domains(const Domains& domains, std::size_t start) {
  nb::dict changed;
  for (const Removal& removal : std::span(domains.trail()).subspan(start))
    if (const nb::int_ key(removal.variable); !changed.contains(key))
      changed[key] = to_integer(domains, removal.variable);
  return changed;
}

inline nb::dict to_dict(const MaxrpcCounts& counts) {
  nb::dict result;
  result["maxrpc_calls"] = counts.calls;
  result["maxrpc_removals"] = counts.removals;
  result["maxrpc_refutations"] = counts.refutations;
  return result;
}

inline Method to_method(const std::string& level, bool residues, const std::string& heuristic,
                        bool lanes) {
  const auto position = [](std::vector<std::string> names, const std::string& name) {
    const auto found = std::ranges::find(names, name);
    require(found != names.end(), "no such level or heuristic");
    return found - names.begin();
  };
  return {Level(position({"ac", "lmaxrpc", "maxrpc"}, level)), residues,
          RevisionOrder(position({"", "dom", "del_ratio", "wdeg", "dom/wdeg"}, heuristic)), lanes};
}

}  // namespace maxrpc
