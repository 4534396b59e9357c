#include "binary/graph.hpp"

#include <algorithm>
#include <map>
#include <numeric>

namespace maxrpc {
namespace {

constexpr int kMostVariablesInTable = 1500;

// A relation seen from one of its variables: twice its index, plus one if it is transposed.
using Oriented = int;

int most_conflicts(const Word* rows, const Domains& domains, int of, int in) {
  const int width = domains.width(in);
  const Word* values = domains.of(in);
  int most = 0;
  domains.each(of, [&](int a) {
    int conflicts = 0;
    for (int w = 0; w < width; ++w)
      conflicts += count(values[w] & ~rows[std::size_t(a) * width + w]);
    most = std::max(most, conflicts);
  });
  return most;
}

}  // namespace

Graph::Graph(std::vector<int> capacities, Relations relations, std::span<const Post> posts,
             Clock& clock)
    : relations_(std::move(relations)), capacities_(std::move(capacities)) {
  for (int capacity : capacities_) require(capacity > 0 && capacity <= 1 << 30, "bad domain size");
  require(posts.size() < 1u << 30, "too many edges");
  const auto matrix = [&](Oriented r) -> const Matrix& { return relations_[r / 2]->matrix[r % 2]; };
  const auto conflicts = [&](Oriented r) { return relations_[r / 2]->conflicts[r % 2]; };

  std::vector<int> next(variables() + 1);
  for (const auto [x, y, r] : posts) {
    require(x >= 0 && x < variables() && y >= 0 && y < variables() && x != y, "bad edge");
    require(r >= 0 && std::size_t(r) < relations_.size(), "an edge names no relation");
    require(matrix(2 * r).rows == capacities_[x] && matrix(2 * r).columns == capacities_[y],
            "a relation does not fit its variables");
    ++next[std::min(x, y) + 1];
    clock.spend(1);
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<Post> ordered(posts.size());
  for (const auto [x, y, r] : posts) {
    ordered[next[std::min(x, y)]++] = x < y ? Post{x, y, 2 * r} : Post{y, x, 2 * r + 1};
    clock.spend(1);
  }
  for (int x = 0, start = 0; x < variables(); start = next[x++]) {
    const std::span own(ordered.data() + start, next[x] - start);
    clock.spend(own.size());
    std::ranges::sort(own, {}, [](const Post& post) { return std::pair(post.y, post.relation); });
  }

  std::map<std::vector<Oriented>, Oriented> intersections;
  std::vector<Oriented> parts;
  const auto intersection = [&] {
    const auto [known, is_new] = intersections.try_emplace(parts, 2 * relations_.size());
    if (is_new) {
      Matrix common = matrix(parts[0]);
      for (Oriented part : parts)
        std::ranges::transform(common.words, matrix(part).words, common.words.begin(),
                               std::bit_and{});
      clock.spend(common.words.size());
      relations_.push_back(std::make_shared<Relation>(std::move(common)));
    }
    return known->second;
  };

  std::vector<Edge> edges;
  edges.reserve(ordered.size());
  for (auto post = ordered.begin(); post != ordered.end();) {
    const int x = post->x, y = post->y;
    clock.spend(1);
    for (parts.clear(); post != ordered.end() && post->x == x && post->y == y; ++post)
      if (parts.empty() || parts.back() != post->relation) parts.push_back(post->relation);
    const Oriented r = parts.size() == 1 ? parts[0] : intersection();
    edges.push_back({x, y, conflicts(r ^ 1), conflicts(r), matrix(r).row(0), matrix(r ^ 1).row(0)});
  }
  link(edges, clock);
}

// With its conflict counts taken over the live values.
Graph::Edge Graph::counted(Edge edge, const Domains& domains) {
  edge.conflicts_in_x = most_conflicts(edge.rows_of_y, domains, edge.y, edge.x);
  edge.conflicts_in_y = most_conflicts(edge.rows_of_x, domains, edge.x, edge.y);
  return edge;
}

Graph Graph::below(const Domains& domains, bool drop_entailed, Clock& clock) const {
  std::vector<Edge> edges;
  for (int x = 0; x < variables(); ++x)
    for (const Arc& arc : arcs(x)) {
      const int y = arc.to;
      if (y < x || domains.size(x) == 1 || domains.size(y) == 1) continue;
      // Counting again is worth its cost only where many values have gone.
      const bool shrunk = domains.size(x) < capacities_[x] || domains.size(y) < capacities_[y];
      clock.spend(shrunk ? domains.size(x) * domains.width(y) : 1);
      Edge edge{x, y, arc.conflicts, arc.back_conflicts, arc.rows, arc.back_rows};
      if (shrunk) edge = counted(edge, domains);
      if (edge.conflicts_in_x || !drop_entailed) edges.push_back(edge);
    }
  Graph result;
  result.relations_ = relations_;
  result.capacities_ = capacities_;
  result.link(edges, clock);
  return result;
}

void Graph::link(const std::vector<Edge>& edges, Clock& clock) {
  const int n = variables();
  if (n) largest_capacity_ = std::ranges::max(capacities_);
  starts_.assign(n + 1, 0);
  for (const Edge& edge : edges) ++starts_[edge.x + 1], ++starts_[edge.y + 1];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());

  // Until the arcs are sorted, `back` holds a name: twice the edge, plus one for its second arc.
  arcs_.resize(2 * edges.size());
  std::vector<int> next = starts_;
  int name = 0;
  for (const auto& [x, y, in_x, in_y, rows_of_x, rows_of_y] : edges) {
    clock.spend(1);
    arcs_[next[x]++] = {y, name++, in_x, in_y, rows_of_x, rows_of_y};
    arcs_[next[y]++] = {x, name++, in_y, in_x, rows_of_y, rows_of_x};
  }
  fragile_sizes_.assign(n, 0);
  for (int x = 0; x < n; ++x) {
    const std::span own(arcs_.data() + starts_[x], degree(x));
    clock.spend(own.size());
    std::ranges::sort(own, {}, [](const Arc& arc) { return std::pair(-arc.conflicts, arc.to); });
    if (own.size() > 1) fragile_sizes_[x] = own[0].conflicts + own[1].conflicts;
  }
  std::vector<int> place(arcs_.size());
  for (const Arc& arc : arcs_) place[arc.back] = index(arc);
  for (Arc& arc : arcs_) arc.back = place[arc.back ^ 1];

  if (n <= kMostVariablesInTable) {
    table_.assign(n * n, -1);
    for (int x = 0; x < n; ++x)
      for (const Arc& arc : arcs(x)) table_[x * n + arc.to] = index(arc);
  } else {
    by_target_.resize(arcs_.size());
    next = starts_;
    for (const Arc& arc : arcs_) by_target_[next[arc.to]++] = arc.back;
  }
}

int Graph::look_up(int x, int y) const {
  const std::span own(by_target_.data() + starts_[x], degree(x));
  const auto found = std::ranges::lower_bound(own, y, {}, [&](int a) { return arcs_[a].to; });
  return found != own.end() && arcs_[*found].to == y ? *found : -1;
}

}  // namespace maxrpc
