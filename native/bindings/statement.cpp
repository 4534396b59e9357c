#include "bindings/statement.hpp"

#include <nanobind/stl/vector.h>

#include <map>
#include <string_view>

#include "bindings/numbers.hpp"
#include "local/globals/circuit.hpp"
#include "local/globals/counts.hpp"
#include "local/globals/resource.hpp"
#include "local/globals/tuples.hpp"

namespace maxrpc {
namespace {

using local::Operator;
using local::Term;

class StatementParser {
 public:
  explicit StatementParser(local::Terms& terms) : terms_(terms) {}

  local::Statement parse(nb::handle stated) {
    read_domains(stated.attr("domains"), stated.attr("domain_of"));
    for (nb::handle own : stated.attr("conjuncts")) add(own, -1);
    for (nb::handle own : stated.attr("orderings")) {
      for (nb::handle conjunct : own[3]) add(conjunct, int(model_.orderings.size()));
      local::Ordering& ordering = model_.orderings.emplace_back();
      for (nb::handle row : own[0]) ordering.rows.push_back(variables(row));
      ordering.descends = nb::cast<bool>(own[1]);
      ordering.chain = numbers(own[2]);
    }
    for (nb::handle cost : stated.attr("costs")) model_.costs.push_back(term(cost));
    for (nb::handle list : stated.attr("lists")) model_.lists.push_back(variables(list));
    return std::move(model_);
  }

 private:
  using Tuple = nb::tuple;
  using Rule = Term (*)(StatementParser&, const Tuple&);

  static constexpr Value kFirstSymbol = Value{1} << 61, kMostValuesToRank = 1 << 22;

  // The codes of symbols are too large to do arithmetic on.
  static Value plain(Value key) {
    return key >= kFirstSymbol && key < kInfinity - 1 ? key - kFirstSymbol : key;
  }
  static Value number(nb::handle own) {
    Value value = 0;
    if (!nb::try_cast(own, value) || value <= -kInfinity - 1 || value > kInfinity)
      throw local::TooLarge{};
    return plain(value);
  }
  static std::vector<Value> numbers(nb::handle some) {
    std::vector<Value> values;
    if (nb::isinstance<nb::bytes>(some))
      for (Value value : values_of(nb::borrow<nb::bytes>(some))) values.push_back(plain(value));
    else
      for (nb::handle own : some) values.push_back(number(own));
    return values;
  }
  static local::Set set(nb::handle ranges) {
    local::Set own;
    for (nb::handle run : ranges.attr("runs")) own.push_back({number(run[0]), number(run[1])});
    return local::united(std::move(own));
  }

  int variable(nb::handle own) const {
    const int x = nb::cast<int>(own);
    require(x >= 0 && x < int(model_.variables.size()), "no such variable");
    return x;
  }
  std::vector<int> variables(nb::handle some) const {
    std::vector<int> all;
    for (nb::handle own : some) all.push_back(variable(own));
    return all;
  }

  // Each is some `Ranges`, or its keys by position.
  void read_domains(nb::handle distinct, nb::handle domain_of) {
    std::vector<std::shared_ptr<local::Domain>> domains;
    for (nb::handle own : distinct) {
      local::Domain& domain = *domains.emplace_back(std::make_shared<local::Domain>());
      const bool has_runs = nb::hasattr(own, "runs");
      if (!has_runs) domain.by_position = numbers(own);
      domain.set = has_runs ? set(own) : local::set_of(domain.by_position);
      require(!domain.set.empty(), "a domain is empty");
      if (!has_runs || domain.set.size() == 1 || nb::len(own) > kMostValuesToRank) continue;
      terms_.charge(nb::len(own) * sizeof(Value));
      for (const auto [low, high] : domain.set)
        for (Value value = low; value <= high; ++value) domain.by_position.push_back(value);
    }
    for (nb::handle place : domain_of) {
      const local::Set& own = model_.domains.emplace_back(domains.at(nb::cast<int>(place)))->set;
      const int x = int(model_.variables.size());
      model_.variables.push_back(terms_.variable(x, {own.front().low, own.back().high}));
    }
  }

  void add(nb::handle conjunct, int ordering) {
    local::add_conjuncts(terms_, {truth(conjunct), ordering}, model_.conjuncts);
  }

  Term term(nb::handle expression) {
    if (!nb::isinstance<Tuple>(expression)) return terms_.constant(number(expression));
    const Tuple own = nb::borrow<Tuple>(expression);
    static const std::unordered_map<std::string_view, Rule> rules = make_rules();
    const auto rule = rules.find(nb::borrow<nb::str>(own[0]).c_str());
    require(rule != rules.end(), "no such operator");
    terms_.spend(8);
    return rule->second(*this, own);
  }
  Term truth(nb::handle own) { return terms_.within(term(own), local::complement({{0, 0}})); }

