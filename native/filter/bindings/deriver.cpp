// The workspace and its agenda, as Python sees them.
#include <nanobind/stl/vector.h>

#include <map>

#include "filter/agenda.hpp"
#include "filter/bindings/module.hpp"

namespace maxrpc::relaxations {
namespace {

class Deriver {
 public:
  Deriver(int variables, int most_to_list, std::size_t most_cells)
      : work_(variables, most_to_list, most_cells), agenda_(std::in_place, work_, Entries{}) {}

  int add_domain(const nb::bytes& numbers, bool are_borders) {
    const auto own = checked_values(numbers);
    require(!own.empty() && (!are_borders || (own.size() % 2 == 0 && std::ranges::is_sorted(own))),
            "a bad domain");
    domains_.push_back({{own.begin(), own.end()}, are_borders});
    return int(domains_.size()) - 1;
  }

  void load(const std::vector<int>& variables, const std::vector<int>& domains,
            const nb::dict& alive, const nb::dict& unlisted) {
    require(variables.size() == domains.size(), "each variable needs a domain");
    for (std::size_t i = 0; i < variables.size(); ++i) {
      const int x = variables[i];
      require(x >= 0 && x < work_.variables(), "no such variable");
      Domain& domain = domains_.at(domains[i]);
      const nb::int_ key(x);
      if (domain.are_borders && unlisted.contains(key))
        work_.load(x, nullptr, domain.numbers);
      else
        work_.load(x, alive.contains(key) ? subset(whole(domain), alive[key]) : whole(domain), {});
      agenda_->wake(x);
    }
  }

  void schedule(const nb::list& relaxations, const std::vector<int>& owners) {
    require(relaxations.size() == owners.size(), "each relaxation needs an owner");
    Entries entries;
    for (int owner : owners)
      entries.push_back(
          {nb::cast<const RelaxationHandle&>(relaxations[entries.size()]).relaxation, owner});
    for (int x = 0; x < work_.variables(); ++x)
      require(work_.is_listed(x) || !work_.borders(x).empty(), "a variable has no domain");
    // Results are remembered by the addresses of what the relaxations hold.
    for (const auto& entry : entries) kept_alive_.push_back(entry.relaxation);
    agenda_.emplace(work_, std::move(entries));
  }

  void narrow(const nb::callable& ask, const nb::callable& check) {
    run(ask, check, [&] { agenda_->narrow(); });
  }

  bool narrow_by(const RelaxationHandle& handle, int owner, const nb::callable& check) {
    for (int x : handle.relaxation->scope)
      require(x >= 0 && x < work_.variables(), "no such variable");
    kept_alive_.push_back(handle.relaxation);
    work_.owner = owner;
    bool has_tried = true;
    run(check, check, [&] { has_tried = handle.relaxation->narrow(work_); });
    return has_tried;
  }

  bool link(int time, const nb::callable& ask, const nb::callable& check) {
    bool is_tighter = false;
    run(ask, check, [&] { is_tighter = agenda_->link(time); });
    return is_tighter;
  }

  nb::list take_steps() {
    nb::list steps;
    for (const auto& [x, owner, left, borders] : std::exchange(work_.steps, {}))
      steps.append(
          nb::make_tuple(x, owner, left ? to_integer(std::span(left->live)) : nb::cast(borders)));
    return steps;
  }

  nb::list edges() const {
    std::map<std::pair<int, int>, std::vector<int>> triples;
    for (const Agenda::Entry& entry : agenda_->entries)
      for (const auto [x, y, relation] : entry.links) {
        auto& own = triples[{entry.linked_at, relation}];
        own.insert(own.end(), {x, y, entry.owner});
      }
    nb::list result;
    for (const auto& [key, own] : triples)
      result.append(nb::make_tuple(key.first, key.second, to_bytes<int>(own)));
    return result;
  }

  nb::tuple relation(std::size_t index) const {
    const Matrix& matrix = work_.relations.at(index);
    return nb::make_tuple(matrix.rows, matrix.columns, packed(matrix));
  }

  nb::bytes uses() const {
    std::vector<Agenda::Use> own;
    for (const Agenda::Entry& entry : agenda_->entries) own.push_back(entry.use);
    return to_bytes<Agenda::Use>(own);
  }

  void retire(std::size_t index) { agenda_->entries.at(index).use = Agenda::Use::retired; }
  bool is_pending() const { return agenda_->is_pending(); }
  Workspace& work() { return work_; }

 private:
  using Entries = std::vector<Agenda::Entry>;
  struct Domain {
    Numbers numbers;
    bool are_borders;
    const Subset* whole = nullptr;
  };

  const Subset* whole(Domain& domain) {
    Catalogue& catalogue = work_.catalogue;
    if (!domain.whole)
      domain.whole = catalogue.whole(domain.are_borders ? catalogue.column_of_runs(domain.numbers)
                                                        : catalogue.column(domain.numbers));
    return domain.whole;
  }

  const Subset* subset(const Subset* all, nb::handle mask) {
    Bits live(all->width());
    from_integer(mask, live);
    require(!(live.back() & ~all->live.back()), "a set of values does not fit its variable");
    const Subset* own = work_.catalogue.subset(all->column, live);
    require(own->size, "a domain is empty");
    return own;
  }

  // After a wipe-out, which the steps tell of, or an exception, no more work may follow.
  template <class Task>
  void run(const nb::callable& ask, const nb::callable& check, Task task) {
    require(!std::exchange(is_over_, true), "deriving cannot go on");
    work_.ask = [&](const std::vector<std::vector<int>>& positions) {
      const auto flags =
          nb::cast<nb::bytes>(into_python([&] { return ask(agenda_->current, positions); }));
      return Flags(flags.c_str(), flags.c_str() + flags.size());
    };
    defer_to(check, work_.clock);
    const auto forget = [](Workspace* work) { work->clock.heartbeat = nullptr; };
    const std::unique_ptr<Workspace, decltype(forget)> guard(&work_, forget);
    try {
      task();
      is_over_ = false;
    } catch (const WipeOut&) {
    }
  }

  Workspace work_;
  std::optional<Agenda> agenda_;
  std::deque<Domain> domains_;
  std::vector<std::shared_ptr<const Relaxation>> kept_alive_;
  bool is_over_ = false;
};

}  // namespace

void define_deriver(nb::module_& module) {
  nb::class_<Deriver>(module, "Deriver")
      .def(nb::init<int, int, std::size_t>())
      .def("add_domain", &Deriver::add_domain)
      .def("load", &Deriver::load)
      .def("schedule", &Deriver::schedule)
      .def("narrow", &Deriver::narrow)
      .def("narrow_by", &Deriver::narrow_by)
      .def("link", &Deriver::link)
      .def("take_steps", &Deriver::take_steps)
      .def("edges", &Deriver::edges)
      .def("relation", &Deriver::relation)
      .def("uses", &Deriver::uses)
      .def("retire", &Deriver::retire)
      .def("is_pending", &Deriver::is_pending)
      .def_prop_rw(
          "effort_left", [](Deriver& self) { return self.work().effort_left; },
          [](Deriver& self, double effort) { self.work().effort_left = effort; })
      .def_prop_rw(
          "bytes_left", [](Deriver& self) { return self.work().bytes_left; },
          [](Deriver& self, double bytes) { self.work().bytes_left = bytes; });
}

}  // namespace maxrpc::relaxations
