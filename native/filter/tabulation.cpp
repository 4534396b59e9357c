// A row is made of the rows of the logical operands. Most comparisons hold on a stretch of a row,
// whose ends are found by bisection, so that few expressions are evaluated pair by pair.
#include "filter/tabulation.hpp"

#include <cstring>

namespace maxrpc::relaxations {
namespace {

// Sets the bits from `start` to before `stop`.
void fill(std::span<Word> row, std::size_t start, std::size_t stop) {
  if (start >= stop) return;
  const std::size_t first = start / 64, last = (stop - 1) / 64;
  std::fill(&row[first], &row[last] + 1, ~Word{0});
  row[first] &= ~(bit(int(start)) - 1);
  row[last] &= full_word(int(stop), int(last));
}

class Tabulator {
 public:
  Tabulator(std::span<const Value> xs, std::span<const Value> ys, Clock& clock)
      : xs_(xs),
        ys_(ys),
        y_lane_(Lane::each(ys)),
        width_(words_for(int(ys.size()))),
        clock_(clock) {}

  bool run(const Expression& expression, char* rows, std::size_t stride) {
    Plan plan = plan_for(expression);
    bool has_doubts = false;
    for (std::size_t a = 0; a < xs_.size(); ++a) {
      doubts_.clear();
      make_row(plan, a);
      for (std::size_t w = 0; w < doubts_.size(); ++w) plan.row[w] |= doubts_[w];
      plan.row.back() &= full_word(int(ys_.size()), int(width_) - 1);
      std::memcpy(rows + a * stride, plan.row.data(), stride);
      has_doubts |= !doubts_.empty();
    }
    return has_doubts;
  }

 private:
  enum class Way { operands, x_alone, y_alone, stretch, sides, pairs };
  struct Plan {
    const Expression* expression;
    Way way;
    Bits row;
    std::vector<Plan> operands = {};
    // For sides, `of_y[b]` is compared with `of_x[a]`. For a stretch it ascends too.
    Numbers of_x = {}, of_y = {};
    Bits x_doubts = {}, y_doubts = {};  // They are empty if there are none.
    bool is_mirrored = false;           // The comparison is the other way round.
  };

  Plan plan_for(const Expression& expression) {
    Plan plan{&expression, Way::pairs, Bits(width_)};
    const std::vector<int> variables = variables_of(expression);
    const bool is_connective =
        expression.name > Operator::among &&
        (expression.name != Operator::iff || expression.operands.size() == 2);
    if (variables.size() == 1) {
      plan_alone(plan, variables[0]);
    } else if (is_connective) {
      plan.way = Way::operands;
      for (const Expression& operand : expression.operands)
        plan.operands.push_back(plan_for(operand));
    } else if (expression.compares_two() && separate(plan)) {
      plan.way = std::ranges::is_sorted(plan.of_y) ? Way::stretch : Way::sides;
    }
    return plan;
  }

  Axes axes_for(int variable) const {
    return variable ? Axes{xs_.first(1), ys_} : Axes{xs_, ys_.first(1)};
  }

  void plan_alone(Plan& plan, int variable) {
    const auto [allowed, has_doubts] = truths_of(*plan.expression, axes_for(variable), clock_);
    if (has_doubts) return;
    plan.way = variable ? Way::y_alone : Way::x_alone;
    if (!variable) plan.of_x.assign(allowed.begin(), allowed.end());
    for (std::size_t b = 0; variable && b < ys_.size(); ++b)
      plan.row[b / 64] |= Word(allowed[b]) << b % 64;
  }

  // Whether the left side less the right is a function of y, less a function of x.
  bool separate(Plan& plan) {
    std::vector<Summand> summands;
    add_summands(plan.expression->operands[0], 1, summands);
    add_summands(plan.expression->operands[1], -1, summands);
    plan.of_x.assign(xs_.size(), 0);
    plan.of_y.assign(ys_.size(), 0);
    WideValue reach = 0;
    for (const auto [factor, summand] : summands) {
      const std::vector<int> variables = variables_of(*summand);
      if (variables.size() > 1 || !factor) return false;
      const bool is_of_y = !variables.empty() && variables[0];
      const auto [values, doubts] = values_and_doubts_of(*summand, axes_for(is_of_y), clock_);
      reach += WideValue{std::abs(factor)} * Lane::each(values).reach;
      if (reach >= kInfinity) return false;
      Numbers& own = is_of_y ? plan.of_y : plan.of_x;
      Bits& own_doubts = is_of_y ? plan.y_doubts : plan.x_doubts;
      for (int i = 0; i < int(own.size()); ++i) {
        own[i] += (is_of_y ? factor : -factor) * values[i];
        if (!doubts[i]) continue;
        own_doubts.resize(words_for(int(own.size())));
        own_doubts[i >> 6] |= bit(i);
      }
    }
    plan.is_mirrored = plan.of_y.front() > plan.of_y.back();
    for (Numbers* own : {&plan.of_x, &plan.of_y})
      if (plan.is_mirrored) std::ranges::transform(*own, own->begin(), std::negate{});
    return true;
  }

