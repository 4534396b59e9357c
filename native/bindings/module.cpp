// The Python module. maxrpc_plugin/_engines/_native.pyi describes it.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "binary/singleton.hpp"
#include "bindings/convert.hpp"

namespace maxrpc {
namespace {

using Triple = std::tuple<int, int, bool>;

// Runs Python's signal handlers, and then `report`, while the kernel works without the GIL.
template <class Report>
void listen(Clock& clock, Report report) {
  clock.heartbeat = [report] {
    nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals()) throw nb::python_error();
    report();
  };
}

// Marks an object as in use, so that a second thread or a callback gets an error, not a race.
class InUse {
 public:
  explicit InUse(bool& flag) : flag_(flag) {
    require(!std::exchange(flag, true), "already in use");
  }
  InUse(const InUse&) = delete;
  ~InUse() { flag_ = false; }

 private:
  bool& flag_;
};

void make_graph(Graph* self, std::vector<int> capacities,
                const std::vector<std::tuple<int, int, nb::bytes, nb::bytes>>& relations) {
  std::vector<Matrix> matrices;
  std::vector<Post> posts;
  for (const auto& [rows, columns, bits, edges] : relations) {
    require(edges.size() % sizeof(Post) == 0, "edges must be triples of 32-bit integers");
    const std::size_t start = posts.size();
    posts.resize(start + edges.size() / sizeof(Post));
    if (edges.size()) std::memcpy(&posts[start], edges.data(), edges.size());
    // Python's third number is the constraint that posted the edge, which is of no use here.
    for (Post& post : std::span(posts).subspan(start)) post.relation = int(matrices.size());
    matrices.emplace_back(rows, columns, bytes_of(bits));
  }
  nb::gil_scoped_release no_gil;
  new (self) Graph(std::move(capacities), std::move(matrices), posts);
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
    nb::gil_scoped_release no_gil;
    if (network.initialise() && singleton) enforce_singleton(network, clock, share);
  } catch (const OutOfTime&) {
    complete = false;
    while (network.depth()) network.pop();
  }
  const Domains& domains = network.domains();
  return nb::make_tuple(complete, changed_domains(domains, 0), to_bytes(std::span(domains.trail())),
                        clock.work());
}

class PythonPropagator {
 public:
  PythonPropagator(const Graph& graph, nb::dict alive, const Method& method)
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
    nb::gil_scoped_release no_gil;
    return consistent_ = body();
  }

  const Graph& graph_;
  Clock clock_;
  BinaryNetwork network_;
  std::vector<bool> was_consistent_;
  std::size_t change_start_ = 0;
  bool consistent_ = true, busy_ = false;
};

class PythonSearch {
 public:
  PythonSearch(const Graph& graph, nb::dict alive, Method method, bool adaptive, bool plain,
               std::uint64_t seed, std::vector<std::vector<int>> label_lists,
               std::vector<int> label_list_of) {
    listen(clock_, [this] {
      if (progress_.is_valid() && !progress_.is_none()) progress_(search_->nodes());
    });
    Domains domains = to_domains(graph, alive);
    nb::gil_scoped_release no_gil;
    BinaryNetwork root(graph, domains, {Level::ac}, clock_);
    refuted_ = !root.initialise();
    search_.emplace(graph, refuted_ ? domains : root.domains(),
                    Strategy{method, adaptive, plain, seed}, clock_);
    if (!plain) search_->add_cliques(graph, {std::move(label_lists), std::move(label_list_of)});
  }

  void add_sum(std::vector<int> scope, std::vector<std::vector<std::int64_t>> weights,
               std::int64_t low, std::int64_t high) {
    const InUse guard(busy_);
    check_scope(graph(), scope);
    require(std::ranges::equal(scope, weights,
                               [&](int x, const auto& row) {
                                 return std::size_t(graph().capacities()[x]) == row.size();
                               }),
            "a sum needs one weight for each value");
    search_->add(std::make_unique<Sum>(std::move(scope), std::move(weights), low, high));
  }

  void add_table(std::vector<int> scope, nb::bytes allowed) {
    const InUse guard(busy_);
    check_scope(graph(), scope);
    const auto bits = bytes_of(allowed);
    search_->add(
        std::make_unique<Table>(std::move(scope), graph(), std::vector(bits.begin(), bits.end())));
  }

