// `Search`, as Python sees it.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "bindings/answers.hpp"
#include "bindings/convert.hpp"
#include "bindings/counting.hpp"
#include "bindings/guards.hpp"
#include "bindings/linear_program.hpp"
#include "bindings/lp_solver.hpp"
#include "bindings/statement.hpp"
#include "bindings/structure.hpp"
#include "bindings/subproblem.hpp"
#include "engine/catalogue.hpp"
#include "propagators/cliques.hpp"
#include "propagators/on_positions.hpp"
#include "propagators/referee.hpp"

#ifdef MAXRPC_AUDIT
#include "audit/audit.hpp"
#endif

namespace maxrpc {
namespace {

using Triple = std::tuple<int, Value, bool>;

// A list is its values or, if they are consecutive, its first one and how many there are.
using ListOfValues = std::tuple<nb::bytes, Value, int>;

Variables to_variables(const Graph& graph, const std::vector<ListOfValues>& lists,
                       const nb::bytes& triples) {
  Variables variables;
  const auto is_small = [](Value value) { return value > -kInfinity && value < kInfinity; };
  for (const auto& [bytes, low, size] : lists) {
    const auto values = values_of(bytes);
    require(std::ranges::adjacent_find(values, std::greater_equal{}) == values.end(),
            "values must ascend");
    require(is_small(low) && size >= 0 && is_small(low + size - 1) &&
                std::ranges::all_of(values, is_small),
            "a value is too large");
    variables.lists.push_back(values.empty() ? ValueList(low, size)
                                             : ValueList({values.begin(), values.end()}));
  }
  const auto numbers = values_of(triples);
  require(numbers.size() % 3 == 0 && int(numbers.size() / 3) >= graph.variables(),
          "each variable must be declared");
  for (int x = 0; x < int(numbers.size() / 3); ++x) {
    const Value list = numbers[3 * x], low = numbers[3 * x + 1], high = numbers[3 * x + 2];
    const int capacity = x < graph.variables() ? graph.capacities()[x] : 0;
    if (list < 0)
      require(capacity <= 1 && low <= high && is_small(low) && is_small(high), "a bad interval");
    else
      require(
          capacity && std::size_t(list) < lists.size() && variables.lists[list].size() == capacity,
          "a list does not fit its variable");
    variables.list_of.push_back(int(std::max<Value>(list, -1)));
    variables.bounds.emplace_back(low, high);
  }
  return variables;
}

// A counter that is zero is left out, which matters to tiny problems.
nb::dict statistics_of(Node& node) {
  Statistics& own = node.statistics;
  nb::dict counts = to_dict(node.network.maxrpc_counts()), propagations, work;
  for (const auto& [name, count] : {
           std::pair{"conflicts", own.conflicts},
           {"restarts", own.restarts},
           {"max_depth", own.max_depth},
           {"learnt_nogoods", own.learnt_nogoods},
           {"restart_nogoods", own.restart_nogoods},
           {"received_nogoods", own.received_nogoods},
           {"probes", own.probes},
           {"probe_removals", own.probe_removals},
           {"tightenings", own.tightenings},
           {"symmetric_removals", own.symmetric_removals},
           {"neighbourhoods", own.neighbourhoods},
           {"neighbourhood_improvements", own.neighbourhood_improvements},
           {"local_suggestions", own.local_suggestions},
           {"local_improvements", own.local_improvements},
           {"lp_solves", own.lp_solves},
           {"lp_iterations", own.lp_iterations},
           {"lp_cuts", own.lp_cuts},
           {"lp_refutations", own.lp_refutations},
       })
    if (count) counts[name] = count;
  for (const auto& [kind, runs] : node.store.propagations()) propagations[kind] = runs;
  for (const auto& [strategy, spent] : own.work_by_strategy()) work[strategy.c_str()] = spent;
  counts["propagations"] = propagations;
  counts["work"] = work;
  return counts;
}

class PythonSearch {
 public:
  PythonSearch(const Graph& graph, nb::dict alive, const std::vector<ListOfValues>& lists,
               const nb::bytes& triples, const Parameters& parameters,
               std::vector<std::vector<int>> label_lists, std::vector<int> label_list_of,
               nb::callable check)
      : check_(std::move(check)) {
    listen(clock_, [this] {
      if (check_.is_valid()) check_();
      if (progress_.is_valid() && !progress_.is_none()) progress_(node_->statistics.nodes);
    });
    Domains domains = to_domains(graph, alive);
    Variables variables = to_variables(graph, lists, triples);
#ifdef MAXRPC_AUDIT
    Variables for_the_audit = variables;
#endif
    const WithoutGil no_gil;
    BinaryNetwork root(graph, domains, {Level::ac}, clock_);
    refuted_ = !root.initialise();
    node_.emplace(graph, refuted_ ? domains : root.domains(), std::move(variables), parameters,
                  clock_);
#ifdef MAXRPC_AUDIT
    node_->observer = &audit_.emplace(node_->graph, store(), std::move(for_the_audit));
#endif
    guidance_.shown = graph.variables();
    if (parameters.plain) return;
    guidance_.labels = {std::move(label_lists), std::move(label_list_of)};
    cliques_ = find_cliques(graph, node_->domains(), guidance_.labels, clock_);
    refuted_ |= cliques_.overfull;
  }

