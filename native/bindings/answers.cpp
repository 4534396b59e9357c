#include "bindings/answers.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include "bindings/convert.hpp"
#include "bindings/gil.hpp"

namespace maxrpc {
namespace {

constexpr std::size_t kWordsAlwaysDense = 512, kWordsInAnEntry = 5, kMostEntries = 1 << 18;
// Enough for the clock to be read every few calls, since one may take any time.
constexpr std::uint64_t kWorkOfACall = 2000;

using Axes = std::vector<std::vector<int>>;

// Which pairs of places on some axes lie in a tuple that has been allowed.
class SupportedPairs {
 public:
  explicit SupportedPairs(const Axes& axes) {
    for (const auto& axis : axes) starts_.push_back(std::exchange(side_, side_ + axis.size()));
    flags_.resize(side_ * side_);
  }

  bool covers(std::span<const int> places) const {
    for (std::size_t i = places.size(); i--;)
      for (std::size_t j = 0; j < i; ++j)
        if (!flags_[at(places, i, j)]) return false;
    return true;
  }

  void add(std::span<const int> places) {
    for (std::size_t i = 0; i < places.size(); ++i)
      for (std::size_t j = 0; j < i; ++j) flags_[at(places, i, j)] = true;
  }

 private:
  std::size_t at(std::span<const int> places, std::size_t i, std::size_t j) const {
    return (starts_[i] + places[i]) * side_ + starts_[j] + places[j];
  }

  std::size_t side_ = 0;
  std::vector<std::size_t> starts_;
  std::vector<bool> flags_;
};

// See _native.pyi.
nb::tuple tabulate(CachedPredicate& answers, const Axes& axes, nb::callable check,
                   std::optional<nb::bytes> among) {
  require(axes.size() == answers.arity(), "one axis is needed for each column");
  std::size_t cells = 1, side = 0;
  for (std::size_t t = 0; t < axes.size(); ++t) {
    for (int a : axes[t]) require(a >= 0 && a < answers.size(t), "no such value");
    require((cells *= axes[t].size()) < 1ull << 32, "there are too many tuples");
    side += axes[t].size();
  }
  require(!among || among->size() == cells, "one flag is needed for each tuple");
  std::optional<SupportedPairs> supported;
  if (among && side <= 1 << 13) supported.emplace(axes);

  std::vector<char> flags(cells);
  std::vector<int> places(axes.size()), positions(axes.size());
  bool has_doubt = false;
  for (std::size_t i = 0, calls = 0; i < cells; ++i) {
    if ((!among || bytes_of(*among)[i]) && !(supported && supported->covers(places))) {
      for (std::size_t t = 0; t < axes.size(); ++t) positions[t] = axes[t][places[t]];
      const std::uint64_t cell = answers.cell(positions);
      CachedPredicate::Answer answer = answers.recall(cell);
      if (answer == CachedPredicate::unknown) {
        if (++calls % 64 == 0) into_python([&] { check(); });
        answer = answers.ask(positions, cell);
      }
      has_doubt |= answer == CachedPredicate::doubt;
      flags[i] = answer != CachedPredicate::no;
      if (supported && flags[i]) supported->add(places);
    }
    for (std::size_t t = axes.size(); t-- && ++places[t] == int(axes[t].size());) places[t] = 0;
  }
  return nb::make_tuple(to_bytes<char>(flags), has_doubt);
}

}  // namespace

CachedPredicate::CachedPredicate(nb::object function, std::vector<nb::list> columns,
                                 nb::object on_doubt)
    : function_(std::move(function)),
      on_doubt_(std::move(on_doubt)),
      columns_(std::move(columns)),
      sizes_(columns_.size()),
      strides_(columns_.size()),
      arguments_(columns_.size()) {
  for (std::size_t t = columns_.size(); t--;) {
    sizes_[t] = int(columns_[t].size());
    strides_[t] = cells_;
    if (__builtin_mul_overflow(cells_, std::uint64_t(sizes_[t]), &cells_)) cells_ = 0;
  }
}

std::uint64_t CachedPredicate::cell(std::span<const int> positions) const {
  return std::inner_product(strides_.begin(), strides_.end(), positions.begin(), std::uint64_t{0});
}

CachedPredicate::Answer CachedPredicate::ask(std::span<const int> positions, std::uint64_t cell) {
  for (std::size_t t = 0; t < arity(); ++t)
    if (!(arguments_[t] = PyList_GetItem(columns_[t].ptr(), positions[t])))
      throw nb::python_error();
  const int truth = into_python([&] {
    PyObject* result = PyObject_Vectorcall(function_.ptr(), arguments_.data(), arity(), nullptr);
    const int own = result ? PyObject_IsTrue(result) : -1;
    Py_XDECREF(result);
    return own;
  });
  if (truth < 0) {
    if (!PyErr_ExceptionMatches(PyExc_Exception)) throw nb::python_error();
    PyErr_Clear();
    if (on_doubt_.is_valid()) std::exchange(on_doubt_, {})();
  }
  const Answer answer = truth < 0 ? doubt : truth ? yes : no;
  if (cells_) remember(cell, answer);
  return answer;
}

void CachedPredicate::remember(std::uint64_t cell, Answer answer) {
  const std::uint64_t words = cells_ / 32 + 1;
  if (dense_.empty() && words <= kWordsAlwaysDense + kWordsInAnEntry * sparse_.size()) {
    dense_.resize(words);
    for (const auto& [w, word] : std::exchange(sparse_, {})) dense_[w] = word;
  }
  if (sparse_.size() >= kMostEntries) sparse_.clear();
  (dense_.empty() ? sparse_[cell / 32] : dense_[cell / 32]) |= Word(answer) << cell % 32 * 2;
}

ForwardCheck::ForwardCheck(std::vector<int> variables, nb::object answers,
                           std::function<void(int)> recalled)
    : Propagator(Cost::quadratic),
      owner_(std::move(answers)),
      answers_(nb::cast<CachedPredicate&>(owner_)),
      recalled_(std::move(recalled)),
      positions_(variables.size()) {
  watch(variables, Event::fixed);
}

Status ForwardCheck::propagate(Store& store) {
  const Domains& domains = store.domains();
  std::size_t open = scope.size() - 1;
  for (std::size_t t = 0, unassigned = 0; t < scope.size(); ++t) {
    if (domains.size(scope[t]) == 1) continue;
    if (unassigned++) return Status::consistent;
    open = t;
  }
  for (std::size_t t = 0; t < scope.size(); ++t)
    positions_[t] = t == open ? 0 : domains.value(scope[t]);
  const std::uint64_t base = answers_.cell(positions_);
  std::optional<WithGil> gil;
  int known = 0;
  const bool consistent = store.keep_positions(scope[open], [&](int a) {
    const std::uint64_t cell = base + answers_.stride(open) * a;
    if (const CachedPredicate::Answer answer = answers_.recall(cell);
        answer != CachedPredicate::unknown) {
      ++known;
      return answer != CachedPredicate::no;
    }
    store.spend(kWorkOfACall);
    if (!gil) gil.emplace();
    positions_[open] = a;
    return answers_.ask(positions_, cell) != CachedPredicate::no;
  });
  store.spend(known);
  recalled_(known);
  return status(consistent, true);
}

void define_answers(nb::module_& module) {
  nb::class_<CachedPredicate>(module, "CachedPredicate")
      .def(nb::init<nb::object, std::vector<nb::list>, nb::object>())
      .def("tabulate", tabulate, nb::arg(), nb::arg(), nb::arg().none());
}

}  // namespace maxrpc