  std::vector<Term> all(const Tuple& own, std::size_t first = 1, bool are_truths = false) {
    std::vector<Term> terms;
    for (std::size_t i = first; i < own.size(); ++i)
      terms.push_back(are_truths ? truth(own[i]) : term(own[i]));
    return terms;
  }
  Term total(const std::vector<Term>& terms) {
    std::vector<local::Summand> parts;
    for (Term t : terms) parts.push_back({t});
    return terms_.sum(std::move(parts));
  }
  Term folded(Operator op, const Tuple& own) {
    const std::vector<Term> terms = all(own);
    Term result = terms.at(0);
    for (Term next : std::span(terms).subspan(1)) result = terms_.binary(op, result, next);
    return result;
  }
  Term junction(Operator op, std::vector<Term> truths) {
    truths.push_back(terms_.constant(op == Operator::min));
    return terms_.extremum(op, std::move(truths));
  }
  // Each is compared with the next, or with all that follow.
  Term compared(const std::vector<Term>& terms, const local::Set& gaps, bool in_all_pairs = false) {
    std::vector<Term> truths;
    for (std::size_t i = 0; i < terms.size(); ++i)
      for (std::size_t j = i + 1; j < terms.size() && (in_all_pairs || j == i + 1); ++j)
        truths.push_back(terms_.within(terms_.difference(terms[i], terms[j]), gaps));
    return truths.size() == 1 ? truths[0] : junction(Operator::min, std::move(truths));
  }

  // What is made once for each Python object.
  template <class Made, class Make>
  static Made once(std::map<PyObject*, Made>& known, nb::handle key, Make make) {
    Made& own = known[key.ptr()];
    if (!own) own = make();
    return own;
  }
  Term holds(local::GlobalPointer global, std::vector<Term> operands) {
    return terms_.within(terms_.global(std::move(global), std::move(operands)), {{0, 0}});
  }

  Term position(int x) {
    const std::shared_ptr<const local::Domain>& domain = model_.domains[x];
    const Value low = domain->set.front().low, high = domain->set.back().high;
    if (domain->by_position.empty()) return terms_.sum({{model_.variables[x]}}, -low);
    local::Table& table = positions_[domain.get()];
    if (!table) {
      if (high - low > kMostValuesToRank) throw local::TooLarge{};
      std::vector<Value> positions(high - low + 1);
      for (Value a = std::ssize(domain->by_position); a--;)
        positions[domain->by_position[a] - low] = a;
      table = terms_.table(std::move(positions));
    }
    return terms_.lookup(model_.variables[x], table, low);
  }

  // Its entries are a sequence of numbers, or bytes with so many bits for each.
  local::Table table(nb::handle entries, int bits) {
    return once(tables_, entries, [&] {
      std::vector<Value> values;
      if (bits == 64) values = numbers(entries);
      for (unsigned byte :
           bits < 64 ? bytes_of(nb::cast<nb::bytes>(entries)) : std::span<const unsigned char>())
        for (int shift = 0; shift < 8; shift += bits)
          values.push_back(byte >> shift & ((1 << bits) - 1));
      require(!values.empty(), "a table is empty");
      return terms_.table(std::move(values));
    });
  }

  static std::unordered_map<std::string_view, Rule> make_rules();