  // In `code`, each propagator's arguments follow the index of its name among `names`.
  void post(const std::vector<std::string>& names, const nb::bytes& code,
            const std::vector<nb::bytes>& blocks) {
    const InUse guard(busy_);
    std::vector<const Kind*> kinds;
    for (const std::string& name : names) {
      require(catalogue().contains(name), "no such propagator");
      kinds.push_back(&catalogue()[name]);
    }
    std::vector<std::span<const Value>> spans;
    for (const nb::bytes& block : blocks) spans.push_back(values_of(block));
    const auto numbers = values_of(code);
    const WithoutGil no_gil;
    [[maybe_unused]] int original = store().propagators();
    const auto next_kind = [&](Arguments& in) {
      const std::size_t kind = in.kind();
      require(kind < kinds.size(), "no such propagator");
      return kinds[kind];
    };
    const auto next_propagator = [&](Arguments& in) { return next_kind(in)->make(in); };
    for (Arguments in(store(), numbers, spans, next_propagator); !in.at_end();) {
      const Kind* kind = next_kind(in);
      add(kind->name, kind->make(in));
      clock_.spend(100 * store().propagator(store().propagators() - 1).scope.size());
    }
#ifdef MAXRPC_AUDIT
    for (Arguments in(audit_->shadow_store(), numbers, spans, next_propagator); !in.at_end();)
      audit_->add_twin(original++, next_propagator(in));
#endif
  }

  void guide(int shown, const std::vector<Value>& costs, const std::vector<Value>& auxiliaries,
             const std::vector<Value>& highest_first, const std::vector<Value>& times,
             bool descending) {
    const InUse guard(busy_);
    require(!search_, "the search has already begun");
    require(shown >= 0 && shown <= graph().variables(), "no such variable");
    Arguments names(store(), {}, {});
    guidance_.shown = shown;
    guidance_.descending = descending;
    for (Value name : auxiliaries) guidance_.auxiliaries.push_back(names.to_variable(name));
    for (Value name : highest_first) guidance_.highest_first.push_back(names.to_variable(name));
    for (Value name : times) guidance_.times.push_back(names.to_variable(name));
    for (Value name : costs) {
      guidance_.costs.push_back(names.to_variable(name));
      require(!store().is_listed(guidance_.costs.back()), "a cost must be an interval");
    }
    if (costs.empty()) return;
    posed_.objective = guidance_.costs[0];
    node_->objective.start(posed_.objective, kInfinity,
                           false);  // A solution may be received first.
  }

  void describe(const Structure& structure) {
    const InUse guard(busy_);
    require(!search_, "the search has already begun");
    add_structure(guidance_, structure, store());
  }

  void keep_apart(const std::vector<int>& variables, int distance) {
    const InUse guard(busy_);
    require(!search_ && distance > 0, "it is too late, or the distance is not positive");
    for (int x : variables) require(x >= 0 && x < store().variables(), "no such variable");
    node_->keep_apart(variables, distance);
  }

