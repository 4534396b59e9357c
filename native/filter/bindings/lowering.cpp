// Making relaxations and tabulating expressions, as Python sees it.
#include "filter/lowering.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/vector.h>

#include "filter/automaton.hpp"
#include "filter/bindings/module.hpp"
#include "filter/bindings/reading.hpp"
#include "filter/projection.hpp"
#include "filter/sum.hpp"
#include "filter/table.hpp"
#include "filter/tabulation.hpp"

namespace maxrpc::relaxations {
namespace {

std::vector<Lowering::Kind> to_kinds(const nb::bytes& bytes) {
  std::vector<Lowering::Kind> kinds;
  for (unsigned char kind : bytes_of(bytes)) kinds.push_back(Lowering::Kind(kind));
  return kinds;
}

nb::tuple to_tuple(std::span<const int> numbers) {
  auto tuple = nb::steal<nb::tuple>(PyTuple_New(Py_ssize_t(numbers.size())));
  for (std::size_t i = 0; i < numbers.size(); ++i)
    PyTuple_SET_ITEM(tuple.ptr(), i, nb::int_(numbers[i]).release().ptr());
  return tuple;
}

class PythonLowering {
 public:
  explicit PythonLowering(const nb::bytes& kinds)
      : lowering_(std::make_shared<Lowering>(to_kinds(kinds))), reader_(lowering_->variables()) {}

  nb::list pieces(nb::handle expression, const std::vector<int>& scope) {
    const Expression own = reader_.read(expression, scope);
    std::vector<Piece> found;
    lowering_->add_pieces({&own}, found);
    nb::list result;
    for (auto& [formula, relaxation, is_equivalent] : found)
      result.append(nb::make_tuple(
          formula.shape->index, to_tuple(formula.scope),
          relaxation ? nb::cast(handle(std::move(relaxation))) : nb::none(), is_equivalent));
    return result;
  }

  nb::tuple formula(nb::handle expression) {
    const Expression own = reader_.read(expression, std::span<const int>());
    const auto [found, scope] = lowering_->shapes.formula({&own});
    return nb::make_tuple(found->index, to_tuple(scope));
  }

  nb::tuple truths(int index, const std::vector<nb::bytes>& keys, const nb::callable& check) const {
    Clock clock;
    defer_to(check, clock);
    const auto [allowed, has_doubts] = truths_of(shape(index, keys), to_axes(keys), clock);
    return nb::make_tuple(to_bytes<char>(allowed), has_doubts);
  }

  std::optional<Numbers> values(int index, const std::vector<nb::bytes>& keys) const {
    Clock clock;
    return relaxations::values_of(shape(index, keys), to_axes(keys), clock);
  }

  nb::object table(int index, const std::vector<nb::bytes>& keys) const {
    const std::optional<Numbers> numbers = values(index, keys);
    if (!numbers) return nb::none();
    return nb::make_tuple(to_bytes<Value>(*numbers), Lane::each(*numbers).reach);
  }

  nb::tuple relation(int index, const std::vector<nb::bytes>& keys,
                     const nb::callable& check) const {
    const Axes axes = to_axes(keys);
    require(axes.size() == 2, "a relation has two variables");
    Clock clock;
    defer_to(check, clock);
    const std::size_t stride = (axes[1].size() + 7) / 8;
    const nb::bytes rows = blank_bytes(stride * axes[0].size());
    const bool has_doubts = tabulate(shape(index, keys), axes[0], axes[1],
                                     PyBytes_AS_STRING(rows.ptr()), stride, clock);
    return nb::make_tuple(rows, has_doubts);
  }

  RelaxationHandle asked(const std::vector<int>& scope, std::int64_t identity, double effort,
                         const std::vector<Numbers>& weights, std::optional<Value> low,
                         std::optional<Value> high) {
    require(weights.empty() || weights.size() == scope.size(), "each variable needs its weights");
    std::vector<Term> terms;
    for (const Numbers& row : weights)
      terms.push_back({{scope[terms.size()]}, 1, nullptr, reader_.shared(row)});
    Relaxations fallbacks;
    if (!terms.empty()) fallbacks.push_back(std::make_unique<Sum>(std::move(terms), low, high));
    return handle(std::make_unique<Projection>(scope, Judge{nullptr, identity, effort},
                                               std::move(fallbacks)));
  }

