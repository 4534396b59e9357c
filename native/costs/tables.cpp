#include "costs/tables.hpp"

#include <queue>
#include <set>

namespace maxrpc {
namespace {

constexpr std::size_t kCellsOfEdgesForACell = 4, kFreeCellsOfEdges = 1 << 16;

// It is unary if the two variables are the same.
struct CostFunction {
  int x, y;
  Value factor;
  std::span<const Value> entries;
};

std::vector<CostFunction> read_functions(Arguments& in) {
  const std::vector<int> firsts = in.listed_variables(), seconds = in.listed_variables();
  const std::vector<Value> factors = in.numbers();
  const auto blocks = in.blocks();
  require(seconds.size() == firsts.size() && factors.size() == firsts.size() &&
              blocks.size() == firsts.size(),
          "the lists of a cost network differ in length");
  std::vector<CostFunction> functions;
  for (std::size_t f = 0; f < firsts.size(); ++f) {
    const int x = firsts[f], y = seconds[f];
    const std::size_t columns = x == y ? 1 : in.store.list(y).size();
    require(blocks[f].size() == in.store.list(x).size() * columns, "a cost function does not fit");
    functions.push_back({x, y, factors[f], blocks[f]});
  }
  return functions;
}

// Sorts the functions and the edges by the variables that stand in for theirs.
class Gathering {
 public:
  struct Sources {
    std::vector<const CostFunction*> functions;
    std::vector<const Arc*> edges;
  };

  Gathering(Store& store, std::span<const CostFunction> functions)
      : store_(store), graph_(store.network().graph()), stand_ins_(graph_.variables()) {
    for (const CostFunction& function : functions) {
      reach(function.x);
      reach(function.y);
      sources[key(function.x, function.y)].functions.push_back(&function);
    }
    add_edges();
  }

  // With a row for each position of the first.
  CostTables::Table table(std::pair<int, int> scope, const Sources& own) const {
    CostTables::Table table(cells(scope));
    for (const CostFunction* function : own.functions) {
      const auto [x, y, factor, entries] = *function;
      const std::size_t rows = x == y ? 1 : store_.list(y).size(), columns = x != y;
      each_cell(scope, x, y, [&, factor = factor, entries = entries](auto cell, int a, int b) {
        table[cell] += factor * entries[a * rows + b * columns];
      });
    }
    for (const Arc* edge : own.edges) {
      const std::size_t width = store_.domains().width(edge->to);
      each_cell(scope, graph_.from(*edge), edge->to, [&](auto cell, int a, int b) {
        if (!has(edge->rows + a * width, b)) table[cell] = CostTables::kForbidden;
      });
    }
    return table;
  }

  // Takes the least cost of the live cells off them all, and returns that and the most.
  std::pair<Value, Value> normalise(std::pair<int, int> scope, CostTables::Table& table) const {
    Value least = kInfinity, most = -kInfinity;
    const auto each_allowed = [&](auto visit) {
      each_cell(scope, scope.first, scope.second, [&](auto cell, int, int) {
        if (table[cell] != CostTables::kForbidden) visit(table[cell]);
      });
    };
    each_allowed([&](Value cost) { least = std::min(least, cost), most = std::max(most, cost); });
    if (least > most) return {};
    if (least) each_allowed([&](Value& cost) { cost -= least; });
    return {least, most};
  }

  std::map<std::pair<int, int>, Sources> sources;  // The lesser variable comes first.
  bool lacks_edges = false;

 private:
  struct StandIn {
    int variable = -1;
    std::vector<int> positions = {};  // For each of that one's.
  };

  std::pair<int, int> key(int x, int y) const {
    return std::minmax(stand_ins_[x].variable, stand_ins_[y].variable);
  }
  std::size_t cells(std::pair<int, int> scope) const {
    const auto [x, y] = scope;
    return std::size_t(store_.list(x).size()) * (x == y ? 1 : store_.list(y).size());
  }

  // `visit` gets each live cell of a table, with the positions that x and y have there.
  template <class Visit>
  void each_cell(std::pair<int, int> scope, int x, int y, Visit visit) const {
    const int first = scope.first, second = scope.second;
    const Domains& domains = store_.domains();
    const std::vector<int>&of_x = stand_ins_[x].positions, &of_y = stand_ins_[y].positions;
    const bool is_turned = stand_ins_[x].variable != first;
    const std::size_t columns = store_.list(second).size();
    store_.spend(cells(scope));
    domains.each(first, [&](int a) {
      if (first == second) return visit(std::size_t(a), of_x[a], of_y[a]);
      domains.each(second, [&](int b) {
        visit(a * columns + b, of_x[is_turned ? b : a], of_y[is_turned ? a : b]);
      });
    });
  }

  // It stands for itself, and for all that it is tied to one to one.
  void reach(int x) {
    if (stand_ins_[x].variable >= 0) return;
    stand_ins_[x] = {x, std::vector<int>(store_.list(x).size())};
    std::iota(stand_ins_[x].positions.begin(), stand_ins_[x].positions.end(), 0);
    std::size_t next = reached_.size();
    for (reached_.push_back(x); next < reached_.size(); ++next)
      for (const Arc& arc : graph_.arcs(reached_[next]))
        if (stand_ins_[arc.to].variable < 0) tie(stand_ins_[reached_[next]], arc);
  }