  void add_callback(std::vector<int> scope, nb::callable function, bool eager) {
    const InUse guard(busy_);
    check_scope(graph(), scope);
    const auto narrow = [function](std::vector<Bits>& domains) {
      nb::gil_scoped_acquire gil;
      nb::list sets;
      for (const Bits& values : domains) sets.append(to_integer(std::span(values)));
      function(sets);
      require(sets.size() == domains.size(), "a callback must keep one set for each variable");
      for (std::size_t t = 0; t < domains.size(); ++t) from_integer(sets[t], domains[t]);
    };
    search_->add(std::make_unique<Callback>(std::move(scope), narrow, eager));
  }

  void enter(const std::vector<Triple>& triples, bool restarts) {
    const InUse guard(busy_);
    Path path;
    for (const auto& [x, a, positive] : triples) {
      check_value(graph(), x, a);
      path.push_back({x, a, positive});
    }
    pending_ = std::move(path);
    restarts_ = restarts;
    broken_ = false;
  }

  std::string run(std::uint64_t solutions, std::uint64_t nodes, double pause_after, double seconds,
                  nb::object progress) {
    const InUse guard(busy_);
    require(!broken_, "the search was interrupted, and cannot go on");
    if (refuted_) return "exhausted";
    progress_ = progress;
    clock_.allow(seconds);
    broken_ = true;
    try {
      nb::gil_scoped_release no_gil;
      if (pending_) search_->enter(*std::exchange(pending_, {}), restarts_);
      const bool exhausted = search_->run({solutions, nodes, pause_after});
      broken_ = false;
      return exhausted ? "exhausted" : "paused";
    } catch (const OutOfTime&) {
      return "out of time";
    }
  }

  std::vector<std::vector<Triple>> frontier() {
    std::vector<std::vector<Triple>> result;
    for (const Path& path : idle().frontier()) {
      result.emplace_back();
      for (const Decision& d : path) result.back().emplace_back(d.variable, d.value, d.positive);
    }
    return result;
  }

  Search& idle() {
    require(!busy_, "already in use");
    return *search_;
  }

 private:
  const Graph& graph() const { return search_->graph(); }

  Clock clock_;
  std::optional<Search> search_;
  std::optional<Path> pending_;
  nb::handle progress_;  // Borrowed for the length of a run.
  bool restarts_ = true, refuted_ = false, broken_ = false, busy_ = false;
};

bool has_avx2() {
#ifdef __x86_64__
  // Every processor with BMI2 has LZCNT too.
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
         __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt");
#else
  return false;
#endif
}

void define(nb::module_& module) {
  // The command line leaves without collecting its objects.
  nb::set_leak_warnings(false);
  module.def("has_avx2", has_avx2);
  nb::class_<Graph>(module, "Graph").def("__init__", make_graph);
  nb::class_<Method>(module, "Method")
      .def("__init__",
           [](Method* self, const std::string& level, bool residues, const std::string& heuristic,
              bool lanes) { new (self) Method(to_method(level, residues, heuristic, lanes)); });
  module.def("filter", filter, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(),
             nb::arg().none());

  nb::class_<PythonPropagator>(module, "Propagator")
      .def(nb::init<const Graph&, nb::dict, const Method&>(), nb::keep_alive<1, 2>())
      .def("assign", &PythonPropagator::assign)
      .def("remove", &PythonPropagator::remove)
      .def("push", &PythonPropagator::push)
      .def("pop", &PythonPropagator::pop)
      .def("domain", &PythonPropagator::domain)
      .def("changes", &PythonPropagator::changes)
      .def("consistent", &PythonPropagator::consistent);

  nb::class_<PythonSearch>(module, "Search")
      .def(nb::init<const Graph&, nb::dict, Method, bool, bool, std::uint64_t,
                    std::vector<std::vector<int>>, std::vector<int>>())
      .def("add_sum", &PythonSearch::add_sum)
      .def("add_table", &PythonSearch::add_table)
      .def("add_callback", &PythonSearch::add_callback)
      .def("enter", &PythonSearch::enter)
      .def("run", &PythonSearch::run, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none())
      .def("frontier", &PythonSearch::frontier)
      .def("nodes", [](PythonSearch& self) { return self.idle().nodes(); })
      .def("count",
           [](PythonSearch& self) { return to_integer(std::span(self.idle().tally().digits())); })
      .def("take_solutions",
           [](PythonSearch& self) { return to_bytes<int>(self.idle().take_solutions()); })
      .def("domain", [](PythonSearch& self, int x) {
        check_variable(self.idle().graph(), x);
        return to_integer(self.idle().domains(), x);
      });
}

}  // namespace
}  // namespace maxrpc

#define MAXRPC_DEFINE_MODULE(name) \
  NB_MODULE(name, module) { maxrpc::define(module); }
MAXRPC_DEFINE_MODULE(MAXRPC_MODULE)