  local::Terms& terms_;
  local::Statement model_;
  std::vector<int> scope_;  // Inside a formula, what its variables stand for.
  std::map<PyObject*, local::Table> tables_;
  std::map<PyObject*, local::GlobalPointer> globals_;
  std::map<const local::Domain*, local::Table> positions_;
};

// A comparison is taken to be defined, though it may divide by zero.
std::unordered_map<std::string_view, StatementParser::Rule> StatementParser::make_rules() {
  using In = StatementParser&;
  using Own = const Tuple&;
  using enum Operator;
  return {
      {"var",
       [](In in, Own own) {
         return in.model_.variables[in.scope_.empty() ? in.variable(own[1])
                                                      : in.scope_.at(nb::cast<int>(own[1]))];
       }},
      {"formula",
       [](In in, Own own) {
         in.scope_ = in.variables(own[2]);
         const Term result = in.truth(own[1]);
         in.scope_.clear();
         return result;
       }},
      {"add", [](In in, Own own) { return in.total(in.all(own)); }},
      {"sub",
       [](In in, Own own) {
         const std::vector<Term> both = in.all(own);
         return in.terms_.difference(both.at(0), both.at(1));
       }},
      {"neg", [](In in, Own own) { return in.terms_.sum({{in.term(own[1]), -1}}); }},
      {"abs", [](In in, Own own) { return in.terms_.distance(in.term(own[1]), {{0, 0}}); }},
      {"dist",
       [](In in, Own own) {
         const std::vector<Term> both = in.all(own);
         return in.terms_.distance(in.terms_.difference(both.at(0), both.at(1)), {{0, 0}});
       }},
      {"sqr",
       [](In in, Own own) {
         const Term root = in.term(own[1]);
         return in.terms_.binary(product, root, root);
       }},
      {"mul", [](In in, Own own) { return in.folded(product, own); }},
      {"div", [](In in, Own own) { return in.folded(quotient, own); }},
      {"mod", [](In in, Own own) { return in.folded(remainder, own); }},
      {"pow", [](In in, Own own) { return in.folded(power, own); }},
      {"min", [](In in, Own own) { return in.terms_.extremum(min, in.all(own)); }},
      {"max", [](In in, Own own) { return in.terms_.extremum(max, in.all(own)); }},
      {"lt", [](In in, Own own) { return in.compared(in.all(own), {{-kInfinity, -1}}); }},
      {"le", [](In in, Own own) { return in.compared(in.all(own), {{-kInfinity, 0}}); }},
      {"ge", [](In in, Own own) { return in.compared(in.all(own), {{0, kInfinity}}); }},
      {"gt", [](In in, Own own) { return in.compared(in.all(own), {{1, kInfinity}}); }},
      {"eq", [](In in, Own own) { return in.compared(in.all(own), {{0, 0}}); }},
      {"ne",
       [](In in, Own own) { return in.compared(in.all(own), local::complement({{0, 0}}), true); }},
      {"among", [](In in, Own own) { return in.terms_.within(in.term(own[1]), set(own[2])); }},
      {"not", [](In in, Own own) { return in.terms_.negation(in.truth(own[1])); }},
      {"and", [](In in, Own own) { return in.junction(min, in.all(own, 1, true)); }},
      {"or", [](In in, Own own) { return in.junction(max, in.all(own, 1, true)); }},
      {"iff", [](In in, Own own) { return in.compared(in.all(own, 1, true), {{0, 0}}); }},
      {"imp",
       [](In in, Own own) {
         const std::vector<Term> both = in.all(own, 1, true);
         return in.junction(max, {in.terms_.negation(both.at(0)), both.at(1)});
       }},
      {"xor",
       [](In in, Own own) {
         local::Set odd;
         for (Value count = 1; count < Value(own.size()); count += 2) odd.push_back({count, count});
         return in.terms_.within(in.total(in.all(own, 1, true)), std::move(odd));
       }},
      {"if",
       [](In in, Own own) {
         const Term fails = in.terms_.negation(in.truth(own[1]));
         return in.terms_.element(fails, in.all(own, 2));
       }},
      {"at",
       [](In in, Own own) {
         return in.terms_.lookup(in.term(own[1]), in.table(own[2].attr("values"), 64));
       }},
      {"position", [](In in, Own own) { return in.position(in.variable(own[1])); }},
      {"lookup",
       [](In in, Own own) {
         return in.terms_.lookup(in.term(own[1]), in.table(own[2], nb::cast<int>(own[3])));
       }},
      {"element",
       [](In in, Own own) {
         const Term index = in.term(own[1]);
         return in.terms_.element(index, in.all(own, 2));
       }},
      {"distinct",
       [](In in, Own own) {
         return in.terms_.global(std::make_shared<local::Distinct>(numbers(own[1]), false),
                                 in.all(own, 2));
       }},
      {"occurrences",
       [](In in, Own own) {
         std::map<Value, local::Range> limits;
         for (nb::handle limit : own[1]) {
           local::Range& range = limits[number(limit[0])];
           range = range & local::Range{number(limit[1]), number(limit[2])};
         }
         return in.holds(std::make_shared<local::Occurrences>(std::move(limits), number(own[2])),
                         in.all(own, 3));
       }},
      {"tuples",
       [](In in, Own own) {
         const auto make = [&] {
           in.terms_.charge(2 * nb::cast<nb::bytes>(own[1][0]).size());
           in.terms_.spend(nb::cast<nb::bytes>(own[1][0]).size());
           return std::make_shared<local::Tuples>(numbers(own[1][0]), int(own.size()) - 2,
                                                  nb::cast<bool>(own[1][1]));
         };
         return in.holds(once(in.globals_, own[1], make), in.all(own, 2));
       }},
      {"automaton",
       [](In in, Own own) {
         const auto make = [&] {
           std::vector<local::Automaton::Transition> transitions;
           for (nb::handle way : own[1].attr("transitions"))
             transitions.push_back({number(way[1]), nb::cast<int>(way[0]), nb::cast<int>(way[2])});
           return std::make_shared<local::Automaton>(
               std::move(transitions), nb::cast<std::vector<int>>(own[1].attr("finals")));
         };
         return in.holds(once(in.globals_, own[1], make), in.all(own, 2));
       }},
      {"circuit",
       [](In in, Own own) {
         return in.holds(std::make_shared<local::Circuit>(number(own[1])), in.all(own, 2));
       }},
      {"resource",
       [](In in, Own own) { return in.holds(std::make_shared<local::Resource>(), in.all(own)); }},
  };
}

}  // namespace

local::StatementReader statement_reader(nb::handle state, const Clock& clock) {
  return [state, &clock](local::Terms& terms) {
    const WithGil gil;
    const nb::object stated =
        into_python([&] { return state(std::max(0.0, clock.seconds_left())); });
    if (stated.is_none()) throw local::TooLarge{};
    return StatementParser(terms).parse(stated);
  };
}

}  // namespace maxrpc
