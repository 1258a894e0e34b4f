#include <cstdlib>

#ifdef __GNUC__
#define TREEMIP_WIDTH 4
#else
#define TREEMIP_WIDTH 1
#endif
#include "steiner/flow/kernel_loops.hpp"

namespace treemip::steiner {

const FlowKernels& flow_kernels(int blocks) {
#ifdef TREEMIP_WIDE_KERNELS
  const char* limit = std::getenv("TREEMIP_VECTOR_BITS");
  const int bits = limit ? std::atoi(limit) : 512;
  if (bits >= 512 && __builtin_cpu_supports("avx512f")) return kAvx512Kernels[blocks - 1];
  if (bits >= 256 && __builtin_cpu_supports("avx2")) return kAvx2Kernels[blocks - 1];
#endif
  return kKernels[blocks - 1];
}

}  // namespace treemip::steiner
