#include "steiner/flow/kernels.hpp"

#ifdef TREEMIP_WIDE_KERNELS
#pragma GCC target("avx512f")
#define TREEMIP_WIDTH 16
#include "steiner/flow/kernel_loops.hpp"

const treemip::steiner::FlowKernels* const treemip::steiner::kAvx512Kernels = kKernels;
#endif
