// What the peers that label a map share: the walk over its cells.
#pragma once
#include <cstdio>
#include <cstdlib>
#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

struct Axis {
    double from, width;
    double at(long index, long points) const { return from + width * index / (points - 1); }
};

// Takes the arguments POINTS STRIDE, and prints "cell,regime,survivors" for every STRIDE-th cell of the POINTS x POINTS map.
template <typename Classify>
void print_labels(char **argv, Axis slow, Axis fast, Classify classify) {
#if defined(__SSE2__)
    _mm_setcsr(_mm_getcsr() | 0x8040);  // Flush denormals, which a dying species would otherwise crawl through.
#endif
    const long points = std::atol(argv[1]), stride = std::atol(argv[2]);
    for (long cell = 0; cell < points * points; cell += stride)
        std::printf("%ld,%s\n", cell, classify(slow.at(cell / points, points), fast.at(cell % points, points)).c_str());
}
