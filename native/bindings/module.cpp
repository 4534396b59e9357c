// The Python module. maxrpc_plugin/_engines/_native.pyi describes it.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <map>

#include "binary/singleton.hpp"
#include "bindings/convert.hpp"
#include "bindings/guards.hpp"

namespace maxrpc {

void define_answers(nb::module_& module);
void define_decoding(nb::module_& module);
void define_implied(nb::module_& module);
void define_search(nb::module_& module);

namespace {

// The relations that graphs have had, by their bits, so that the next graph need not make them.
using Shelf = std::map<std::pair<const void*, int>, std::pair<nb::bytes, Relations::value_type>>;

void make_graph(Graph* self, std::vector<int> capacities,
                const std::vector<std::tuple<int, int, nb::bytes, nb::bytes>>& given,
                const nb::callable& check, Shelf* shelf) {
  Clock clock;
  defer_to(check, clock);
  Shelf own_shelf;
  Relations relations;
  std::vector<Post> posts;
  for (const auto& [rows, columns, bits, edges] : given) {
    require(edges.size() % sizeof(Post) == 0, "edges must be triples of 32-bit integers");
    const std::size_t start = posts.size();
    posts.resize(start + edges.size() / sizeof(Post));
    if (edges.size()) std::memcpy(&posts[start], edges.data(), edges.size());
    // Python's third number is the constraint that posted the edge, which is of no use here.
    for (Post& post : std::span(posts).subspan(start)) post.relation = int(relations.size());
    auto& [kept_bits, relation] = (shelf ? *shelf : own_shelf)[{bits.data(), columns}];
    kept_bits = bits;
    if (!relation) relation = std::make_shared<Relation>(Matrix(rows, columns, bytes_of(bits)));
    relations.push_back(relation);
    clock.spend(bits.size() / 8);
  }
  const WithoutGil no_gil;
  new (self) Graph(std::move(capacities), std::move(relations), posts, clock);
}

nb::tuple filter(const Graph& graph, nb::dict alive, const Method& method, bool singleton,
                 double seconds, nb::object progress) {
  Clock clock;
  double share = 0;
  listen(clock, [&] {
    if (!progress.is_none()) progress(share);
  });
  clock.allow(seconds);
  BinaryNetwork network(graph, to_domains(graph, alive), method, clock);
  bool complete = true;
  try {
    const WithoutGil no_gil;
    if (network.initialise() && singleton) enforce_singleton(network, clock, share);
  } catch (const OutOfTime&) {
    complete = false;
    while (network.depth()) network.pop();
  }
  const Domains& domains = network.domains();
  return nb::make_tuple(complete, changed_domains(domains, 0), to_bytes(std::span(domains.trail())),
                        clock.work(), to_dict(network.maxrpc_counts()));
}

class IncrementalFilter {
 public:
  IncrementalFilter(const Graph& graph, nb::dict alive, const Method& method)
      : graph_(graph), network_(graph, to_domains(graph, alive), method, clock_) {
    listen(clock_, [] {});
    change([&] { return network_.initialise(); });
  }

  bool assign(int x, int a) {
    check_value(graph_, x, a);
    return change([&] { return network_.assign(x, a, kDecision) && network_.enforce(); });
  }

  bool remove(int x, int a) {
    check_value(graph_, x, a);
    return change([&] { return network_.remove(x, a, kDecision) && network_.enforce(); });
  }

  void push() {
    const InUse guard(busy_);
    was_consistent_.push_back(consistent_);
    network_.push();
  }

  void pop() {
    const InUse guard(busy_);
    require(!was_consistent_.empty(), "pop without a push");
    network_.pop();
    consistent_ = was_consistent_.back();
    was_consistent_.pop_back();
    change_start_ = network_.domains().trail().size();
  }

  nb::object domain(int x) {
    const InUse guard(busy_);
    check_variable(graph_, x);
    return to_integer(network_.domains(), x);
  }

  nb::dict changes() {
    const InUse guard(busy_);
    return changed_domains(network_.domains(), change_start_);
  }

  bool consistent() const { return consistent_; }

 private:
  template <class Change>
  bool change(Change body) {
    const InUse guard(busy_);
    change_start_ = network_.domains().trail().size();
    if (!consistent_) return false;
    const WithoutGil no_gil;
    return consistent_ = body();
  }

  const Graph& graph_;
  Clock clock_;
  BinaryNetwork network_;
  std::vector<bool> was_consistent_;
  std::size_t change_start_ = 0;
  bool consistent_ = true, busy_ = false;
};

void define(nb::module_& module) {
  // The command line leaves without collecting its objects.
  nb::set_leak_warnings(false);
  nb::class_<Shelf>(module, "Shelf").def(nb::init<>());
  nb::class_<Graph>(module, "Graph")
      .def("__init__", make_graph, nb::arg(), nb::arg(), nb::arg(), nb::arg().none() = nb::none());
  nb::class_<Method>(module, "Method")
      .def("__init__",
           [](Method* self, const std::string& level, bool residues, const std::string& heuristic,
              bool lanes) { new (self) Method(to_method(level, residues, heuristic, lanes)); });
  module.def("filter", filter, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(),
             nb::arg().none());

  nb::class_<IncrementalFilter>(module, "IncrementalFilter")
      .def(nb::init<const Graph&, nb::dict, const Method&>(), nb::keep_alive<1, 2>())
      .def("assign", &IncrementalFilter::assign)
      .def("remove", &IncrementalFilter::remove)
      .def("push", &IncrementalFilter::push)
      .def("pop", &IncrementalFilter::pop)
      .def("domain", &IncrementalFilter::domain)
      .def("changes", &IncrementalFilter::changes)
      .def("consistent", &IncrementalFilter::consistent);

  define_answers(module);
  define_decoding(module);
  define_implied(module);
  define_search(module);
}

}  // namespace
}  // namespace maxrpc

#define MAXRPC_DEFINE_MODULE(name) \
  NB_MODULE(name, module) { maxrpc::define(module); }
MAXRPC_DEFINE_MODULE(MAXRPC_MODULE)
