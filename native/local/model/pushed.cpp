#include "local/globals/resource.hpp"
#include "local/model/pushes.hpp"

namespace maxrpc::local {
namespace {

using enum Operator;

// Which changes of a term may violate a conjunct or raise the cost. All is times the sign.
constexpr int kFall = 1, kRise = 2, kBoth = kFall | kRise;

int times(Value factor, int harms) {
  return factor > 0 || harms == kBoth || !harms ? harms : kBoth - harms;
}

class PushFinder {
 public:
  PushFinder(Terms& terms, Statement& model, int sign)
      : terms_(terms), model_(model), sign_(sign), found_(model), harms_(terms.size()) {}

  Definitions run(std::vector<int>& tasks) {
    for (int c = 0; c < int(model_.conjuncts.size()); ++c) find_heads(c);
    for (Term cost : model_.costs) harms_[cost] |= times(sign_, kRise);
    spread_harms();
    choose_variables();
    for (const Head& head : heads_)
      if (is_pushed(head.term)) add_push(head);
    if (sign_ > 0) define_by_a_schedule(terms_, model_, pushes_, found_, tasks);
    define_by_maxima();
    return std::move(found_);
  }

 private:
  // In one case of a conjunct, `side` times a term has a lower bound.
  struct Head {
    int conjunct;
    Term term, in_case;
    int side;
    bool is_an_equation;
  };

  std::vector<Term> cases_of(int c) const {
    const Term t = model_.conjuncts[c].term;
    return terms_[t].op == max ? terms_[t].operands : std::vector{t};
  }

  bool is_plain(Term t) const { return is_an_item_or_a_choice(terms_, t); }
  bool is_pushed(Term t) const { return pushes_.has(terms_, t); }

  // What a case bounds, and by what.
  std::pair<Term, Range> bounded_by(Term truth) const {
    const Expression& own = terms_[truth];
    if (own.op == within && own.set.size() == 1) return {own.operands[0], own.set[0]};
    return {truth, {1, kInfinity}};
  }

  // Each of its tasks starts at a variable or a constant.
  bool take_a_resource(int c) {
    const Expression& test = terms_[model_.conjuncts[c].term];
    if (sign_ < 0 || test.op != within || test.set != Set{{-kInfinity, 0}}) return false;
    const Expression& own = terms_[test.operands[0]];
    if (!dynamic_cast<const Resource*>(own.global.get())) return false;
    std::vector<Term> starts;
    for (std::size_t place = 0; place < own.operands.size(); ++place)
      if (place % 3 || place + 1 == own.operands.size())
        harms_[own.operands[place]] = kBoth;
      else if (!terms_.is_constant(own.operands[place]))
        starts.push_back(own.operands[place]);
    if (!std::ranges::all_of(starts, [&](Term t) { return terms_[t].op == variable; }))
      return false;
    resources_.emplace_back(c, std::move(starts));
    return true;
  }

  void find_heads(int c) {
    if (take_a_resource(c)) return;
    const std::vector<Term> cases = cases_of(c);
    for (Term truth : cases) {
      const auto [total, range] = bounded_by(truth);
      const std::vector<Summand> parts = terms_.summands(total).first;
      int side = (range.high == kInfinity) - (range.low == -kInfinity);
      const bool is_an_equation = !side && range.low == range.high;
      if (is_an_equation) side = side_of_an_equation(parts, range.low, cases.size() > 1);
      for (const auto [t, factor] : parts) {
        const int harms = side ? times(sign_ * side * factor, kFall) : kBoth;
        if (harms != kFall || !is_plain(t)) {
          harms_[t] |= harms;
          continue;
        }
        heads_.push_back({c, t, truth, side, is_an_equation});
        if (terms_[t].op == element) harms_[terms_[t].operands[0]] = kBoth;
      }
    }
  }

  // An equation that depends on a choice may carry a time or a load from one stop to the next. Its
  // head is then alone on its side, and nothing on the other is negative. Unless the head is what
  // is chosen, as the load at a successor is, only a delay tells the two sides apart.
  int side_of_an_equation(const std::vector<Summand>& parts, Value total, bool is_guarded) const {
    const auto is_a_choice = [&](Summand own) {
      return terms_[own.term].op == element || terms_[own.term].op == max;
    };
    const auto choices = std::ranges::count_if(parts, is_a_choice);
    if (sign_ < 0 || (!is_guarded && !choices)) return 0;
    const auto is_a_delay = [&](Summand own) { return !is_plain(own.term); };
    const bool has_a_delay =
        total || ((parts.size() > 2 || !is_guarded) && std::ranges::any_of(parts, is_a_delay));
    for (int side : {1, -1}) {
      int heads = 0;
      bool fits = side * total >= 0, is_chosen = false;
      for (const auto [t, factor] : parts) {
        const bool is_a_head = side * factor > 0;
        heads += is_a_head;
        is_chosen |= is_a_head && terms_[t].op == element;
        fits &= is_a_head ? is_plain(t) && !terms_.is_truth(t) : terms_.bounds(t).low >= 0;
      }
      if (fits && heads == 1 && ((has_a_delay && parts.size() > 1) || (is_chosen && choices == 1)))
        return side;
    }
    return 0;
  }

