// A binary relation as a bit matrix, held by rows and by columns.
#pragma once

#include <span>

#include "basics/bits.hpp"

namespace maxrpc {

struct Matrix {
  int rows, columns;
  Bits words;

  Matrix(int row_count, int column_count);
  // From rows that are each padded to whole bytes, lowest bit first.
  Matrix(int row_count, int column_count, std::span<const unsigned char> packed);

  int width() const { return words_for(columns); }
  const Word* row(int a) const { return words.data() + std::size_t(a) * width(); }
  Word* row(int a) { return words.data() + std::size_t(a) * width(); }
  Matrix transposed() const;
  int most_conflicts_in_a_row() const;
};

struct Relation {
  // Index 0 has the first variable's values as rows, index 1 the second's.
  Matrix matrix[2];
  int conflicts[2];

  explicit Relation(Matrix rows);
};

}  // namespace maxrpc
