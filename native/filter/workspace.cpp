#include "filter/workspace.hpp"

namespace maxrpc::relaxations {
namespace {

constexpr double kEdgeBytes = 200;  // As in Python's `Workspace`.
// Python has to follow each step, and keeps it.
constexpr double kEffortOfAStep = 10, kEffortOfACut = 80;

}  // namespace

Workspace::Workspace(int variables, int most_to_list, std::size_t most_cells)
    : most_cells_in_a_grid(most_cells),
      most_to_list_(most_to_list),
      subsets_(variables),
      borders_(variables) {}

bool Workspace::are_listed(std::span<const int> scope) const {
  return std::ranges::all_of(scope, [&](int x) { return is_listed(x); });
}

double Workspace::combinations(std::span<const int> scope) const {
  double product = 1;
  for (int x : scope) product = std::min(1e100, product * live(x).size);
  return product;
}

void Workspace::load(int x, const Subset* subset, Borders borders) {
  subsets_[x] = subset;
  borders_[x] = std::move(borders);
}

void Workspace::keep(int x, const Bits& positions) {
  const Bits& before = live(x).live;
  if (std::ranges::equal(before, positions, [](Word own, Word kept) { return !(own & ~kept); }))
    return;
  Bits after = before;
  std::ranges::transform(after, positions, after.begin(), std::bit_and{});
  subsets_[x] = catalogue.subset(&column(x), after);
  steps.push_back({x, owner, subsets_[x], {}});
  if (!live(x).size) throw WipeOut{};
  spend(kEffortOfAStep + double(after.size()) / 2);
}

void Workspace::keep(int x, const Flags& of_live_values) {
  if (std::ranges::count(of_live_values, 0)) keep(x, live(x).select(of_live_values));
}

void Workspace::restrict(int x, const Borders& wanted) {
  if (is_listed(x)) {
    Bits kept(live(x).width());
    live(x).each([&](int a) {
      const auto passed = std::ranges::upper_bound(wanted, column(x).keys[a]) - wanted.begin();
      kept[a >> 6] |= Word(passed % 2) << (a & 63);
    });
    spend(live(x).size / 50.0);
    return keep(x, kept);
  }
  Borders kept = intersection(borders_[x], wanted);
  if (kept == borders_[x]) return;
  steps.push_back({x, owner, nullptr, borders_[x] = std::move(kept)});
  if (borders_[x].empty()) throw WipeOut{};
  if (count_of(borders_[x]) <= most_to_list_)
    subsets_[x] = catalogue.whole(catalogue.column_of_runs(borders_[x]));
  spend(kEffortOfACut + 4 * double(borders_[x].size()));
}

void Workspace::fail() {
  steps.push_back({-1, owner, nullptr, {}});
  throw WipeOut{};
}

double Workspace::pair_effort(int x, int y) const {
  if (!is_listed(x) || !is_listed(y)) return 1e100;
  return 40 + double(column(x).size()) * column(y).size() / 150;
}

int Workspace::relation(int x, int y, const Flags& allowed) {
  spend(pair_effort(x, y));
  if (std::ranges::find(allowed, 0) == allowed.end()) return kNoRelation;
  Matrix matrix(column(x).size(), column(y).size());
  auto flag = allowed.begin();
  const Bits& columns = live(y).live;
  live(x).each([&](int a) {
    for (int w = 0; w < matrix.width(); ++w) {
      Word word = 0;
      for (int b : Members{columns[w]}) word |= Word(*flag++) << b;
      matrix.row(a)[w] = word;
    }
  });
  return relation(x, y, std::move(matrix));
}

// Dead values conflict with nothing, which keeps the kernel's conflict counts low.
int Workspace::relation(int x, int y, Matrix allowed) {
  Word forbidden = 0;
  for (int a = 0; a < allowed.rows; ++a)
    for (int w = 0; w < allowed.width(); ++w) {
      const Word own = live(x).contains(a) ? live(y).live[w] & ~allowed.row(a)[w] : 0;
      allowed.row(a)[w] = full_word(allowed.columns, w) ^ own;
      forbidden |= own;
    }
  if (!forbidden) return kNoRelation;
  Key key(allowed.words.begin(), allowed.words.end());
  key.push_back(allowed.columns);
  return relation_indices_.of(key, [&] {
    relations.push_back(std::move(allowed));
    return int(relations.size()) - 1;
  });
}

bool Workspace::implies(int relation, Link link) const {
  const Matrix &own = relations[relation], &other = relations[link.relation];
  const auto is_within = [](Word allowed, Word wider) { return !(allowed & ~wider); };
  return relation == link.relation || std::ranges::equal(own.words, other.words, is_within);
}

bool Workspace::affords(std::int64_t edges, int relation) {
  if (relation == kNoRelation) return false;
  const Matrix& matrix = relations[relation];
  const double bytes = double(edges) * kEdgeBytes + 3.0 * matrix.rows * ((matrix.columns + 7) / 8);
  if (bytes > bytes_left) return false;
  bytes_left -= bytes;
  spend(double(edges));
  return true;
}

void Workspace::link(int x, int y, int relation) {
  if (affords(1, relation)) links.push_back({x, y, relation});
}

}  // namespace maxrpc::relaxations