  void spread_harms() {
    for (Term t = int(harms_.size()); t--;) {
      const Expression& own = terms_[t];
      for (std::size_t i = 0; harms_[t] && i < own.operands.size(); ++i) {
        const Value slope = slope_of(own, i);
        harms_[own.operands[i]] |= slope ? times(slope, harms_[t]) : kBoth;
      }
    }
    terms_.spend(harms_.size());
  }

  // Zero unless it is monotonic in that operand.
  Value slope_of(const Expression& own, std::size_t i) const {
    const int rises =
        own.set.size() == 1 ? (own.set[0].high == kInfinity) - (own.set[0].low == -kInfinity) : 0;
    switch (own.op) {
      case sum:
        return own.factors[i];
      case within:
        return rises;
      case distance:
        return -rises;
      case min:
      case max:
        return 1;
      case element:
        return i > 0;
      case product:
        return terms_.bounds(own.operands[1 - i]).low >= 0;
      default:
        return 0;
    }
  }

  // A conjunct must leave no choice of which to push.
  void choose_variables() {
    is_pushed_.resize(model_.variables.size());
    for (std::size_t x = 0; x < is_pushed_.size(); ++x) {
      const Term t = model_.variables[x];
      is_pushed_[x] = terms_.variable_of(t) == int(x) && !(harms_[t] & kFall) &&
                      model_.domains[x]->set.size() == 1;
    }
    std::vector<int> counts(model_.conjuncts.size());
    for (const Head& head : heads_) counts[head.conjunct] += is_pushed(head.term);
    const auto are_pushed = [&](const std::vector<Term>& starts) {
      return std::ranges::all_of(starts, [&](Term t) { return is_pushed(t); });
    };
    for (bool has_changed = true; std::exchange(has_changed, false);) {
      const auto drop = [&](int x) { has_changed |= std::exchange(is_pushed_[x], false); };
      for (const Head& head : heads_)
        if (counts[head.conjunct] != 1 || !is_pushed(head.term))
          each_variable_of(terms_, head.term, drop);
      for (const auto& [c, starts] : resources_)
        for (Term t : are_pushed(starts) ? std::span<const Term>() : starts)
          drop(terms_.variable_of(t));
      terms_.spend(4 * heads_.size());
    }
    for (const auto& [c, starts] : resources_)
      if (are_pushed(starts)) pushes_.resources.push_back(c);
  }

  void add_push(const Head& head) {
    const auto [total, range] = bounded_by(head.in_case);
    auto [parts, constant] = terms_.summands(total);
    const auto place = std::ranges::find(parts, head.term, &Summand::term);
    const Value factor = Value(magnitude(place->factor));
    parts.erase(place);
    for (Summand& own : parts) own.factor *= -head.side;
    const Value least = head.side * ((head.side > 0 ? range.low : range.high) - constant);
    std::vector<Term> excuses = cases_of(head.conjunct);
    std::erase(excuses, head.in_case);
    excuses.push_back(terms_.constant(0));
    pushes_.all.push_back({head.conjunct, head.term, factor, terms_.sum(std::move(parts), least),
                           std::move(excuses), head.is_an_equation});
  }

  void define_by_maxima() {
    std::vector<std::vector<Term>> bounds(is_pushed_.size());
    const auto drop = [&](int x) { is_pushed_[x] = false; };
    for (const Push& push : pushes_.all)
      if (terms_[push.head].op == element) each_variable_of(terms_, push.head, drop);
    for (const auto& [c, starts] : resources_)
      for (Term t : starts) drop(terms_.variable_of(t));
    for (const Push& push : pushes_.all) {
      const int x = terms_.variable_of(push.head);
      if (x < 0 || !is_pushed_[x] || found_.terms[x] >= 0) continue;
      const Range range = terms_.bounds(push.head);
      const Value floor = sign_ > 0 ? range.low : -range.high;
      if (bounds[x].empty()) bounds[x].push_back(terms_.constant(floor));
      Term least = push.least;
      if (push.factor > 1) {
        const Term excess = terms_.sum({{least}}, push.factor - 1 - WideValue(push.factor) * floor);
        least =
            terms_.sum({{terms_.binary(quotient, excess, terms_.constant(push.factor))}}, floor);
      }
      bounds[x].push_back(
          terms_.element(terms_.extremum(max, push.excuses), {least, bounds[x][0]}));
      if (!push.is_an_equation) found_.grounds[push.conjunct] = x;
    }
    for (std::size_t x = 0; x < bounds.size(); ++x)
      if (!bounds[x].empty())
        found_.terms[x] = terms_.sum({{terms_.extremum(max, std::move(bounds[x])), sign_}});
  }

  Terms& terms_;
  Statement& model_;
  const int sign_;
  Definitions found_;
  std::vector<char> harms_;  // For each term.
  std::vector<Head> heads_;
  std::vector<std::pair<int, std::vector<Term>>> resources_;  // Conjuncts, with their open starts.
  Pushes pushes_;
  std::vector<char>& is_pushed_ = pushes_.is_pushed;
};

}  // namespace

Definitions pushed_variables_in(Terms& terms, Statement& model, int sign, std::vector<int>& tasks) {
  return PushFinder(terms, model, sign).run(tasks);
}

}  // namespace maxrpc::local
