#include "counting/order.hpp"

#include <queue>

namespace maxrpc {
namespace {

// A larger scope counts as a chain, since a sum or an automaton remembers little of its past.
constexpr std::size_t kMostScopeAsClique = 8;
constexpr std::size_t kMostWidth = 64;
constexpr Word kMostValuesReckoned = 256;
constexpr double kBitsToLeaveTheDeclaredOrder = 1, kMostShareOfBits = 0.6;

using Vertices = std::vector<int>;
using Adjacency = std::vector<Vertices>;

double log_of_sum(double a, double b) {
  return std::max(a, b) + std::log2(1 + std::exp2(-std::abs(a - b)));
}

void sort_without_repeats(Vertices& vertices) {
  std::ranges::sort(vertices);
  vertices.erase(std::unique(vertices.begin(), vertices.end()), vertices.end());
}

// An auxiliary variable follows those of the first propagator that it occurs in.
Vertices declared_order(const Store& store, int declared) {
  Vertices order, follows(store.variables(), -1);
  for (int x = 0; x < store.variables(); ++x) {
    if (x < declared) follows[x] = x;
    if (is_open(store, x)) order.push_back(x);
  }
  for (int p = 0; p < store.propagators(); ++p) {
    int latest = 0;
    for (int x : store.propagator(p).scope) latest = std::max(latest, follows[x]);
    for (int x : store.propagator(p).scope)
      if (follows[x] < 0) follows[x] = latest;
  }
  std::ranges::stable_sort(order, {}, [&](int x) { return follows[x]; });
  return order;
}

// Its vertices are the places in `order`.
Adjacency primal_graph(Node& node, const Vertices& order) {
  const Store& store = node.store;
  Vertices places(store.variables(), -1), scope;
  for (int place = 0; int x : order) places[x] = place++;
  Adjacency graph(order.size());
  for (int x : order)
    for (const Arc& arc : store.is_listed(x) ? node.graph.arcs(x) : std::span<const Arc>())
      if (places[arc.to] >= 0) graph[places[x]].push_back(places[arc.to]);
  for (int p = 0; p < store.enforcing(); ++p) {
    if (store.is_entailed(p)) continue;
    scope.clear();
    for (int x : store.propagator(p).scope)
      if (places[x] >= 0) scope.push_back(places[x]);
    sort_without_repeats(scope);
    for (std::size_t i = 1; i < scope.size(); ++i)
      for (std::size_t j = scope.size() > kMostScopeAsClique ? i - 1 : 0; j < i; ++j) {
        graph[scope[i]].push_back(scope[j]);
        graph[scope[j]].push_back(scope[i]);
      }
  }
  for (Vertices& neighbours : graph) {
    node.clock.spend(8 * neighbours.size());
    sort_without_repeats(neighbours);
  }
  return graph;
}

// Tries a few orders on each connected part of a graph.
class Ordering {
 public:
  struct Candidate {
    Vertices order;
    double log_nodes = INFINITY;
    Vertices parents = {};  // By place in the order, in the elimination tree.
  };

  Ordering(Adjacency graph, const std::vector<double>& bits, Clock& clock)
      : graph_(std::move(graph)),
        bits_(bits),
        clock_(clock),
        marks_(graph_.size()),
        places_(marks_) {}

  bool is_reached(int v) const { return marks_[v]; }

  Candidate best_around(int v) {
    Vertices part = breadth_first(v);
    const int far = part.back();
    std::ranges::sort(part);
    Candidate best = judged(part, INFINITY);
    double to_beat = best.log_nodes - kBitsToLeaveTheDeclaredOrder;
    const auto consider = [&](Candidate other) {
      if (other.log_nodes < to_beat) to_beat = (best = std::move(other)).log_nodes;
    };
    if (part.size() > 2) {
      consider(judged({part.rbegin(), part.rend()}, to_beat));
      consider(judged(breadth_first(far), to_beat));
      consider(judged(by_least_degree(part), to_beat));
    }
    if (best.log_nodes < INFINITY) best.order = in_preorder(best);
    return best;
  }

 private:
  Vertices breadth_first(int start) {
    Vertices order{start};
    marks_[start] = ++mark_;
    for (std::size_t i = 0; i < order.size(); ++i) {
      clock_.spend(graph_[order[i]].size());
      for (int v : graph_[order[i]])
        if (std::exchange(marks_[v], mark_) != mark_) order.push_back(v);
    }
    return order;
  }

