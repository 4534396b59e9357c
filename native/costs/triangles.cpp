#include "costs/triangles.hpp"

namespace maxrpc {

Triangles::Triangles(Store& store, std::span<const int> variables, CostSnapshot snapshot,
                     std::size_t most_bytes)
    : store_(store), in_the_store_(variables), first_bound_(snapshot.bound) {
  shift_ = highest(kMostAtFirst) - 1 - highest(Word(snapshot.too_dear));
  too_dear_ = Number(shrunk(snapshot.too_dear));
  for (std::size_t i = 0; i < variables.size(); ++i) {
    Variable& own = variables_.emplace_back(Variable{std::move(snapshot.positions[i])});
    for (Value cost : snapshot.unary[i]) own.costs.push_back(shrunk(cost));
    own.is_live.resize((own.positions.size() + Vector::kLanes - 1) / Vector::kLanes);
  }
  std::vector<double> weights;
  for (const auto& [i, j, costs] : snapshot.pairs) {
    variables_[i].pairs.push_back(int(pairs_.size()));
    variables_[j].pairs.push_back(int(pairs_.size()));
    const Pair& pair = pairs_.emplace_back(Pair{i, j, tables_.size()});
    tables_.resize(tables_.size() + vectors(pair));
    const int columns = int(variables_[j].positions.size());
    for (int cell = 0; cell < int(costs.size()); ++cell)
      at(&tables_[pair.start + cell / columns * width(j)], cell % columns) =
          Number(shrunk(costs[cell]));
    weights.push_back(std::accumulate(costs.begin(), costs.end(), 0.0) / double(costs.size()));
    store.spend(2 * costs.size());
  }
  find_triangles(weights, most_bytes);
}

void Triangles::find_triangles(std::span<const double> weights, std::size_t most_bytes) {
  std::vector<std::pair<double, Triangle>> found;
  std::vector<int> to(variables_.size(), -1);
  const std::size_t most_found = most_bytes / sizeof(found[0]) / 4;
  for (int i = 0; i < int(variables_.size()) && found.size() < most_found; ++i) {
    const std::vector<int>& own = variables_[i].pairs;
    for (int ik : own) to[pairs_[ik].second] = pairs_[ik].first == i ? ik : -1;
    for (int ij : own) {
      const int j = pairs_[ij].second;
      store_.spend(variables_[j].pairs.size());
      for (int jk : variables_[j].pairs)
        if (const int ik = to[pairs_[jk].second]; j != i && pairs_[jk].first == j && ik >= 0)
          found.push_back({std::min({weights[ij], weights[ik], weights[jk]}), {{ij, ik, jk}, {}}});
    }
    for (int ik : own) to[pairs_[ik].second] = -1;
  }
  std::ranges::stable_sort(found, std::greater{}, [](const auto& own) { return own.first; });
  std::size_t length = 0;
  for (auto& [weight, triangle] : found) {
    if (length * sizeof(Vector) > most_bytes) break;
    for (int side = 0; side < 3; ++side)
      triangle.messages[side] =
          std::exchange(length, length + vectors(pairs_[triangle.pairs[side]]));
    triangles_.push_back(triangle);
  }
  std::ranges::sort(triangles_, {},
                    [](const Triangle& own) { return std::pair(own.pairs[0], own.pairs[1]); });
  messages_.resize(length);
  store_.spend(16 * found.size() + 4 * length);
}

void Triangles::turn_to_the_node() {
  for (std::size_t i = 0; Variable& own : variables_) {
    own.live.clear();
    for (int a = 0; a < int(own.positions.size()); ++a) {
      const bool is_left = store_.domains().contains(in_the_store_[i], own.positions[a]);
      at(own.is_live.data(), a) = -is_left;
      if (is_left) own.live.push_back(a);
    }
    store_.spend(4 + own.positions.size());
    ++i;
  }
  is_sound_ = false;
}

Value Triangles::bound() const {
  if (!is_sound_) return first_bound_;
  const Value gain = std::clamp<Value>(settled_, 0, too_dear_);
  return first_bound_ + (shift_ < 0 ? gain << -shift_ : gain >> shift_);
}

bool Triangles::sweep(Value most) {
  for (const Triangle& triangle : triangles_) {
    if (Vector::any(is_over_.lanes)) break;
    for (int side = 0; side < 3; ++side) take_back(triangle, side);
    find_least_sums(triangle);
    for (int side = 0; side < 3; ++side) hand_out(triangle, side);
  }
  const Value room = shrunk(most - first_bound_ + 1) + (shift_ < 0);  // What is too dear.
  for (int i = 0; i < int(variables_.size()) && !Vector::any(is_over_.lanes); ++i) {
    collect(i);
    if (is_sound_ && !remove_the_dear(i, room - 1 - settled_)) return false;
    share_out(i);
  }
  is_sound_ = !Vector::any(is_over_.lanes);
  if (!is_sound_) triangles_.clear();
  return !is_sound_ || settled_ < room;
}

// What the table would be without the triangle's message. One side masks the values of k.
void Triangles::take_back(const Triangle& triangle, int side) {
  const Pair& pair = pairs_[triangle.pairs[side]];
  const int w = width(pair.second);
  const Vector *table = &tables_[pair.start], *message = &messages_[triangle.messages[side]];
  const Vector* is_live = variables_[pair.second].is_live.data();
  inputs_[side].resize(std::max(inputs_[side].size(), vectors(pair)));
  least_[side].resize(inputs_[side].size());
  Vector *input = inputs_[side].data(), *least = least_[side].data();
  for (int a : variables_[pair.first].live)
    for (int v = 0, cell = a * w; v < w; ++v, ++cell) {
      const Lanes own = table[cell].lanes - message[cell].lanes;
      input[cell].lanes = side != 1 ? own : is_live[v].lanes ? own : Vector::all(kGone);
      least[cell].lanes = Vector::all(3 * too_dear_);
    }
}

// For each pair of values, the least that the three tables add up to.
void Triangles::find_least_sums(const Triangle& triangle) {
  const Pair& ij = pairs_[triangle.pairs[0]];
  const int of_j = width(ij.second), w = width(pairs_[triangle.pairs[1]].second);
  const std::vector<int>&as = variables_[ij.first].live, &bs = variables_[ij.second].live;
  for (int a : as) {
    const Vector *pair_costs = &inputs_[0][a * of_j], *ik = &inputs_[1][a * w];
    Vector *least_ij = &least_[0][a * of_j], *least_ik = &least_[1][a * w];
    for (int b : bs) {
      const Vector* jk = &inputs_[2][b * w];
      Vector* least_jk = &least_[2][b * w];
      const Lanes own = Vector::all(at(pair_costs, b));
      Lanes least = Vector::all(3 * too_dear_);
      for (int v = 0; v < w; ++v) {
        const Lanes sum = own + ik[v].lanes + jk[v].lanes;
        least = Vector::min(least, sum);
        least_ik[v].lanes = Vector::min(least_ik[v].lanes, sum);
        least_jk[v].lanes = Vector::min(least_jk[v].lanes, sum);
      }
      at(least_ij, b) = Vector::least(least);
    }
  }
  store_.spend(40 + as.size() * bs.size() * (w + 2) / 2 + 3 * (as.size() + bs.size()) * w);
}

// Each table gets a third of those sums, rounded down. The triangle keeps the rest.
void Triangles::hand_out(const Triangle& triangle, int side) {
  const Pair& pair = pairs_[triangle.pairs[side]];
  const int w = width(pair.second);
  Vector *table = &tables_[pair.start], *message = &messages_[triangle.messages[side]];
  const Vector *is_live = variables_[pair.second].is_live.data(), *least = least_[side].data();
  Lanes is_over{};
  for (int a : variables_[pair.first].live)
    for (int v = 0, cell = a * w; v < w; ++v, ++cell) {
      const Lanes third = (least[cell].lanes + 2 * (least[cell].lanes < 0)) / 3;
      const Lanes change = (third - table[cell].lanes) & is_live[v].lanes;
      const Lanes cost = table[cell].lanes += change, given = message[cell].lanes += change;
      is_over |= (Vector::min(cost, given) < -kMost) | (given > kMost);
    }
  is_over_.lanes |= is_over;
}

// Projects each of its tables onto a variable, and the least of that onto the bound.
void Triangles::collect(int i) {
  Variable& own = variables_[i];
  for (int p : own.pairs) {
    const Pair& pair = pairs_[p];
    const int w = width(pair.second);
    const Vector* is_live = variables_[pair.second].is_live.data();
    row_.assign(width(i), {Vector::all(kGone)});
    for (int a : variables_[pair.first].live) {
      const Vector* costs = &tables_[pair.start + a * w];
      Lanes least = Vector::all(kGone);
      for (int v = 0; v < w; ++v) {
        Lanes& lowest = pair.first == i ? least : row_[v].lanes;
        lowest = Vector::min(lowest, is_live[v].lanes ? costs[v].lanes : Vector::all(kGone));
      }
      if (pair.first == i) at(row_.data(), a) = Vector::least(least);
    }
    for (int v = 0; v < width(i); ++v) row_[v].lanes = -row_[v].lanes & own.is_live[v].lanes;
    add_row(pair, i);
  }
  Value least = kInfinity;
  for (int a : own.live) least = std::min(least, own.costs[a]);
  for (Value& cost : own.costs) cost -= least;
  settled_ += least;
}

void Triangles::share_out(int i) {
  Variable& own = variables_[i];
  row_.assign(width(i), Vector{});
  for (int a : own.live)
    at(row_.data(), a) =
        Number(std::min<Value>(own.costs[a] / Value(own.pairs.size() + 1), too_dear_));
  for (int p : own.pairs) add_row(pairs_[p], i);
}

// Moves `row_` from a variable's values to a table, also to the cells of values that have gone.
void Triangles::add_row(const Pair& pair, int i) {
  const int w = width(pair.second), rows = int(variables_[pair.first].positions.size());
  Lanes is_over{};
  for (int a = 0; a < rows; ++a)
    for (int v = 0; v < w; ++v) {
      Lanes& costs = tables_[pair.start + a * w + v].lanes;
      costs += pair.first == i ? Vector::all(at(row_.data(), a)) : row_[v].lanes;
      is_over |= (costs < -kMost) | (costs > kMost);
    }
  is_over_.lanes |= is_over;
  for (int a : variables_[i].live) variables_[i].costs[a] -= at(row_.data(), a);
  store_.spend(16 + 2 * rows * (w + 1));
}

bool Triangles::remove_the_dear(int i, Value slack) {
  Variable& own = variables_[i];
  if (slack < 0) return false;
  bool holds = true;
  std::erase_if(own.live, [&](int a) {
    if (own.costs[a] <= slack) return false;
    at(own.is_live.data(), a) = 0;
    holds = holds && store_.remove(in_the_store_[i], own.positions[a] >> 6, bit(own.positions[a]));
    return true;
  });
  return holds;
}

}  // namespace maxrpc
