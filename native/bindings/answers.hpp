// A Python predicate that is asked about each tuple of positions at most once.
#pragma once

#include <nanobind/nanobind.h>

#include <unordered_map>

#include "engine/store.hpp"

namespace maxrpc {

namespace nb = nanobind;

// Only one thread may use it.
class CachedPredicate {
 public:
  enum Answer { unknown, no, yes, doubt };  // A tuple on which it raises is in doubt.

  // `columns` are lists of values. `on_doubt` is called when the function first raises.
  CachedPredicate(nb::object function, std::vector<nb::list> columns, nb::object on_doubt);

  std::size_t arity() const { return sizes_.size(); }
  int size(std::size_t column) const { return sizes_[column]; }
  std::uint64_t stride(std::size_t column) const { return strides_[column]; }
  std::uint64_t cell(std::span<const int> positions) const;

  // This one needs no GIL.
  Answer recall(std::uint64_t cell) const {
    if (!dense_.empty()) return Answer(dense_[cell / 32] >> cell % 32 * 2 & 3);
    const auto found = sparse_.find(cell / 32);
    return found == sparse_.end() ? unknown : Answer(found->second >> cell % 32 * 2 & 3);
  }
  Answer ask(std::span<const int> positions, std::uint64_t cell);

 private:
  void remember(std::uint64_t cell, Answer answer);

  nb::object function_, on_doubt_;
  std::vector<nb::list> columns_;
  std::vector<int> sizes_;
  std::vector<std::uint64_t> strides_;
  std::vector<PyObject*> arguments_;
  std::uint64_t cells_ = 1;  // Zero if they are too many to number, and nothing is remembered.
  // Two bits for each cell, in a hash table until an array is no larger.
  std::unordered_map<std::uint64_t, Word> sparse_;
  std::vector<Word> dense_;
};

// Asks a predicate once at most one of its variables is unassigned.
class ForwardCheck final : public Propagator {
 public:
  // `recalled` is told how many answers were known already.
  ForwardCheck(std::vector<int> variables, nb::object answers, std::function<void(int)> recalled);
  Status propagate(Store& store) override;

 private:
  nb::object owner_;
  CachedPredicate& answers_;
  std::function<void(int)> recalled_;
  std::vector<int> positions_;
};

}  // namespace maxrpc
