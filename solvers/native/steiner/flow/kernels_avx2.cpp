#include "steiner/flow/kernels.hpp"

#ifdef TREEMIP_WIDE_KERNELS
#pragma GCC target("avx2")
#define TREEMIP_WIDTH 8
#include "steiner/flow/kernel_loops.hpp"

const treemip::steiner::FlowKernels* const treemip::steiner::kAvx2Kernels = kKernels;
#endif
