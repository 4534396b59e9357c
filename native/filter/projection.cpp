#include "filter/projection.hpp"

namespace maxrpc::relaxations {
namespace {

constexpr std::size_t kMostAxes = 16;
constexpr double kEffortWorthSaving = 1000;
constexpr double kSurchargeForAsking = 3;  // Python is that much slower than its share allows for.

}  // namespace

std::vector<Flags> project_on_axes(const Workspace& work, std::span<const int> scope, Flags grid) {
  std::vector<Flags> kept;
  for (int x : scope) {
    const std::size_t size = work.live(x).size;
    kept.push_back(folded(grid, size, 1));
    grid = folded(grid, 1, grid.size() / size);
  }
  return kept;
}

bool Projection::narrow(Workspace& work) const {
  if (!is_small(work)) return narrow_by_fallbacks(work);
  if (effort(work) > kEffortWorthSaving) {
    // While the fallbacks make progress, this relaxation is woken again and the grid can wait.
    const std::size_t steps = work.steps.size();
    narrow_by_fallbacks(work);
    if (work.steps.size() > steps) return true;
  }
  const auto& kept = work.remembered({judge_.identity}, scope,
                                     [&] { return project_on_axes(work, scope, grid(work)); });
  for (std::size_t axis = 0; axis < scope.size(); ++axis) work.keep(scope[axis], kept[axis]);
  return true;
}

bool Projection::narrow_by_fallbacks(Workspace& work) const {
  bool has_tried = false;
  for (const auto& relaxation : fallbacks_) has_tried |= relaxation->narrow(work);
  return has_tried;
}

void Projection::link(Workspace& work) const {
  if (!is_small(work)) {
    for (const auto& relaxation : fallbacks_) relaxation->link(work);
    return;
  }
  const auto& links =
      work.remembered({judge_.identity}, scope, [&] { return project_on_pairs(work); });
  for (const auto [i, j, relation] : links) work.link(scope[i], scope[j], relation);
}

// The links are between axes. Each fold makes the grid smaller for all the pairs that follow.
std::vector<Link> Projection::project_on_pairs(Workspace& work) const {
  std::vector<int> free;
  for (int axis = 0; axis < int(scope.size()); ++axis)
    if (!work.is_fixed(scope[axis])) free.push_back(axis);
  if (free.size() < 2) return {};
  std::vector<Link> links;
  Flags from_i = grid(work);
  for (auto i = free.begin(); i != free.end(); ++i) {
    const int x = scope[*i];
    const std::size_t rows = work.live(x).size;
    Flags from_j = from_i;  // It has the axis of x, and then those from j on.
    for (int j : std::span(i + 1, free.end())) {
      const int y = scope[j];
      const std::size_t columns = work.live(y).size;
      if (work.pair_effort(x, y) <= work.share)
        links.push_back({*i, j, work.relation(x, y, folded(from_j, rows * columns, 1))});
      from_j = folded(from_j, rows, from_j.size() / rows / columns);
    }
    from_i = folded(from_i, 1, from_i.size() / rows);
  }
  return links;
}

bool Projection::is_small(const Workspace& work) const {
  if (scope.size() <= 2 || scope.size() > kMostAxes || !work.are_listed(scope)) return false;
  // A wide scope changes often, and each change means another grid.
  const std::size_t most = work.most_cells_in_a_grid / (scope.size() > 4 ? 16 : 1);
  return work.combinations(scope) <= double(most) && effort(work) <= work.share;
}

double Projection::effort(const Workspace& work) const {
  return work.combinations(scope) * (judge_.effort + 0.003 * double(scope.size()));
}

Flags Projection::grid(Workspace& work) const {
  const double own_effort = 40 * double(scope.size()) + effort(work);
  work.spend(own_effort);
  if (judge_.shape) {
    std::vector<Numbers> keys;
    for (int x : scope) keys.push_back(work.live(x).keys());
    return truths_of(judge_.shape->expression, {keys.begin(), keys.end()}, work.clock).allowed;
  }
  work.spend(kSurchargeForAsking * own_effort);
  std::vector<std::vector<int>> positions;
  for (int x : scope) positions.push_back(work.live(x).positions());
  Flags allowed = work.ask(positions);
  require(double(allowed.size()) == work.combinations(scope), "a grid has the wrong size");
  for (char& flag : allowed) flag = flag != 0;
  return allowed;
}

}  // namespace maxrpc::relaxations