  void add_sum(std::vector<int> scope, std::vector<std::vector<Value>> weights, Value low,
               Value high) {
    const InUse guard(busy_);
    check_scope(scope);
    require(std::ranges::equal(scope, weights,
                               [&](int x, const auto& row) {
                                 return std::size_t(graph().capacities()[x]) == row.size();
                               }),
            "a sum needs one weight for each value");
#ifdef MAXRPC_AUDIT
    audit_->add_twin(store().propagators(),
                     std::make_unique<WeightedSum>(scope, weights, low, high));
#endif
    add("weighted sum",
        std::make_unique<WeightedSum>(std::move(scope), std::move(weights), low, high));
  }

  void add_predicates(const std::vector<std::vector<int>>& scopes, const nb::list& answers) {
    const InUse guard(busy_);
    require(scopes.size() == answers.size(), "each predicate needs a scope");
    for (std::size_t p = 0; p < scopes.size(); ++p) {
      check_scope(scopes[p]);
      const CachedPredicate& own = nb::cast<const CachedPredicate&>(answers[p]);
      require(own.arity() == scopes[p].size(), "a predicate does not fit its scope");
      for (std::size_t t = 0; t < own.arity(); ++t)
        require(own.size(t) == graph().capacities()[scopes[p][t]],
                "a predicate does not fit its scope");
      // Only a binary predicate would be the better for a table.
      const auto recalled = [this, counts = own.arity() == 2](int n) { meter(counts * n); };
      add("predicate", std::make_unique<ForwardCheck>(scopes[p], answers[p], recalled));
    }
  }

  void add_referee(std::pair<Value, Value> is_sure, const std::vector<Value>& scope,
                   nb::callable function) {
    const InUse guard(busy_);
    Arguments names(store(), {}, {});
    std::vector<int> variables;
    for (Value name : scope) variables.push_back(names.to_variable(name));
    const auto holds = [function](const std::vector<Value>& values) {
      const WithGil gil;
      const nb::object verdict = into_python([&] { return function(values); });
      return verdict.is(Py_True);
    };
    const Literal literal{names.to_variable(is_sure.first), is_sure.second};
    add("referee", std::make_unique<Referee>(literal, std::move(variables), holds));
  }

  void on_recall(nb::callable function, std::uint64_t most_solutions) {
    on_recall_ = std::move(function);
    most_solutions_metered_ = most_solutions;
  }

  void use_lp_solver(nb::callable make) { make_lp_solver_ = std::move(make); }

  void use_statement(nb::callable state) { state_ = std::move(state); }

  void add_callback(std::vector<int> scope, nb::callable function) {
    const InUse guard(busy_);
    check_scope(scope);
    const auto narrow = [function](std::vector<Bits>& domains) {
      const WithGil gil;
      nb::list sets;
      for (const Bits& values : domains) sets.append(to_integer(std::span(values)));
      into_python([&] { function(sets); });
      require(sets.size() == domains.size(), "a callback must keep one set for each variable");
      for (std::size_t t = 0; t < domains.size(); ++t) from_integer(sets[t], domains[t]);
    };
    add("callback", std::make_unique<Callback>(std::move(scope), narrow));
  }

  // These three take effect at the next `run` or `prune`.
  void pose(const nb::dict& within, std::size_t rank, std::optional<Value> cost_to_beat,
            const nb::bytes& avoided) {
    const InUse guard(busy_);
    require(rank < std::max<std::size_t>(1, guidance_.costs.size()), "no such cost");
    const auto rows = values_of(avoided);
    posed_ = {to_restrictions(store(), within),
              {},
              guidance_.costs.empty() ? -1 : guidance_.costs[rank],
              most_cost_below(cost_to_beat),
              {rows.begin(), rows.end()}};
    pending_ = posed_;
    assumed_.reset();
  }

  void enter(const std::vector<Triple>& path, bool restarts, std::optional<Value> cost_to_beat) {
    const InUse guard(busy_);
    pending_ = posed_;
    for (const Triple& triple : path) pending_->path.push_back(to_choice(triple));
    pending_->restarts = restarts;
    pending_->most_cost = std::min(posed_.most_cost, most_cost_below(cost_to_beat));
  }

