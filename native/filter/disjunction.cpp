#include "filter/disjunction.hpp"

#include <set>

#include "filter/tabulation.hpp"

namespace maxrpc::relaxations {
namespace {

constexpr double kMostCellsInAnAtom = 1 << 20;

// What holds if a case does.
struct Outlook {
  struct Pair {
    int x, y;
    const Relation* relation;
  };

  std::vector<std::pair<int, const Subset*>> subsets;
  std::vector<Pair> pairs;

  // Null if it says nothing about x.
  const Subset* find(int x) const {
    const auto found = std::ranges::find(subsets, x, [](auto own) { return own.first; });
    return found == subsets.end() ? nullptr : found->second;
  }
  const Subset* of(const Workspace& work, int x) const { return find(x) ? find(x) : &work.live(x); }

  void set(int x, const Subset* subset) {
    for (auto& [variable, own] : subsets)
      if (variable == x) return void(own = subset);
    subsets.emplace_back(x, subset);
  }
};

const Subset* revised(Workspace& work, const Shape& shape, const Subset* xs) {
  return work.remembered({address(&shape), address(xs)}, {}, [&] {
    const Numbers keys = xs->keys();
    work.spend(xs->size / 50.0);
    const Flags allowed = truths_of(shape.expression, {keys}, work.clock).allowed;
    return work.catalogue.subset(xs->column, xs->select(allowed));
  });
}

// There is none if the domains are too large.
const std::optional<Relation>& relation_of(Workspace& work, const Shape& shape, const Column& xs,
                                           const Column& ys) {
  const auto make = [&]() -> std::optional<Relation> {
    const double cells = double(xs.size()) * ys.size(), effort = 60 + cells * shape.effort;
    if (cells > kMostCellsInAnAtom || effort > work.share || cells > work.bytes_left) return {};
    work.spend(effort);
    work.bytes_left -= cells;
    Matrix allowed(xs.size(), ys.size());
    tabulate(shape.expression, xs.keys, ys.keys, allowed.row(0), sizeof(Word) * allowed.width(),
             work.clock);
    return Relation(std::move(allowed));
  };
  return work.remembered({address(&shape), address(&xs), address(&ys)}, {}, make);
}

const Subset* supported(Workspace& work, const Matrix& rows, const Subset& xs, const Subset& ys) {
  Bits kept(xs.width());
  xs.each([&](int a) {
    kept[a >> 6] |= Word{meet(rows.row(a), ys.live.data(), ys.width())} << (a & 63);
  });
  return work.catalogue.subset(xs.column, kept);
}

// Revises each atom once. Atoms on very large domains are passed over.
bool assume(Workspace& work, const Disjunction::Case& atoms, Outlook& outlook) {
  for (const auto& [shape, x, y] : atoms) {
    work.spend(3);
    if (!work.is_listed(x) || !work.is_listed(y)) continue;
    const Subset *xs = outlook.of(work, x), *ys = outlook.of(work, y);
    if (x == y) {
      outlook.set(x, revised(work, *shape, xs));
    } else if (const auto& relation = relation_of(work, *shape, *xs->column, *ys->column)) {
      const auto [of_x, of_y] =
          work.remembered({address(shape), address(xs), address(ys)}, {}, [&] {
            work.spend(6 + xs->column->size() / 4.0);
            return std::pair(supported(work, relation->matrix[0], *xs, *ys),
                             supported(work, relation->matrix[1], *ys, *xs));
          });
      outlook.set(x, of_x);
      outlook.set(y, of_y);
      outlook.pairs.push_back({x, y, &*relation});
    }
    if (!outlook.of(work, x)->size) return false;
  }
  return true;
}

std::vector<Outlook> possible(Workspace& work, std::span<const Disjunction::Case> cases) {
  std::vector<Outlook> outlooks;
  outlooks.reserve(cases.size());
  for (const auto& atoms : cases) {
    outlooks.emplace_back().subsets.reserve(atoms.size() + 1);
    if (!assume(work, atoms, outlooks.back())) outlooks.pop_back();
  }
  return outlooks;
}

int union_of(Workspace& work, std::span<const Outlook> outlooks, int x, int y) {
  Matrix allowed(work.column(x).size(), work.column(y).size());
  for (const Outlook& outlook : outlooks) {
    const Matrix* rows = nullptr;
    for (const auto& [first, second, relation] : outlook.pairs)
      if (std::minmax(first, second) == std::minmax(x, y)) rows = &relation->matrix[first == y];
    const Subset &xs = *outlook.of(work, x), &ys = *outlook.of(work, y);
    work.spend(3 + xs.size / 6.0);
    xs.each([&](int a) {
      for (int w = 0; w < ys.width(); ++w)
        allowed.row(a)[w] |= ys.live[w] & (rows ? rows->row(a)[w] : ~Word{0});
    });
  }
  work.spend(10 + allowed.rows / 2.0);
  return work.relation(x, y, std::move(allowed));
}

}  // namespace

Disjunction::Disjunction(std::vector<Case> cases) : cases_(std::move(cases)) {
  for (const Case& atoms : cases_)
    for (const Atom& atom : atoms) scope.insert(scope.end(), {atom.x, atom.y});
  remove_repeats_from_scope();
}

bool Disjunction::narrow(Workspace& work) const {
  const std::vector<Outlook> outlooks = possible(work, cases_);
  if (outlooks.empty()) work.fail();
  for (const auto& [x, in_the_first] : outlooks[0].subsets) {
    const auto is_silent = [x = x](const Outlook& outlook) { return !outlook.find(x); };
    if (in_the_first == &work.live(x) || std::ranges::any_of(outlooks, is_silent)) continue;
    Bits kept(in_the_first->width());
    for (const Outlook& outlook : outlooks)
      std::ranges::transform(kept, outlook.find(x)->live, kept.begin(), std::bit_or{});
    work.keep(x, kept);
  }
  return true;
}

// A pair is constrained only if every case says something about one of the two.
void Disjunction::link(Workspace& work) const {
  const std::vector<Outlook> outlooks = possible(work, cases_);
  if (outlooks.empty()) return;
  const double stop = work.effort_left - work.share;
  std::set<std::pair<int, int>> done;
  for (const auto& [x, in_the_first] : outlooks[0].subsets) {
    std::vector<const Outlook*> silent;
    for (const Outlook& outlook : outlooks)
      if (!outlook.find(x)) silent.push_back(&outlook);
    std::vector<int> partners = silent.empty() ? scope : std::vector<int>{};
    if (!silent.empty())
      for (const auto& own : silent[0]->subsets) partners.push_back(own.first);
    for (int y : partners) {
      if (work.effort_left < stop) return;
      work.spend(1);
      if (x == y || done.contains({y, x}) || work.is_fixed(x) || work.is_fixed(y)) continue;
      if (work.pair_effort(x, y) >= work.share ||
          !std::ranges::all_of(silent, [&](const Outlook* own) { return own->find(y); }))
        continue;
      done.emplace(x, y);
      work.link(x, y, union_of(work, outlooks, x, y));
    }
  }
}

}  // namespace maxrpc::relaxations