  void make_row(Plan& plan, std::size_t a) {
    clock_.spend(width_);
    if (plan.way == Way::x_alone) std::ranges::fill(plan.row, -Word(plan.of_x[a]));
    if (plan.way == Way::operands) join_rows(plan, a);
    if (plan.way == Way::stretch) find_stretch(plan, a);
    if (plan.way == Way::sides) compare_sides(plan, a);
    if (plan.way == Way::stretch || plan.way == Way::sides) note_doubts(plan, a);
    if (plan.way == Way::pairs) evaluate_row(plan, a);
  }

  void join_rows(Plan& plan, std::size_t a) {
    for (Plan& operand : plan.operands) make_row(operand, a);
    Bits& row = plan.row = plan.operands[0].row;
    const Operator name = plan.expression->name;
    if (name == Operator::negation || name == Operator::imp || name == Operator::iff) invert(row);
    for (const Plan& operand : std::span(plan.operands).subspan(1)) {
      const auto join = [&](auto how) {
        std::ranges::transform(row, operand.row, row.begin(), how);
      };
      if (name == Operator::all)
        join(std::bit_and{});
      else if (name == Operator::any || name == Operator::imp)
        join(std::bit_or{});
      else
        join(std::bit_xor{});
    }
  }

  static void find_stretch(Plan& plan, std::size_t a) {
    const Operator name = plan.expression->name;
    const auto equal = std::equal_range(plan.of_y.begin(), plan.of_y.end(), plan.of_x[a]);
    const std::size_t start = equal.first - plan.of_y.begin(),
                      stop = equal.second - plan.of_y.begin();
    const bool is_strict = name == Operator::lt || name == Operator::gt;
    std::ranges::fill(plan.row, 0);
    if (name == Operator::eq || name == Operator::ne)
      fill(plan.row, start, stop);
    else if ((name == Operator::lt || name == Operator::le) != plan.is_mirrored)
      fill(plan.row, 0, is_strict ? start : stop);
    else
      fill(plan.row, is_strict ? stop : start, plan.of_y.size());
    if (name == Operator::ne) invert(plan.row);
  }

  void compare_sides(Plan& plan, std::size_t a) {
    const Operator name = plan.expression->name;
    const bool wants_less = (name == Operator::lt || name == Operator::le) != plan.is_mirrored;
    const bool is_order = name != Operator::eq && name != Operator::ne;
    const bool if_less = is_order ? wants_less : name == Operator::ne;
    const bool if_more = is_order ? !wants_less : name == Operator::ne;
    const bool if_equal = name == Operator::eq || name == Operator::le || name == Operator::ge;
    const Value other = plan.of_x[a];
    std::ranges::fill(plan.row, 0);
    for (std::size_t b = 0; b < ys_.size(); ++b) {
      const Value own = plan.of_y[b];
      plan.row[b / 64] |= Word(own < other ? if_less : own > other ? if_more : if_equal) << b % 64;
    }
    clock_.spend(ys_.size());
  }

  void note_doubts(const Plan& plan, std::size_t a) {
    const bool is_all_in_doubt = !plan.x_doubts.empty() && has(plan.x_doubts.data(), int(a));
    if (!is_all_in_doubt && plan.y_doubts.empty()) return;
    doubts_.resize(width_);
    for (std::size_t w = 0; w < width_; ++w)
      doubts_[w] |= is_all_in_doubt ? ~Word{0} : plan.y_doubts[w];
  }

  void evaluate_row(Plan& plan, std::size_t a) {
    std::ranges::fill(plan.row, 0);
    for (std::size_t start = 0; start < ys_.size(); start += Evaluation::kMostCells) {
      const std::size_t cells = std::min(Evaluation::kMostCells, ys_.size() - start);
      const Lane variables[] = {Lane::all(xs_[a]), y_lane_.from(start)};
      const Lane truths = evaluation_.run(*plan.expression, true, variables, cells);
      for (std::size_t c = 0; c < cells; ++c)
        plan.row[(start + c) / 64] |= Word(truths[c]) << c % 64;
      clock_.spend(8 * cells);
      if (!evaluation_.has_doubts()) continue;
      doubts_.resize(width_);
      for (std::size_t c = 0; c < cells; ++c)
        doubts_[(start + c) / 64] |= Word{evaluation_.is_in_doubt(c)} << c % 64;
    }
  }

  static void invert(Bits& row) { std::ranges::transform(row, row.begin(), std::bit_not{}); }

  const std::span<const Value> xs_, ys_;
  const Lane y_lane_;
  const std::size_t width_;
  Clock& clock_;
  Evaluation evaluation_;
  Bits doubts_;  // Of the current row, if it has any.
};

}  // namespace

bool tabulate(const Expression& expression, std::span<const Value> xs, std::span<const Value> ys,
              void* rows, std::size_t stride, Clock& clock) {
  return Tabulator(xs, ys, clock).run(expression, static_cast<char*>(rows), stride);
}

}  // namespace maxrpc::relaxations
