// The rows of a table, indexed by value.
#pragma once

#include "engine/store.hpp"

namespace maxrpc {

constexpr Value kStar = std::numeric_limits<Value>::min();

// Where the rows start that have only values of their columns.
inline std::vector<std::size_t> fitting_rows(std::span<const Value> cells,
                                             std::span<const ValueList* const> columns) {
  const auto fits = [](Value cell, const ValueList* list) {
    return cell == kStar || list->find(cell) >= 0;
  };
  std::vector<std::size_t> starts;
  for (std::size_t at = 0; at < cells.size(); at += columns.size())
    if (std::ranges::equal(cells.subspan(at, columns.size()), columns, fits)) starts.push_back(at);
  return starts;
}

// For each value of each column, the set of the rows that match it.
class RowSets {
 public:
  RowSets(std::span<const Value> cells, std::span<const ValueList* const> columns) {
    const std::vector<std::size_t> fitting = fitting_rows(cells, columns);
    rows = int(fitting.size());
    width = words_for(rows);
    for (const ValueList* list : columns) {
      const std::size_t column = starts.size();
      starts.push_back(values);
      values += list->size();
      words_.resize(values * width);
      Bits stars(width);
      for (int row = 0; row < rows; ++row) {
        const Value cell = cells[fitting[row] + column];
        Word* set =
            cell == kStar ? stars.data() : &words_[(starts[column] + list->find(cell)) * width];
        set[row >> 6] |= bit(row);
      }
      stars_.insert(stars_.end(), stars.begin(), stars.end());
      has_stars.push_back(std::ranges::any_of(stars, std::identity{}));
      for (std::size_t at = starts[column] * width; has_stars.back() && at < words_.size(); ++at)
        words_[at] |= stars[at % width];
    }
  }

  const Word* of(std::size_t column, int a) const {
    return words_.data() + (starts[column] + a) * width;
  }

  const Word* with_a_star(std::size_t column) const { return stars_.data() + column * width; }

  int rows, width;
  std::size_t values = 0;
  std::vector<std::size_t> starts;
  std::vector<char> has_stars;

 private:
  Bits words_, stars_;
};

}  // namespace maxrpc
