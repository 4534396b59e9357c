#include <map>

#include "local/globals/tuples.hpp"
#include "local/model/definitions.hpp"

namespace maxrpc::local {
namespace {

constexpr std::size_t kMostVariablesToEnumerate = 3;
constexpr Value kMostCellsToEnumerate = 1 << 14, kMostCellsOfATable = 1 << 18;
constexpr Value kNoImage = kInfinity;

Value span_of(Range range) { return range.high - range.low; }

class FunctionFinder {
 public:
  FunctionFinder(Terms& terms, const Statement& model)
      : terms_(terms), model_(model), found_(model), values_(model.variables.size()) {}

  Definitions run() {
    std::map<std::vector<Term>, std::vector<int>> by_scope;
    for (int c = 0; c < int(model_.conjuncts.size()); ++c) {
      if (model_.conjuncts[c].ordering >= 0 || solve_an_equation(c) || read_a_table(c)) continue;
      std::vector<Term> scope;
      if (int budget = 64; gather(model_.conjuncts[c].term, scope, budget) && scope.size() > 1) {
        std::ranges::sort(scope, {}, [&](Term t) { return terms_.variable_of(t); });
        by_scope[scope].push_back(c);
      }
    }
    for (const auto& [scope, conjuncts] : by_scope) enumerate(scope, conjuncts);
    return std::move(found_);
  }

 private:
  // The images of all combinations of some inputs, and which have one if some do not.
  struct Function {
    Table images, is_defined;
  };

  bool is_free(Term t) const {
    return terms_.variable_of(t) >= 0 && found_.terms[terms_.variable_of(t)] < 0;
  }

  // A variable is declared after those that it is worked out from, or else stands alone.
  bool solve_an_equation(int c) {
    const Expression& test = terms_[model_.conjuncts[c].term];
    if (test.op != Operator::within) return false;
    const Set set = clipped(test.set, terms_.bounds(test.operands[0]));
    if (set.size() > 1 || set[0].low < set[0].high) return false;
    std::vector<Summand> parts = terms_.summands(test.operands[0]).first;
    int positive = 0, wide_variables = 0;
    WideValue widest = 0;
    for (const auto [t, factor] : parts) {
      positive += factor > 0;
      wide_variables += terms_.variable_of(t) >= 0 && !terms_.is_truth(t);
      widest = std::max(widest, magnitude(factor) * span_of(terms_.bounds(t)));
    }
    const int negative = int(parts.size()) - positive;
    const auto rank = [&](Summand own) {
      if (!is_free(own.term) || magnitude(own.factor) != 1) return -1;
      const bool is_alone = (own.factor > 0 ? positive : negative) == 1;
      const bool is_widest = positive && negative && span_of(terms_.bounds(own.term)) == widest;
      const bool fits =
          is_alone || (!terms_.is_truth(own.term) && (is_widest || wide_variables == 1));
      return fits ? terms_.variable_of(own.term) : -1;
    };
    const auto chosen = std::ranges::max_element(parts, {}, rank);
    const int x = rank(*chosen);
    if (x < 0) return false;
    const Value sign = chosen->factor;
    parts.erase(chosen);
    for (Summand& own : parts) own.factor *= -sign;
    found_.terms[x] = terms_.sum(std::move(parts), sign * set[0].low);
    found_.grounds[c] = x;
    return true;
  }

  // Only a table's column that was declared last is tried.
  bool read_a_table(int c) {
    const Expression& test = terms_[model_.conjuncts[c].term];
    if (test.operands.size() != 1) return false;
    const Expression& own = terms_[test.operands[0]];
    const auto* table = dynamic_cast<const Tuples*>(own.global.get());
    if (!table || !table->are_allowed ||
        terms_.negation(model_.conjuncts[c].term) !=
            terms_.within(test.operands[0], {{1, kInfinity}}))
      return false;
    const auto last =
        std::ranges::max_element(own.operands, {}, [&](Term t) { return terms_.variable_of(t); });
    const int column = int(last - own.operands.begin());
    std::vector<Term> inputs = own.operands;
    inputs.erase(inputs.begin() + column);
    std::vector<Range> bounds = terms_.bounds_of(inputs);
    if (!is_free(*last) || inputs.empty() || cells_in(bounds) > kMostCellsOfATable) return true;
    std::vector<Value> key{column};
    for (Range range : bounds) key.insert(key.end(), {range.low, range.high});
    const auto [known, is_new] = tables_.try_emplace({table, std::move(key)});
    if (is_new) known->second = as_a_function(images_in(*table, column, std::move(bounds)));
    define(*last, inputs, known->second, {c});
    return true;
  }

