// What the binary network implies, for presolve.
#include <nanobind/stl/vector.h>

#include "binary/differences.hpp"
#include "binary/path_consistency.hpp"
#include "bindings/convert.hpp"
#include "bindings/guards.hpp"

namespace maxrpc {
namespace {

std::vector<std::vector<int>> cliques(const Graph& graph, nb::dict alive,
                                      std::vector<std::vector<int>> label_lists,
                                      std::vector<int> label_list_of, const nb::callable& check) {
  Clock clock;
  defer_to(check, clock);
  const Domains domains = to_domains(graph, alive);
  const Labels labels{std::move(label_lists), std::move(label_list_of)};
  std::vector<std::vector<int>> found;
  const WithoutGil no_gil;
  cover_differences(graph, domains, labels, clock, [&](std::vector<int> clique) {
    if (clique.size() > 2) found.push_back(std::move(clique));
    return true;
  });
  return found;
}

nb::object tighten(const Graph& graph, nb::dict alive, std::uint64_t work,
                   const nb::callable& check) {
  Clock clock;
  defer_to(check, clock);
  Domains domains = to_domains(graph, alive);
  const auto edges = [&] {
    const WithoutGil no_gil;
    return enforce_path_consistency(graph, domains, work, clock);
  }();
  if (!edges) return nb::none();
  nb::list tighter, left;
  for (const auto& [x, y, pairs_before, pairs, allowed] : *edges)
    tighter.append(nb::make_tuple(x, y, pairs_before, pairs, to_bytes<Word>(allowed.words)));
  for (int x = 0; x < graph.variables(); ++x) left.append(to_integer(domains, x));
  return nb::make_tuple(left, tighter);
}

}  // namespace

void define_implied(nb::module_& module) {
  module.def("cliques", cliques);
  module.def("tighten", tighten);
}

}  // namespace maxrpc
