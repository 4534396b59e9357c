// Tables of allowed or forbidden tuples.
#include "engine/catalogue.hpp"
#include "propagators/table_reason.hpp"
#include "propagators/table_rows.hpp"

namespace maxrpc {
namespace {

struct TableArguments {
  std::span<const Value> cells;
  std::vector<const ValueList*> columns;
  std::vector<const void*> key;  // The same for tables that can share what is made of them.
};

TableArguments read_table(Arguments& in, const std::vector<int>& scope) {
  TableArguments table{in.block(), {}, {}};
  require(!scope.empty() && table.cells.size() % scope.size() == 0,
          "a table does not fit its scope");
  for (int x : scope) table.columns.push_back(&in.store.list(x));
  table.key.assign(table.columns.begin(), table.columns.end());
  table.key.push_back(table.cells.data());
  return table;
}

// Compact-table: keeps the set of the rows whose values are all left. The variables are distinct.
class CompactTable : public Propagator {
 public:
  Strength strength(const Store&) const override { return Strength::domain; }

 protected:
  explicit CompactTable(Arguments& in) : Propagator(Cost::linear) {
    const TableArguments table = read_table(in, watch(in.listed_variables(), Event::domain));
    sets_ = in.shared(table.key,
                      [&] { return std::make_shared<const RowSets>(table.cells, table.columns); });
    for (int w = 0; w < sets_->width; ++w) {
      valid_.push_back(full_word(sets_->rows, w));
      live_words_.push_back(w);
    }
    live_count_ = sets_->width;
    mask_.resize(sets_->width);
    for (const ValueList* list : table.columns) {
      sizes_.push_back(list->size());
      seen_starts_.push_back(seen_.size());
      for (int w = 0; w < words_for(list->size()); ++w) seen_.push_back(full_word(list->size(), w));
    }
  }

  std::span<const int> live_words() const { return {live_words_.data(), std::size_t(live_count_)}; }

  // There are none if there are too many. A column that matches two values has a star.
  ValidTuples valid_tuples(Linearisation& out) const {
    Store& store = out.store;
    std::size_t valid = 0;
    for (int w : live_words()) valid += count(valid_[w]);
    if (valid > kMostTuplesToLinearise || !out.can_afford(valid, valid * scope.size())) return {};
    std::vector<int> places(sets_->rows, -1);
    for (int place = 0; int w : live_words())
      for (int row : Members{valid_[w], w}) places[row] = place++;
    store.spend(sets_->rows);
    constexpr int kUnseen = -2;
    ValidTuples tuples(valid * scope.size(), kUnseen);
    for (std::size_t t = 0; t < scope.size(); ++t)
      store.domains().each(scope[t], [&](int a) {
        for (int w : live_words())
          for (int row : Members{valid_[w] & sets_->of(t, a)[w], w}) {
            int& cell = tuples[places[row] * scope.size() + t];
            cell = cell == kUnseen ? a : -1;
          }
        store.spend(live_count_);
      });
    return tuples;
  }

  // Returns how many columns had lost values. The last of them is then `changed_`.
  int drop_invalid_rows(Store& store) {
    const Domains& domains = store.domains();
    int changes = 0;
    for (std::size_t column = 0; column < scope.size(); ++column) {
      const Trailed<Word>* seen = &seen_[seen_starts_[column]];
      const int x = scope[column], size = domains.size(x), lost = sizes_[column] - size;
      if (!lost) continue;
      ++changes;
      changed_ = column;
      // Go through the values that went, or those that are left, whichever are fewer.
      const bool by_losses = lost < size && !sets_->has_stars[column];
      store.spend(std::uint64_t(by_losses ? lost : size) * live_count_ / 2);
      for (int r : live_words()) mask_[r] = 0;
      for (int w = 0; w < domains.width(x); ++w) {
        const Word now = domains.of(x)[w];
        for (int a : Members{by_losses ? seen[w] & ~now : now, w}) {
          const Word* rows = sets_->of(column, a);
          for (int r : live_words()) mask_[r] |= rows[r];
        }
      }
      intersect(store, by_losses ? ~Word{0} : 0);
      take_note(store, column);
    }
    return changes;
  }