 private:
  // The shapes must outlast the relaxation.
  RelaxationHandle handle(std::unique_ptr<Relaxation> relaxation) const {
    return {{relaxation.release(), [keeper = lowering_](const Relaxation* own) { delete own; }}};
  }

  const Expression& shape(int index, const std::vector<nb::bytes>& keys) const {
    const Shapes& shapes = lowering_->shapes;
    require(index >= 0 && index < shapes.size() && shapes[index].arity == int(keys.size()),
            "no such shape");
    return shapes[index].expression;
  }

  static Axes to_axes(const std::vector<nb::bytes>& keys) {
    Axes axes;
    for (const nb::bytes& own : keys) {
      axes.push_back(checked_values(own));
      require(own.size(), "a domain is empty");
    }
    return axes;
  }

  const std::shared_ptr<Lowering> lowering_;
  Reader reader_;
};

void make_rows(Rows* self, const nb::bytes& bytes, std::size_t arity) {
  const auto cells = maxrpc::values_of(bytes);
  require(arity && cells.size() % arity == 0, "the cells do not make rows");
  std::vector<Numbers> columns(arity, Numbers(cells.size() / arity));
  for (std::size_t row = 0; row < cells.size() / arity; ++row)
    for (std::size_t i = 0; i < arity; ++i) columns[i][row] = cells[row * arity + i];
  new (self) Rows{std::move(columns)};
}

nb::bytes pairs_of(const Rows& rows, const nb::bytes& xs, const nb::bytes& ys) {
  require(rows.columns.size() == 2 && xs.size() && ys.size(), "a relation has two variables");
  const auto column = [](std::span<const Value> keys) {
    return Column({keys.begin(), keys.end()});
  };
  return packed(rows.pairs(column(checked_values(xs)), column(checked_values(ys))));
}

void make_automaton(Automaton* self, const nb::bytes& bytes, int states, const Numbers& finals) {
  const auto triples = checked_values(bytes);
  require(states > 0 && triples.size() % 3 == 0, "a bad automaton");
  const auto state = [&](Value number) {
    require(number >= 0 && number < states, "no such state");
    return int(number);
  };
  Automaton own{states, {}, {}, {}, {}};
  for (Value number : finals) own.finals.push_back(state(number));
  for (std::size_t at = 0; at < triples.size(); at += 3) {
    own.sources.push_back(state(triples[at]));
    own.symbols.push_back(triples[at + 1]);
    own.targets.push_back(state(triples[at + 2]));
  }
  new (self) Automaton(std::move(own));
}

}  // namespace

void define_lowering(nb::module_& module) {
  nb::class_<RelaxationHandle>(module, "Derivation");
  nb::class_<PythonLowering>(module, "Lowering")
      .def(nb::init<const nb::bytes&>())
      .def("pieces", &PythonLowering::pieces)
      .def("table", &PythonLowering::table)
      .def("formula", &PythonLowering::formula)
      .def("truths", &PythonLowering::truths)
      .def("values", &PythonLowering::values)
      .def("relation", &PythonLowering::relation)
      .def("asked", &PythonLowering::asked, nb::arg(), nb::arg(), nb::arg(), nb::arg(),
           nb::arg().none(), nb::arg().none());
  nb::class_<Rows>(module, "Rows")
      .def("__init__", make_rows)
      .def("relation", pairs_of)
      .def("on", [](std::shared_ptr<const Rows> rows, std::vector<int> scope, bool allows) {
        require(scope.size() == rows->columns.size(), "a table does not fit its scope");
        return RelaxationHandle{std::make_shared<Table>(std::move(scope), std::move(rows), allows)};
      });
  nb::class_<Automaton>(module, "Automaton")
      .def("__init__", make_automaton)
      .def("on", [](std::shared_ptr<const Automaton> automaton, std::vector<int> word) {
        return RelaxationHandle{std::make_shared<Accepted>(std::move(word), std::move(automaton))};
      });
}

}  // namespace maxrpc::relaxations
