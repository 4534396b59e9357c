#include "filter/bindings/module.hpp"

namespace {

bool has_avx2() {
#ifdef __x86_64__
  // Every processor with BMI2 has LZCNT too.
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
         __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt");
#else
  return false;
#endif
}

}  // namespace

NB_MODULE(_relaxations, module) {
  // The command line leaves without collecting its objects.
  nanobind::set_leak_warnings(false);
  module.def("has_avx2", has_avx2);
  maxrpc::relaxations::define_lowering(module);
  maxrpc::relaxations::define_deriver(module);
  maxrpc::relaxations::define_rows(module);
}