  // The valid rows go with this column's domain as it is now.
  void take_note(Store& store, std::size_t column) {
    const int x = scope[column];
    if (sizes_[column] == store.domains().size(x)) return;
    store.set(sizes_[column], store.domains().size(x));
    for (int w = 0; w < store.domains().width(x); ++w)
      store.set(seen_[seen_starts_[column] + w], store.domains().of(x)[w]);
  }

  std::shared_ptr<const RowSets> sets_;
  std::vector<Trailed<Word>> valid_;
  std::vector<Trailed<int>> sizes_;  // Of the domains that `valid_` goes with.
  std::size_t changed_ = 0;

 private:
  void intersect(Store& store, Word flip) {
    int count = live_count_;
    for (int i = count - 1; i >= 0; --i) {
      const int r = live_words_[i];
      const Word rest = valid_[r] & (mask_[r] ^ flip);
      if (rest == valid_[r]) continue;
      store.set(valid_[r], rest);
      if (!rest) std::swap(live_words_[i], live_words_[--count]);
    }
    if (count != live_count_) store.set(live_count_, count);
  }

  std::vector<int> live_words_;  // Those of `valid_` that are not zero come first.
  Trailed<int> live_count_;
  std::vector<Trailed<Word>> seen_;  // Those domains, one after another.
  std::vector<std::size_t> seen_starts_;
  Bits mask_;
};

class Supports final : public CompactTable {
 public:
  explicit Supports(Arguments& in) : CompactTable(in), residues_(sets_->values) {
    is_idempotent = true;
    is_small_ = sets_->width == 1 &&
                std::ranges::all_of(scope, [&](int x) { return in.store.domains().width(x) == 1; });
  }

  void linearise(Linearisation& out) const override {
    if (ValidTuples tuples = valid_tuples(out); !tuples.empty())
      linearise_supports(out, scope, std::move(tuples));
  }

  Status propagate(Store& store) override {
    if (is_small_ && store.is_below_the_root()) return start_afresh(store);
    const int changes = drop_invalid_rows(store);
    if (live_words().empty()) return Status::failed;
    if (has_begun_ && !changes) return Status::consistent;
    // A column's losses take no support from its own values.
    const std::size_t safe = has_begun_ && changes == 1 ? changed_ : scope.size();
    if (!has_begun_) store.set(has_begun_, true);
    int open = 0;
    for (std::size_t column = 0; column < scope.size(); ++column) {
      if (store.is_fixed(scope[column])) continue;
      store.spend(sizes_[column]);
      const auto stays = [&](int a) { return is_supported(column, a); };
      if (column != safe && !store.keep_positions(scope[column], stays)) return Status::failed;
      take_note(store, column);
      open += !store.is_fixed(scope[column]);
    }
    return status(true, open <= 1);
  }

  bool explain(ExplanationContext& context) override {
    return TableReason(context, scope, *sets_).make_claims();
  }

 private:
  // With one word of rows, that is faster than keeping them up to date.
  Status start_afresh(Store& store) const {
    const Domains& domains = store.domains();
    Word valid = valid_[0];
    for (std::size_t t = 0; t < scope.size(); ++t) {
      const Word* rows = sets_->of(t, 0);
      Word matching = 0;
      for (int a : Members{*domains.of(scope[t])}) matching |= rows[a];
      valid &= matching;
    }
    if (!valid) return Status::failed;
    int open = 0;
    for (std::size_t t = 0; t < scope.size(); ++t) {
      const Word values = *domains.of(scope[t]), *rows = sets_->of(t, 0);
      if (std::has_single_bit(values)) continue;
      Word lost = 0;
      for (int a : Members{values}) lost |= Word{!(rows[a] & valid)} << a;
      if (lost && !store.remove(scope[t], 0, lost)) return Status::failed;
      open += !std::has_single_bit(values ^ lost);
    }
    return status(true, open <= 1);
  }