  // It is empty if the part is too wide.
  Vertices by_least_degree(const Vertices& part) {
    std::priority_queue<std::pair<std::size_t, int>, std::vector<std::pair<std::size_t, int>>,
                        std::greater<>>
        queue;
    Adjacency left(part.size());
    for (int place = 0; int v : part) places_[v] = place++;
    for (int v : part) queue.emplace(graph_[v].size(), places_[v]);
    if (queue.top().first > kMostWidth) return {};
    for (int v : part)
      for (int u : graph_[v]) left[places_[v]].push_back(places_[u]);
    Vertices order, merged;
    while (order.size() < part.size()) {
      const auto [degree, v] = queue.top();
      queue.pop();
      if (degree != left[v].size()) continue;
      if (degree > kMostWidth) return {};
      order.push_back(part[v]);
      const Vertices clique = std::exchange(left[v], {});
      for (int u : clique) {
        merged.clear();
        std::ranges::set_union(left[u], clique, std::back_inserter(merged));
        std::erase_if(merged, [u, gone = v](int w) { return w == u || w == gone; });
        clock_.spend(30 + 2 * merged.size());
        left[u].swap(merged);
        queue.emplace(left[u].size(), u);
      }
    }
    std::ranges::reverse(order);
    return order;
  }

  // A vertex is branched on once for each assignment of its context: the earlier vertices that it
  // or its descendants are adjacent to.
  Candidate judged(Vertices order, double to_beat) {
    Candidate own{std::move(order)};
    const int n = int(own.order.size());
    for (int place = 0; int v : own.order) places_[v] = place++;
    Adjacency contexts(n);
    own.parents.assign(n, -1);
    double log_nodes = 0;
    for (int place = n - 1; place >= 0; --place) {
      Vertices context = std::move(contexts[place]);
      for (int v : graph_[own.order[place]])
        if (places_[v] < place) context.push_back(places_[v]);
      clock_.spend(30 + 8 * context.size());
      sort_without_repeats(context);
      double bits = bits_[own.order[place]];
      for (int earlier : context) bits += bits_[own.order[earlier]];
      log_nodes = log_of_sum(log_nodes, bits);
      if (context.size() > kMostWidth || log_nodes >= to_beat) return own;
      if (context.empty()) continue;
      Vertices& above = contexts[own.parents[place] = context.back()];
      above.insert(above.end(), context.begin(), context.end() - 1);
    }
    if (n) own.log_nodes = log_nodes;
    return own;
  }

  // Each subtree is then a run of the order. The smaller ones come first.
  static Vertices in_preorder(const Candidate& own) {
    const int n = int(own.order.size());
    Vertices sizes(n, 1), order, waiting{0};
    Adjacency children(n);
    for (int place = n - 1; place > 0; --place) {
      sizes[own.parents[place]] += sizes[place];
      children[own.parents[place]].push_back(place);
    }
    while (!waiting.empty()) {
      const int place = waiting.back();
      waiting.pop_back();
      order.push_back(own.order[place]);
      std::ranges::stable_sort(children[place], std::greater{}, [&](int c) { return sizes[c]; });
      waiting.insert(waiting.end(), children[place].begin(), children[place].end());
    }
    return order;
  }

  const Adjacency graph_;
  const std::vector<double>& bits_;
  Clock& clock_;
  Vertices marks_, places_;
  int mark_ = 0;
};

}  // namespace

EliminationOrder elimination_order(Node& node, int declared) {
  const Vertices variables = declared_order(node.store, declared);
  std::vector<double> bits;
  for (int x : variables)
    bits.push_back(std::log2(double(std::min(domain_size(node.store, x), kMostValuesReckoned))));
  EliminationOrder result{{}, std::vector<char>(node.store.variables())};
  Ordering ordering(primal_graph(node, variables), bits, node.clock);
  for (int start = 0; start < int(variables.size()); ++start) {
    if (ordering.is_reached(start)) continue;
    const Ordering::Candidate best = ordering.best_around(start);
    double all_bits = 0;
    for (int v : best.order) all_bits += variables[v] < declared ? bits[v] : 0;
    for (int v : best.order) {
      result.variables.push_back(variables[v]);
      result.is_dense[variables[v]] = best.log_nodes > kMostShareOfBits * all_bits;
    }
    result.log_nodes = log_of_sum(result.log_nodes, std::min(best.log_nodes, all_bits));
    result.log_assignments += all_bits;
  }
  return result;
}

}  // namespace maxrpc