  void tie(const StandIn& known, const Arc& arc) {
    const Domains& domains = store_.domains();
    const int size = domains.size(known.variable), width = domains.width(arc.to);
    if (domains.size(arc.to) != size || arc.conflicts < size - 1) return;
    StandIn own = known;
    bool is_a_function = true;
    domains.each(known.variable, [&](int a) {
      int supports = 0;
      for (int w = 0; w < width; ++w)
        for (int b : Members{arc.rows[known.positions[a] * width + w] & domains.of(arc.to)[w], w})
          own.positions[a] = b, ++supports;
      is_a_function &= supports == 1;
    });
    if (!is_a_function) return;
    stand_ins_[arc.to] = std::move(own);
    reached_.push_back(arc.to);
  }

  void add_edges() {
    std::size_t budget = kFreeCellsOfEdges, more = 0;
    for (const auto& [scope, own] : sources) budget += kCellsOfEdgesForACell * cells(scope);
    const std::size_t with_costs = reached_.size();
    for (std::size_t next = 0; next < reached_.size() && more <= budget; ++next) {
      const int x = reached_[next];
      for (const Arc& arc : graph_.arcs(x)) {
        reach(arc.to);
        if (x < arc.to && !sources.contains(key(x, arc.to))) more += cells(key(x, arc.to));
      }
    }
    lacks_edges = more > budget;
    for (int x : std::span(reached_).first(lacks_edges ? with_costs : reached_.size()))
      for (const Arc& arc : graph_.arcs(x))
        if (x < arc.to && (!lacks_edges || sources.contains(key(x, arc.to))))
          sources[key(x, arc.to)].edges.push_back(&arc);
  }

  Store& store_;
  const Graph& graph_;
  std::vector<StandIn> stand_ins_;
  std::vector<int> reached_;
};

using Links = std::map<int, std::vector<std::pair<int, double>>>;

// The next variable is always the one with the most costs towards those before it.
std::vector<int> tightest_first(const Links& links) {
  std::priority_queue<std::pair<double, int>> queue;
  std::map<int, double> pull;
  for (const auto& [x, own] : links) {
    for (const auto& [y, weight] : own) pull[x] += 1e-9 * weight;
    queue.emplace(pull[x], x);
  }
  std::vector<int> order;
  for (; !queue.empty();) {
    const int x = queue.top().second;
    queue.pop();
    if (!pull.erase(x)) continue;
    order.push_back(x);
    for (const auto& [y, weight] : links.at(x))
      if (pull.contains(y)) queue.emplace(pull[y] += weight, y);
  }
  return order;
}

// How much a table has to say, with a forbidden pair as dear as any.
double weight_of(const CostTables::Table& table, Value most) {
  double sum = 1;
  for (Value cost : table) sum += double(std::min(cost, most + 1));
  return sum / double(table.size());
}

}  // namespace

CostTables::CostTables(Arguments& in) {
  const std::vector<CostFunction> functions = read_functions(in);
  const Gathering gathering(in.store, functions);
  lacks_edges = gathering.lacks_edges;

  const auto by_content = [](const auto& one, const auto& other) { return *one < *other; };
  std::set<std::shared_ptr<const Table>, decltype(by_content)> distinct;
  std::map<int, Table> own_costs;
  Links links;
  for (const auto& [scope, sources] : gathering.sources) {
    const auto [x, y] = scope;
    Table table = gathering.table(scope, sources);
    const auto [low, high] = gathering.normalise(scope, table);
    least += low;
    spread += high - low;
    if (x == y) {
      links[x];
      own_costs[x] = std::move(table);
      continue;
    }
    has_edges |= std::ranges::count(table, kForbidden) > 0;
    const double weight = weight_of(table, high - low);
    links[x].emplace_back(y, weight);
    links[y].emplace_back(x, weight);
    pairs.push_back(
        {x, y, *distinct.insert(std::make_shared<Table>(std::move(table))).first, weight});
  }

  variables = tightest_first(links);
  std::map<int, int> places;
  for (int x : variables) {
    places[x] = int(unary.size());
    unary.push_back(std::move(own_costs[x]));
    unary.back().resize(in.store.list(x).size());
  }
  neighbours.resize(size());
  for (int p = 0; Pair& pair : pairs) {
    pair.first = places[pair.first], pair.second = places[pair.second];
    neighbours[pair.first].push_back({pair.second, p});
    neighbours[pair.second].push_back({pair.first, p++});
  }
  for (auto& own : neighbours) std::ranges::sort(own, {}, &Neighbour::variable);
}

Value CostTables::cost(std::span<const int> positions) const {
  WideValue sum = least;
  for (int i = 0; i < size(); ++i) sum += unary[i][positions[i]];
  for (const Pair& pair : pairs) sum += cost(pair, positions[pair.first], positions[pair.second]);
  return sum > least + spread ? kForbidden : Value(sum);
}

}  // namespace maxrpc
