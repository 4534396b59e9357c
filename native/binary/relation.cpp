#include "binary/relation.hpp"

#include <algorithm>
#include <cstring>

#include "basics/pages.hpp"

namespace maxrpc {
namespace {

// Swaps the off-diagonal quarters of ever smaller squares.
void transpose(Word (&tile)[64]) {
  Word any = 0, all = ~Word{0};
  for (Word row : tile) {
    any |= row;
    all &= row;
  }
  if (!any || !~all) return;  // As most of a large relation is.
  Word mask = 0xFFFFFFFF;
  for (int half = 32; half; half /= 2, mask ^= mask << half)
    for (int top = 0; top < 64; top += 2 * half)
      for (int r = top; r < top + half; ++r) {
        const Word differing = (tile[r] >> half ^ tile[r + half]) & mask;
        tile[r] ^= differing << half;
        tile[r + half] ^= differing;
      }
}

Bits zeros(std::size_t count) {
  Bits words;
  words.reserve(count);
  expect_to_fill(words.data(), count * sizeof(Word));
  words.resize(count);
  return words;
}

}  // namespace

Matrix::Matrix(int row_count, int column_count)
    : rows(row_count), columns(column_count), words(zeros(std::size_t(rows) * width())) {}

Matrix::Matrix(int row_count, int column_count, std::span<const unsigned char> packed)
    : rows(row_count), columns(column_count) {
  require(rows > 0 && columns > 0 && columns <= 1 << 30, "a relation has an impossible shape");
  const std::size_t stride = (columns + 7) / 8;
  require(packed.size() == stride * rows, "a relation's bits do not match its shape");
  words = zeros(std::size_t(rows) * width());
  for (int a = 0; a < rows; ++a) {
    Word* out = row(a);
    std::memcpy(out, &packed[a * stride], stride);
    out[width() - 1] &= full_word(columns, width() - 1);
  }
}

// Tiles go in squares, so that whole cache lines are read and written.
Matrix Matrix::transposed() const {
  constexpr int kTiles = 8;
  Matrix result(columns, rows);
  for (int top = 0; top < result.width(); top += kTiles)
    for (int w = 0; w < width(); ++w)
      for (int band = top; band < std::min(top + kTiles, result.width()); ++band) {
        Word tile[64] = {};
        for (int r = 0; r < std::min(64, rows - 64 * band); ++r) tile[r] = row(64 * band + r)[w];
        transpose(tile);
        for (int c = 0; c < std::min(64, columns - 64 * w); ++c)
          result.row(64 * w + c)[band] = tile[c];
      }
  return result;
}

int Matrix::most_conflicts_in_a_row() const {
  int fewest = columns;
  for (int a = 0; a < rows; ++a) {
    int supports = 0;
    for (int w = 0; w < width(); ++w) supports += count(row(a)[w]);
    fewest = std::min(fewest, supports);
  }
  return columns - fewest;
}

Relation::Relation(Matrix rows) : matrix{std::move(rows), matrix[0].transposed()} {
  for (int side : {0, 1}) conflicts[side] = matrix[side].most_conflicts_in_a_row();
}

}  // namespace maxrpc
