// Why no row of a table of supports is left: each has lost a value.
#pragma once

#include "engine/explanation.hpp"
#include "propagators/row_sets.hpp"

namespace maxrpc {

// Going back from the column that changed last, a value is claimed only for a row that neither the
// older losses nor the claims so far rule out.
class TableReason {
 public:
  TableReason(ExplanationContext& context, std::span<const int> scope, const RowSets& sets)
      : context_(context), scope_(scope), sets_(sets) {}

  bool make_claims() {
    const std::size_t own = std::ranges::find(scope_, context_.supposed()) - scope_.begin();
    for (int r = 0; r < sets_.width; ++r) rows_.push_back({full_word(sets_.rows, r), r});
    if (own < scope_.size()) narrow(own, true, 0);
    for (std::size_t t = 0; t < scope_.size(); ++t)
      if (t != own) narrow(t, true, 0);

    // The rows that are left after each column follow those before it.
    const std::vector<int> places = context_.changed_places(scope_);
    std::vector<std::size_t> starts{0};
    while (starts.back() < rows_.size()) {
      if (starts.size() > places.size()) return false;
      const std::size_t stop = rows_.size();
      for (std::size_t i = starts.back(); i < stop; ++i) rows_.push_back(rows_[i]);
      narrow(places[starts.size() - 1], false, stop);
      starts.push_back(stop);
    }
    ruled_out_.assign(sets_.width, 0);
    first_words_ = starts.size() > 2 ? starts[1] : 0;
    for (starts.pop_back(); !starts.empty(); starts.pop_back()) {
      claim(places[starts.size() - 1], starts.back());
      rows_.resize(starts.back());
    }
    return true;
  }

 private:
  struct Rows {
    Word members;
    int word;
  };

  // Keeps those of the rows from `start` on that fit a column's values, free or not.
  void narrow(std::size_t t, bool is_free, std::size_t start) {
    const int x = scope_[t], size = context_.list(x).size();
    const auto values = [&](int w) {
      return is_free ? context_.free_word(x, w) : context_.word(x, w);
    };
    int left = 0;
    for (int w = 0; w < context_.width(x); ++w) left += count(values(w));
    if (left == size) return;
    const bool by_losses = 2 * left > size;
    const std::span rows = std::span(rows_).subspan(start);
    mask_.assign(rows.size(), 0);
    for (int w = 0; w < context_.width(x); ++w)
      for (int a : Members{by_losses ? full_word(size, w) & ~values(w) : values(w), w})
        for (std::size_t i = 0; i < rows.size(); ++i) mask_[i] |= sets_.of(t, a)[rows[i].word];
    context_.spend(rows.size() * (1 + std::min(left, size - left)));
    std::size_t kept = start;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const auto [members, r] = rows[i];
      if (const Word rest = members & (by_losses ? ~mask_[i] | sets_.with_a_star(t)[r] : mask_[i]))
        rows_[kept++] = {rest, r};
    }
    rows_.resize(kept);
  }

  // For the rows from `start` on. Those that are not ruled out yet have lost their value here.
  void claim(std::size_t t, std::size_t start) {
    const auto is_done = [&](Rows own) { return !(own.members & ~ruled_out_[own.word]); };
    rows_.erase(std::remove_if(rows_.begin() + start, rows_.end(), is_done), rows_.end());
    const std::span rows = std::span(rows_).subspan(start);
    if (rows.empty()) return;
    const Word* stars = sets_.with_a_star(t);
    context_.lacks_those(scope_[t], [&](int a) {
      const Word* own = sets_.of(t, a);
      context_.spend(rows.size());
      if (std::ranges::none_of(rows, [&](Rows some) {
            return some.members & own[some.word] & ~stars[some.word] & ~ruled_out_[some.word];
          }))
        return false;
      for (const auto [members, r] : std::span(rows_).first(start ? first_words_ : 0))
        ruled_out_[r] |= own[r] & ~stars[r];
      return true;
    });
  }

  ExplanationContext& context_;
  const std::span<const int> scope_;
  const RowSets& sets_;
  std::vector<Rows> rows_;
  std::size_t first_words_ = 0;  // Those before any column but the free ones.
  Bits mask_, ruled_out_;
};

}  // namespace maxrpc