  void assume(const nb::dict& within) {
    const InUse guard(busy_);
    std::vector<Restriction> assumptions = to_restrictions(store(), within);
    for (const Restriction& own : assumptions)
      require(own.runs.size() < 2, "an assumed interval has holes");
    assumed_ = std::move(assumptions);
  }

  void prefer(const std::vector<std::pair<int, Value>>& values) {
    const InUse guard(busy_);
    Path hints;
    for (const auto& [x, value] : values) hints.push_back(to_choice({x, value, true}));
    search().prefer(std::move(hints));
  }

  // These four are for someone else's search. `begin` comes first, and says if the root holds.
  bool begin() {
    return by_hand(
        [&] {
          search().enter({.restarts = false});
          return !refuted_ && !search().has_failed();
        },
        0);
  }
  bool impose(int x, Value value, bool positive) {
    return by_hand([&] { return node_->impose(to_choice({x, value, positive}), true); }, 1);
  }
  void push() {
    by_hand(
        [&] {
          node_->push();
          return true;
        },
        1);
  }
  void pop() {
    by_hand(
        [&] {
          node_->pop();
          return true;
        },
        2);
  }

  std::string run(std::uint64_t solutions, std::uint64_t nodes, double pause_after, double seconds,
                  nb::object progress) {
    const InUse guard(busy_);
    require(!broken_, "the search was interrupted, and cannot go on");
    if (refuted_) return "exhausted";
    progress_ = progress;
    check_.reset();
    clock_.allow(seconds);
    broken_ = true;
    try {
      const WithoutGil no_gil;
      catch_up();
      const bool exhausted = search().run({solutions, nodes, pause_after});
      broken_ = false;
      return exhausted ? "exhausted" : "paused";
    } catch (const OutOfTime&) {
      return "out of time";
    } catch (const std::bad_alloc&) {
      return "out of memory";
    }
  }

  // Says if the root of the subproblem holds. If time runs out, only `domain` and `bounds` may
  // follow.
  bool prune(double cost_work, double lp_work, double probing_work, double seconds) {
    enter({}, false, {});
    const InUse guard(busy_);
    require(!broken_, "the search was interrupted, and cannot go on");
    assumed_.reset();
    if (refuted_) return false;
    progress_ = {};
    check_.reset();
    clock_.allow(seconds);
    broken_ = true;
    try {
      const WithoutGil no_gil;
      catch_up();
      search().prune_the_root(cost_work, lp_work, probing_work);
      broken_ = false;
      return !search().has_failed();
    } catch (const OutOfTime&) {
      node_->pop_to(std::min(node_->depth(), node_->root_level()));
      return true;
    }
  }

  std::vector<std::vector<Triple>> frontier() {
    std::vector<std::vector<Triple>> result;
    for (const Path& path : idle().frontier()) {
      result.emplace_back();
      for (const Choice& choice : path) write(choice, result.back());
    }
    return result;
  }

  // It may be asked during a run.
  std::optional<Value> bound() const {
    const Value own = node_->objective.bound();
    return own > -kInfinity && !pending_ ? std::optional(own) : std::nullopt;
  }

  bool is_broken() const { return broken_; }

  // It then serves that alone.
  PythonCounter* counter() {
    const InUse guard(busy_);
    require(!search_ && !std::exchange(broken_, true), "the search has already begun");
    add_redundant_propagators();
    auto own = std::make_unique<PythonCounter>(*node_, guidance_.shown, refuted_);
    check_.reset();
    return own.release();
  }

  Search& idle() {
    idle_node();
    return search();
  }

  Node& idle_node() {
    require(!busy_, "already in use");
    return *node_;
  }

 private:
  const Graph& graph() const { return node_->graph; }
  Store& store() { return node_->store; }

  void add(const char* kind, std::unique_ptr<Propagator> propagator) {
    require(!search_, "the search has already begun");
    store().add(kind, std::move(propagator));
  }

  static Value most_cost_below(std::optional<Value> cost) {
    return cost ? std::max(*cost, -kInfinity) - 1 : kInfinity;
  }