  bool is_supported(std::size_t column, int a) {
    const Word* rows = sets_->of(column, a);
    int& residue = residues_[sets_->starts[column] + a];
    if (rows[residue] & valid_[residue]) return true;
    for (int r : live_words()) {
      if (!(rows[r] & valid_[r])) continue;
      residue = r;
      return true;
    }
    return false;
  }

  bool is_small_;
  std::vector<int> residues_;
  Trailed<bool> has_begun_;
};

// A value goes when every way to complete it is forbidden. Rows are distinct, and have no stars.
class Conflicts final : public CompactTable {
 public:
  explicit Conflicts(Arguments& in) : CompactTable(in) {}

  // A clause for each tuple, if something else has encoded the variables.
  void linearise(Linearisation& out) const override {
    out.later([this, &out] {
      if (!std::ranges::all_of(scope, [&](int x) { return out.is_encoded(x); })) return;
      const ValidTuples tuples = valid_tuples(out);
      for (auto a = tuples.begin(); a != tuples.end();) {
        Sum matches;
        for (int x : scope) matches += out.takes(x, out.store.list(x)[*a++]);
        out.require_at_most(std::move(matches), WideValue(scope.size() - 1));
      }
    });
  }

  Status propagate(Store& store) override {
    drop_invalid_rows(store);
    if (live_words().empty()) return Status::entailed;
    std::int64_t rows = 0, tuples = 1;
    for (int r : live_words()) rows += count(valid_[r]);
    for (int size : sizes_)
      if ((tuples *= size) > rows << 22 || tuples > kInfinity >> 30) return Status::consistent;
    for (std::size_t column = 0; column < scope.size(); ++column) {
      const std::int64_t completions = tuples / sizes_[column];
      if (completions > rows) continue;
      store.spend(std::uint64_t(sizes_[column]) * live_words().size());
      const auto has_completion = [&](int a) {
        std::int64_t forbidden = 0;
        for (int r : live_words()) forbidden += count(sets_->of(column, a)[r] & valid_[r]);
        return forbidden < completions;
      };
      if (!store.keep_positions(scope[column], has_completion)) return Status::failed;
    }
    return Status::consistent;
  }

  // All tuples of the domains are forbidden. A lost value is given back if that stays so.
  bool explain(ExplanationContext& context) override {
    const int width = sets_->width;
    Bits matching(scope.size() * width), others(width);
    std::vector<std::int64_t> sizes(scope.size());
    const auto admit = [&](std::size_t t, int a) {
      for (int r = 0; r < width; ++r) matching[t * width + r] |= sets_->of(t, a)[r];
      return ++sizes[t];
    };
    for (std::size_t t = 0; t < scope.size(); ++t)
      context.all_positions(scope[t], [&](int a) { return admit(t, a); });
    std::vector<int> places = context.changed_places(scope);
    std::ranges::reverse(places);
    for (std::size_t t : places) {
      std::int64_t completions = 1;
      std::ranges::fill(others, ~Word{0});
      for (std::size_t u = 0; u < scope.size(); ++u) {
        if (u == t) continue;
        completions = std::min<std::int64_t>(completions * sizes[u], sets_->rows + 1);
        for (int r = 0; r < width; ++r) others[r] &= matching[u * width + r];
      }
      context.spend(width * (scope.size() + context.list(scope[t]).size()));
      context.lacks_those(scope[t], [&](int a) {
        std::int64_t forbidden = 0;
        for (int r = 0; r < width; ++r) forbidden += count(sets_->of(t, a)[r] & others[r]);
        return forbidden < completions || !admit(t, a);
      });
    }
    return true;
  }
};

// Simple tabular reduction, for tables with so many values that sets of rows would be mostly empty.
class SparseSupports final : public Propagator {
 public:
  explicit SparseSupports(Arguments& in) : Propagator(Cost::quadratic) {
    TableArguments table = read_table(in, watch(in.listed_variables(), Event::domain));
    table.key.push_back(nullptr);
    positions_ = in.shared(table.key, [&] {
      auto own = std::make_shared<std::vector<int>>();
      for (std::size_t at : fitting_rows(table.cells, table.columns))
        for (const ValueList* list : table.columns) {
          const Value cell = table.cells[at++];
          own->push_back(cell == kStar ? -1 : list->find(cell));
        }
      return own;
    });
    rows_.resize(positions_->size() / scope.size());
    std::iota(rows_.begin(), rows_.end(), 0);
    valid_ = rows_.size();
    is_idempotent = true;
    for (int x : scope) used_.emplace_back(in.store.domains().width(x));
  }