  std::vector<Value> images_in(const Tuples& table, int column, std::vector<Range> bounds) {
    std::vector<Value> images(cells_in(bounds), kNoImage);
    bounds.insert(bounds.begin() + column, {0, 0});
    std::vector<Value> row;
    for (int r = 0; r < table.size(); ++r) {
      row.assign(table.row(r).begin(), table.row(r).end());
      const Value image = std::exchange(row[column], 0);
      bool is_a_function = image != Tuples::kStar;
      each_cell_of(row, bounds, [&](Value cell) {
        terms_.spend(2);
        is_a_function &= images[cell] == kNoImage || images[cell] == image;
        images[cell] = image;
      });
      if (!is_a_function) return {};
    }
    return images;
  }

  // Returns false if it has a global, or is not small.
  bool gather(Term t, std::vector<Term>& scope, int& budget) const {
    if (terms_.variable_of(t) >= 0 && !std::ranges::count(scope, t)) scope.push_back(t);
    if (--budget < 0 || scope.size() > kMostVariablesToEnumerate || terms_[t].global) return false;
    return std::ranges::all_of(terms_[t].operands,
                               [&](Term operand) { return gather(operand, scope, budget); });
  }

  void enumerate(std::vector<Term> inputs, const std::vector<int>& conjuncts) {
    const Term output = inputs.back();
    const int y = terms_.variable_of(output);
    if (!is_free(output)) return;
    inputs.pop_back();
    const std::vector<Range> bounds = terms_.bounds_of(inputs);
    Value outputs = 0;
    for (Range own : model_.domains[y]->set) outputs += span_of(own) + 1;
    if (WideValue(cells_in(bounds)) * outputs > 4 * kMostCellsToEnumerate) return;
    std::vector<Value> images;
    for (Value cell = 0; cell < cells_in(bounds); ++cell) {
      Value rest = cell, image = kNoImage;
      bool is_in_the_domains = true;
      for (std::size_t i = inputs.size(); i--; rest /= span_of(bounds[i]) + 1) {
        const int x = terms_.variable_of(inputs[i]);
        values_[x] = bounds[i].low + rest % (span_of(bounds[i]) + 1);
        is_in_the_domains &= !distance_to(model_.domains[x]->set, values_[x]);
      }
      const auto holds = [&](int c) {
        return terms_.evaluate(model_.conjuncts[c].term, values_) > 0;
      };
      for (Range own : model_.domains[y]->set)
        for (values_[y] = own.low; is_in_the_domains && values_[y] <= own.high; ++values_[y])
          if (std::ranges::all_of(conjuncts, holds) && std::exchange(image, values_[y]) != kNoImage)
            return;
      // A value that no input can have needs no proviso.
      images.push_back(is_in_the_domains ? image : model_.domains[y]->set[0].low);
    }
    define(output, inputs, as_a_function(std::move(images)), conjuncts);
  }

  // Where there is no image, it has the greatest.
  Function as_a_function(std::vector<Value> images) {
    std::vector<Value> flags;
    Value most = -kInfinity;
    for (Value image : images) {
      flags.push_back(image != kNoImage);
      if (flags.back()) most = std::max(most, image);
    }
    if (most == -kInfinity) return {};
    const bool is_total = !std::ranges::count(flags, 0);
    std::ranges::replace(images, kNoImage, most);
    return {terms_.table(std::move(images)), is_total ? nullptr : terms_.table(std::move(flags))};
  }

  void define(Term output, const std::vector<Term>& inputs, const Function& function,
              const std::vector<int>& conjuncts) {
    if (!function.images) return;
    const Term cell = cell_index(terms_, inputs);
    const int y = terms_.variable_of(output);
    found_.terms[y] = terms_.lookup(cell, function.images);
    for (int c : conjuncts) found_.grounds[c] = y;
    if (function.is_defined) found_.provisos.push_back({terms_.lookup(cell, function.is_defined)});
  }

  Terms& terms_;
  const Statement& model_;
  Definitions found_;
  std::vector<Value> values_;
  std::map<std::pair<const Tuples*, std::vector<Value>>, Function> tables_;
};

}  // namespace

Definitions functions_in(Terms& terms, const Statement& model) {
  return FunctionFinder(terms, model).run();
}

}  // namespace maxrpc::local