  void catch_up() {
    if (!pending_ && !node_->depth()) pending_ = posed_;
    if (pending_) search().enter(*std::exchange(pending_, {}));
    if (assumed_) search().assume(*std::exchange(assumed_, {}));
  }

  void add_redundant_propagators() {
    store().seal();
    for (auto& clique : cliques_.constraints) store().add("clique", std::move(clique));
    if (!node_->parameters.plain) node_->guard_against_creep(guidance_.costs);
  }

  // Once this has been made, no more propagators can be added.
  Search& search() {
    if (search_) return *search_;
    require(!node_->depth(), "it serves a counter");
    add_redundant_propagators();
    node_->add_a_lattice();
    if (!guidance_.capacities.empty())
      store().add("capacities",
                  std::make_unique<CapacityRows>(guidance_.capacities, guidance_.labels));
    return search_.emplace(
        *node_, guidance_,
        make_lp_solver_.is_valid() ? PythonLpSolver::maker(make_lp_solver_) : nullptr,
        state_.is_valid() ? statement_reader(state_, clock_) : nullptr);
  }

  // A node counts as a few answers, since tables would save nodes too.
  void meter(int recalled) {
    const std::uint64_t nodes = node_->statistics.nodes;
    recalled_ += recalled + 8 * (nodes - std::exchange(metered_nodes_, nodes));
    if (recalled_ < 4096) return;
    const std::uint64_t count = std::exchange(recalled_, 0);
    if (!search_ || search_->enumeration().rows_made() >= most_solutions_metered_) return;
    const WithGil gil;
    into_python([&] { on_recall_(count); });
  }

  template <class Step>
  bool by_hand(Step step, int least_depth) {
    const InUse guard(busy_);
    require(store().network().depth() >= least_depth, "there is no such node");
    const WithoutGil no_gil;
    return step();
  }

  // A bound on a listed variable becomes the removal of each position beyond it.
  void write(Choice choice, std::vector<Triple>& path) {
    const auto [value, x, positive, splits] = choice;
    if (!splits) path.emplace_back(x, value, positive);
    for (int a = 0; splits && a < store().list(x).size(); ++a)
      if ((store().list(x)[a] <= value) != positive) path.emplace_back(x, a, false);
  }

  Choice to_choice(const Triple& triple) {
    const auto [x, a, positive] = triple;
    require(x >= 0 && x < store().variables() && a > -kInfinity && a < kInfinity, "no such choice");
    require(!store().is_listed(x) || (a >= 0 && a < store().list(x).size()), "no such value");
    return {a, x, positive};
  }

  void check_scope(std::vector<int> scope) {
    for (int x : scope)
      require(x >= 0 && x < store().variables() && store().is_listed(x), "no such listed variable");
    std::ranges::sort(scope);
    require(!scope.empty() && std::ranges::adjacent_find(scope) == scope.end(),
            "a scope must list distinct variables");
  }