  void linearise(Linearisation& out) const override {
    if (valid_ > kMostTuplesToLinearise) return;
    ValidTuples tuples;
    for (std::size_t row : std::span(rows_).first(valid_))
      std::copy_n(&(*positions_)[row * scope.size()], scope.size(), std::back_inserter(tuples));
    linearise_supports(out, scope, std::move(tuples));
  }

  Status propagate(Store& store) override {
    const Domains& domains = store.domains();
    const std::size_t arity = scope.size();
    for (Bits& used : used_) std::ranges::fill(used, 0);
    has_star_.assign(arity, false);
    std::size_t valid = valid_;
    store.spend(valid * arity);
    for (std::size_t i = valid; i--;) {
      const std::span row(positions_->data() + rows_[i] * arity, arity);
      if (!std::ranges::equal(scope, row,
                              [&](int x, int a) { return a < 0 || domains.contains(x, a); })) {
        std::swap(rows_[i], rows_[--valid]);
        continue;
      }
      for (std::size_t column = 0; column < arity; ++column)
        if (row[column] < 0)
          has_star_[column] = true;
        else
          used_[column][row[column] >> 6] |= bit(row[column]);
    }
    if (!valid) return Status::failed;
    store.set(valid_, valid);
    for (std::size_t column = 0; column < arity; ++column)
      for (int w = 0; !has_star_[column] && w < int(used_[column].size()); ++w)
        if (!store.remove(scope[column], w, ~used_[column][w])) return Status::failed;
    return Status::consistent;
  }

  Strength strength(const Store&) const override { return Strength::domain; }

  // A row that no claim rules out yet gets one, for the oldest column in which it has lost a value.
  bool explain(ExplanationContext& context) override {
    const std::size_t arity = scope.size();
    const std::vector<int> places = context.changed_places(scope);
    for (std::size_t t = 0; t < arity; ++t)
      for (int w = 0; w < int(used_[t].size()); ++w) used_[t][w] = context.free_word(scope[t], w);
    context.spend(positions_->size());
    for (auto row = positions_->begin(); row != positions_->end(); row += arity) {
      const auto is_allowed = [](const Bits& left, int a) { return a < 0 || has(left.data(), a); };
      if (!std::ranges::equal(used_, std::span(row, arity), is_allowed)) continue;
      const auto t = std::ranges::find_if(places, [&](int u) {
        return row[u] >= 0 && !(context.word(scope[u], row[u] >> 6) & bit(row[u]));
      });
      if (t == places.end()) return false;
      context.lacks(scope[*t], row[*t] >> 6, bit(row[*t]));
      used_[*t][row[*t] >> 6] ^= bit(row[*t]);
    }
    return true;
  }

 private:
  std::shared_ptr<const std::vector<int>> positions_;  // Row by row, with -1 for a star.
  std::vector<std::uint32_t> rows_;                    // The valid ones first.
  Trailed<std::size_t> valid_;
  std::vector<Bits> used_;
  std::vector<char> has_star_;
};

const Entry<SparseSupports> kSparseSupports("sparse supports",
                                            {{"scope", Type::variables}, {"rows", Type::block}});
const Entry<Supports> kSupports("supports", {{"scope", Type::variables}, {"rows", Type::block}});
const Entry<Conflicts> kConflicts("conflicts", {{"scope", Type::variables}, {"rows", Type::block}});

}  // namespace
}  // namespace maxrpc
