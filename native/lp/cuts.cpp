#include "lp/cuts.hpp"

#include <numeric>

#include "lp/geometry.hpp"

namespace maxrpc {
namespace {

constexpr Value kSteps = 840;  // The most between two integers, to which factors are rounded down.
constexpr Value kMostFactorOfACut = 1 << 24;
constexpr std::size_t kMostDivisors = 6;
constexpr double kLeastDepth = 1e-3, kMostCosine = 0.9;

double cosine(const Row& a, const Row& b) {
  double product = 0;
  auto other = b.terms.begin();
  for (const auto [j, factor] : a.terms) {
    while (other != b.terms.end() && other->column < j) ++other;
    if (other != b.terms.end() && other->column == j)
      product += double(factor) * double(other->factor);
  }
  return product / (norm(a) * norm(b));
}

}  // namespace

void Cuts::round(const Row& row) {
  if (row.largest_factor() == 1) return;
  if (row.high < kInfinity) round_a_side(row, 1, row.high);
  if (row.low > -kInfinity) round_a_side(row, -1, -row.low);
}

// The divisors are the factors of columns between their bounds, and then halves of the best.
void Cuts::round_a_side(const Row& row, int sign, Value limit) {
  distances_.clear();
  std::vector<Value> divisors;
  for (const auto [j, factor] : row.terms) {
    const Value low = columns_[j].low, high = columns_[j].high;
    const int way = point_[j] - double(low) <= double(high) - point_[j] ? 1 : -1;
    const Value bound = way > 0 ? low : high;
    const double distance = way * (point_[j] - double(bound));
    limit -= sign * factor * bound;
    if (low < high) distances_.push_back({j, way, bound, way * sign * factor});
    if (distance > 0.01 && divisors.size() < kMostDivisors) divisors.push_back(std::abs(factor));
  }
  std::pair<double, Row> best{kLeastDepth, {}};
  Value best_divisor = 0;
  const auto consider = [&](Value divisor) {
    clock_.spend(16 * distances_.size());
    Row cut = rounded(divisor, limit);
    if (cut.terms.empty()) return;
    const double depth = -slack(cut, point_) / norm(cut);
    if (depth <= best.first) return;
    best = {depth, std::move(cut)};
    best_divisor = divisor;
  };
  std::ranges::for_each(divisors, consider);
  for (Value divisor = best_divisor / 2, turn = 0; divisor > 1 && turn < 3; divisor /= 2, ++turn)
    consider(divisor);
  if (best_divisor) found_.push_back(std::move(best));
}

// It has no terms if its numbers would be large.
Row Cuts::rounded(Value divisor, Value limit) const {
  const Value quotient = floor_quotient(limit, divisor), rest = limit - quotient * divisor;
  if (!rest) return {};
  const Value steps = std::min(kSteps, divisor - rest);
  Row cut;
  WideValue high = WideValue{steps} * quotient, magnitude = 0;
  Value common = 0;
  for (const auto [j, way, bound, own] : distances_) {
    const Value whole = floor_quotient(own, divisor), excess = own - whole * divisor - rest;
    if (std::abs(whole) > kMostFactorOfACut / steps) return {};
    const Value part = excess > 0 ? Value(WideValue{excess} * steps / (divisor - rest)) : 0;
    const Value factor = way * (steps * whole + part);
    if (!factor) continue;
    cut.terms.push_back({j, factor});
    common = std::gcd(common, factor);
    high += WideValue{factor} * bound;
    magnitude += WideValue{std::abs(factor)} * std::max(-columns_[j].low, columns_[j].high);
  }
  if (!common || magnitude >= kMostMagnitude || high > magnitude || high < -magnitude) return {};
  for (Term& term : cut.terms) term.factor /= common;
  cut.high = floor_quotient(Value(high), common);
  return cut;
}

std::vector<Row> Cuts::take_the_best(std::size_t most) {
  std::ranges::stable_sort(found_, std::greater{}, [](const auto& own) { return own.first; });
  std::vector<Row> best;
  for (auto& [depth, cut] : found_) {
    if (best.size() == most) break;
    clock_.spend(4 * best.size() * cut.terms.size());
    const auto is_like = [&own = cut](const Row& other) {
      return cosine(own, other) > kMostCosine;
    };
    if (std::ranges::none_of(best, is_like)) best.push_back(std::move(cut));
  }
  return best;
}

}  // namespace maxrpc