  Clock clock_;
  std::optional<Node> node_;
  Cliques cliques_;
  Guidance guidance_;
  std::optional<Search> search_;
#ifdef MAXRPC_AUDIT
  std::optional<Audit> audit_;
#endif
  Subproblem posed_;
  std::optional<Subproblem> pending_;
  std::optional<std::vector<Restriction>> assumed_;
  nb::handle progress_;  // Borrowed for the length of a run.
  nb::callable check_;   // For a time limit, until the first run brings its own.
  nb::callable on_recall_, make_lp_solver_, state_;
  std::uint64_t recalled_ = 0, metered_nodes_ = 0, most_solutions_metered_ = 0;
  bool refuted_ = false, broken_ = false, busy_ = false;
};

}  // namespace

void define_search(nb::module_& module) {
#ifdef MAXRPC_AUDIT
  module.def("sabotage", [](int kind) { Audit::sabotage = Audit::Sabotage(kind); });
  module.def("audited", [] {
    const auto& [reasons, nogoods, fixpoints, supports, undecided] = Audit::counts;
    return nb::make_tuple(reasons.load(), nogoods.load(), fixpoints.load(), supports.load(),
                          undecided.load());
  });
#endif
  module.def("signatures", [] {
    constexpr const char* kTypes[] = {"number",    "numbers", "variable",
                                      "variables", "literal", "block"};
    nb::dict signatures;
    for (const auto& [name, kind] : catalogue()) {
      nb::dict types;
      for (const Parameter& own : kind.signature) types[own.name] = kTypes[int(own.type)];
      signatures[kind.name] = types;
    }
    return signatures;
  });
  nb::class_<Parameters>(module, "Parameters")
      .def(nb::init<>())
      .def_rw("method", &Parameters::method)
      .def_rw("adaptive", &Parameters::adaptive)
      .def_rw("plain", &Parameters::plain)
      .def_rw("seed", &Parameters::seed)
      .def_rw("most_bytes", &Parameters::most_bytes)
      .def("take_role", &Parameters::take_role)
      .def("apply_preset", &Parameters::apply_preset);
  define_counter(module);
  nb::class_<PythonSearch>(module, "Search")
      .def(nb::init<const Graph&, nb::dict, const std::vector<ListOfValues>&, const nb::bytes&,
                    const Parameters&, std::vector<std::vector<int>>, std::vector<int>,
                    nb::callable>())
      .def("post", &PythonSearch::post)
      .def("guide", &PythonSearch::guide)
      .def("describe", &PythonSearch::describe)
      .def("keep_apart", &PythonSearch::keep_apart)
      .def("add_sum", &PythonSearch::add_sum)
      .def("add_predicates", &PythonSearch::add_predicates)
      .def("add_referee", &PythonSearch::add_referee)
      .def("on_recall", &PythonSearch::on_recall)
      .def("add_callback", &PythonSearch::add_callback)
      .def("use_lp_solver", &PythonSearch::use_lp_solver)
      .def("use_statement", &PythonSearch::use_statement)
      .def("enter", &PythonSearch::enter, nb::arg(), nb::arg(), nb::arg().none())
      .def("pose", &PythonSearch::pose, nb::arg(), nb::arg(), nb::arg().none(), nb::arg())
      .def("assume", &PythonSearch::assume)
      .def("core", [](PythonSearch& self) { return self.idle().core(); })
      .def("is_broken", &PythonSearch::is_broken)
      .def("counter", &PythonSearch::counter, nb::rv_policy::take_ownership, nb::keep_alive<0, 1>())
      .def("prefer", &PythonSearch::prefer)
      .def("begin", &PythonSearch::begin)
      .def("impose", &PythonSearch::impose)
      .def("push", &PythonSearch::push)
      .def("pop", &PythonSearch::pop)
      .def("run", &PythonSearch::run, nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none())
      .def("prune", &PythonSearch::prune)
      .def("bounds",
           [](PythonSearch& self, int x) {
             const Node& node = self.idle_node();
             require(x >= 0 && x < node.store.variables(), "no such variable");
             return std::pair(node.store.min(x), node.store.max(x));
           })
      .def("implied_by_the_lp",
           [](PythonSearch& self) { return to_inequalities(self.idle().solved_lp()); })
      .def("statistics", [](PythonSearch& self) { return statistics_of(self.idle_node()); })
      .def("bound", &PythonSearch::bound)
      .def("take_news",
           [](PythonSearch& self) { return to_bytes<Value>(self.idle().exchange().take_news()); })
      .def("receive_news",
           [](PythonSearch& self, const nb::bytes& news) {
             self.idle().exchange().receive_news(values_of(news));
           })
      .def("solution", [](PythonSearch& self) { return to_bytes<Value>(self.idle().solution()); })
      .def("receive_solution",
           [](PythonSearch& self, const nb::bytes& solution) {
             self.idle().exchange().receive_solution(values_of(solution));
           })
      .def("frontier", &PythonSearch::frontier)
      .def("nodes", [](PythonSearch& self) { return self.idle_node().statistics.nodes; })
      .def("count",
           [](PythonSearch& self) {
             return to_integer(std::span(self.idle().enumeration().tally().digits()));
           })
      .def(
          "take_solutions",
          [](PythonSearch& self) { return to_bytes<Value>(self.idle().enumeration().take_rows()); })
      .def("domain", [](PythonSearch& self, int x) {
        check_variable(self.idle_node().graph, x);
        return to_integer(self.idle_node().domains(), x);
      });
}

}  // namespace maxrpc
