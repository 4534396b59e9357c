// Rows of costs that can go back to what they were, and forwards again.
#pragma once

#include "costs/rows.hpp"

namespace maxrpc {

// The store's trail has only its length. It follows that when it is next used.
template <class Vector>
class RowTrail {
 public:
  // Returns the row's number. All are added before any is used.
  int add(std::span<const Vector> row) {
    rows_.push_back({cells_.size(), row.size(), 0});
    cells_.insert(cells_.end(), row.begin(), row.end());
    return int(rows_.size()) - 1;
  }

  const Vector* operator[](int row) const { return &cells_[rows_[row].start]; }
  std::size_t length() const { return length_; }

  // Before any change. Afterwards it can `go_to` this point, if that is to be `marked`.
  void resume(Store& store, bool marked) {
    for (go_to(length_); saves_.size() > position_; saves_.pop_back())
      rows_[saves_.back().row].saved_by = saves_.back().saved_by;
    if (!marked && depth_ == store.network().depth()) return;
    store.set(depth_, store.network().depth());
    store.set(mark_, position_);
  }

  Vector* change(Store& store, int row) {
    Row& own = rows_[row];
    Vector* cells = &cells_[own.start];
    if (own.saved_by > mark_) return cells;
    if (old_cells_.size() < old_end_ + own.width) old_cells_.resize(2 * (old_end_ + own.width));
    for (std::size_t v = 0; v < own.width; ++v) old_cells_[old_end_++] = cells[v];
    saves_.push_back({row, std::exchange(own.saved_by, ++position_)});
    store.set(length_, position_);
    return cells;
  }

  void go_to(std::size_t position) {
    while (position_ > position) {
      const Row& row = rows_[saves_[--position_].row];
      swap(row, old_end_ -= row.width);
    }
    while (position_ < position) {
      const Row& row = rows_[saves_[position_++].row];
      swap(row, std::exchange(old_end_, old_end_ + row.width));
    }
  }

 private:
  struct Row {
    std::size_t start, width;
    std::size_t saved_by;  // The length of the trail after its latest save.
  };
  struct Save {
    int row;
    std::size_t saved_by;  // Before this one.
  };

  void swap(const Row& row, std::size_t old_start) {
    for (std::size_t v = 0; v < row.width; ++v)
      std::swap(cells_[row.start + v].lanes, old_cells_[old_start + v].lanes);
  }

  std::vector<Row> rows_;
  std::vector<Vector> cells_, old_cells_;
  std::vector<Save> saves_;
  std::size_t position_ = 0, old_end_ = 0;
  Trailed<std::size_t> length_, mark_;  // A row is saved once after the mark.
  Trailed<int> depth_ = -1;             // Of the mark.
};

}  // namespace maxrpc
