// With forbidden rows, a value or a pair goes when every way to complete it is forbidden.
#include "filter/table.hpp"

#include <limits>
#include <numeric>

namespace maxrpc::relaxations {
namespace {

constexpr Value kStar = std::numeric_limits<Value>::min();
constexpr std::size_t kMostRowsFromStars = 1 << 16;

// They are -1 for the cells that the domain lacks.
const std::vector<int>& positions(Workspace& work, const Numbers& cells, const Column& column) {
  return work.remembered({address(&cells), address(&column)}, {}, [&] {
    std::vector<int> own = column.positions_of(cells);
    for (std::size_t row = 0; row < cells.size(); ++row)
      if (cells[row] == kStar) own[row] = column.size();
    return own;
  });
}

}  // namespace

Matrix Rows::pairs(const Column& xs, const Column& ys) const {
  Matrix listed(xs.size(), ys.size());
  Bits with_all(listed.width());
  const std::vector<int> as = xs.positions_of(columns[0]), bs = ys.positions_of(columns[1]);
  for (std::size_t i = 0; i < size(); ++i) {
    Word* row = columns[0][i] == kStar ? with_all.data() : as[i] < 0 ? nullptr : listed.row(as[i]);
    if (row && columns[1][i] == kStar) std::fill_n(row, listed.width(), ~Word{0});
    if (row && bs[i] >= 0) row[bs[i] >> 6] |= bit(bs[i]);
  }
  for (int a = 0; a < listed.rows; ++a)
    for (int w = 0; w < listed.width(); ++w)
      listed.row(a)[w] = (listed.row(a)[w] | with_all[w]) & full_word(ys.size(), w);
  return listed;
}

Table::Selection Table::valid(Workspace& work) const {
  work.spend(double(scope.size()) * (30 + double(rows_->size()) / 60));
  std::vector<std::uint32_t> rows(rows_->size());
  std::iota(rows.begin(), rows.end(), 0);
  for (std::size_t i = 0; i < scope.size(); ++i) {
    if (!work.is_listed(scope[i])) continue;
    const Subset& live = work.live(scope[i]);
    const std::vector<int>& own = positions(work, rows_->columns[i], *live.column);
    std::erase_if(rows, [&](std::uint32_t row) {
      return own[row] < 0 || (own[row] < live.column->size() && !live.contains(own[row]));
    });
  }
  Selection selection{std::vector<std::vector<int>>(scope.size()), rows.size()};
  for (std::size_t i = 0; i < scope.size(); ++i) {
    if (!work.is_listed(scope[i])) continue;
    const std::vector<int>& own = positions(work, rows_->columns[i], work.column(scope[i]));
    selection.columns[i].resize(rows.size());
    std::ranges::transform(rows, selection.columns[i].begin(), [&](auto row) { return own[row]; });
  }
  return selection;
}

// The distinct forbidden tuples of live positions, or some of them if stars are many.
Table::Selection Table::forbidden(Workspace& work, std::size_t projected_on) const {
  const Selection starred = valid(work);
  std::vector<std::vector<int>> rows(starred.size);
  for (const auto& column : starred.columns)
    for (std::size_t row = 0; row < starred.size; ++row) rows[row].push_back(column[row]);
  for (std::size_t i = 0; i < scope.size(); ++i) {
    const Subset& live = work.live(scope[i]);
    const auto has_no_star = [&](const auto& row) { return row[i] < live.column->size(); };
    const auto stars = std::stable_partition(rows.begin(), rows.end(), has_no_star);
    std::vector<std::vector<int>> spread(stars, rows.end());
    rows.resize(rows.size() - spread.size());
    spread.resize(std::min(spread.size(), kMostRowsFromStars / live.size));
    for (const auto& row : spread) live.each([&](int a) { rows.emplace_back(row)[i] = a; });
  }
  const double cells = double(rows.size() * scope.size());
  work.spend(cells / 20);
  std::vector<int> by_size = scope;
  std::ranges::sort(by_size, {}, [&](int x) { return work.live(x).size; });
  by_size.resize(scope.size() - std::min(projected_on, scope.size()));
  if (double(rows.size()) < work.combinations(by_size)) rows.clear();
  if (!rows.empty()) work.spend(cells / 5);
  std::ranges::sort(rows);
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  Selection selection{std::vector<std::vector<int>>(scope.size()), rows.size()};
  for (const auto& row : rows)
    for (std::size_t i = 0; i < scope.size(); ++i) selection.columns[i].push_back(row[i]);
  return selection;
}

// Of values in columns i and j, which may be the same.
double Table::completions(const Workspace& work, int i, int j) const {
  std::vector<int> others = scope;
  std::erase_if(others, [&](int x) { return x == scope[i] || x == scope[j]; });
  return work.combinations(others);
}

bool Table::narrow(Workspace& work) const {
  if (allows_) cut_ranges(work);
  if (!allows_ && !work.are_listed(scope)) return false;
  const auto& kept = work.remembered({address(rows_.get()), allows_}, scope,
                                     [&] { return project_on_columns(work); });
  for (std::size_t i = 0; i < scope.size(); ++i)
    if (!kept[i].empty()) work.keep(scope[i], kept[i]);
  return true;
}

void Table::cut_ranges(Workspace& work) const {
  for (std::size_t i = 0; i < scope.size(); ++i) {
    if (work.is_listed(scope[i])) continue;
    const Numbers& cells = rows_->columns[i];
    const auto& members = work.remembered({address(&cells)}, {}, [&]() -> std::optional<Borders> {
      work.spend(double(cells.size()));
      const auto is_too_large = [](Value cell) { return cell == kStar || cell >= kInfinity; };
      if (std::ranges::any_of(cells, is_too_large)) return {};
      return borders_of(cells);
    });
    if (members) work.restrict(scope[i], *members);
  }
}

// A mask is empty if it tells nothing.
std::vector<Bits> Table::project_on_columns(Workspace& work) const {
  const Selection rows = allows_ ? valid(work) : forbidden(work, 1);
  std::vector<Bits> kept(scope.size());
  for (int i = 0; i < int(scope.size()); ++i) {
    if (!work.is_listed(scope[i]) || (!allows_ && !rows.size)) continue;
    const Subset& live = work.live(scope[i]);
    std::vector<std::uint32_t> counts(live.column->size() + 1);
    for (int a : rows.columns[i]) ++counts[a];
    if (counts.back()) continue;
    const double needed = allows_ ? 0 : completions(work, i, i);
    kept[i].resize(live.width());
    live.each([&](int a) {
      if (allows_ ? counts[a] > 0 : counts[a] < needed) kept[i][a >> 6] |= bit(a);
    });
  }
  return kept;
}

void Table::link(Workspace& work) const {
  if (!allows_ && !work.are_listed(scope)) return;
  const auto& links = work.remembered({address(rows_.get()), allows_}, scope,
                                      [&] { return project_on_pairs(work); });
  for (const auto [i, j, relation] : links) work.link(scope[i], scope[j], relation);
}

// The links are between columns: those pairs that fit this relaxation's share of the effort.
std::vector<Link> Table::project_on_pairs(Workspace& work) const {
  const Selection rows = allows_ ? valid(work) : forbidden(work, 2);
  std::vector<int> free;
  for (int i = 0; rows.size && i < int(scope.size()); ++i)
    if (work.is_listed(scope[i]) && !work.is_fixed(scope[i])) free.push_back(i);
  std::vector<Link> links;
  double left = work.share + double(rows.size) / 4;
  for (auto i = free.begin(); i != free.end(); ++i)
    for (int j : std::span(i + 1, free.end())) {
      const double effort = work.pair_effort(scope[*i], scope[j]) + double(rows.size) / 100;
      if (effort > left && left < 100) return links;
      if (effort > left) continue;
      left -= effort;
      work.spend(effort);
      const int relation = project(work, rows, *i, j);
      if (relation != kNoRelation) links.push_back({*i, j, relation});
    }
  return links;
}

int Table::project(Workspace& work, const Selection& rows, int i, int j) const {
  const int x = scope[i], y = scope[j];
  const std::size_t height = work.column(x).size(), width = work.column(y).size();
  const double needed = allows_ ? 0 : completions(work, i, j);
  if (needed > double(rows.size)) return kNoRelation;
  std::vector<std::uint32_t> counts((height + 1) * (width + 1));
  const auto count = [&](std::size_t a, std::size_t b) -> auto& {
    return counts[a * (width + 1) + b];
  };
  for (std::size_t row = 0; row < rows.size; ++row)
    ++count(rows.columns[i][row], rows.columns[j][row]);
  Matrix allowed{int(height), int(width)};
  work.live(x).each([&](int a) {
    work.live(y).each([&](int b) {
      const auto matches = count(a, b) | count(a, width) | count(height, b) | count(height, width);
      allowed.row(a)[b >> 6] |= Word{allows_ ? matches > 0 : matches < needed} << (b & 63);
    });
  });
  return work.relation(x, y, std::move(allowed));
}

}  // namespace maxrpc::relaxations
