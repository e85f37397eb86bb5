// Hand-vectorised RK4: the widest vectors that the processor has, several interleaved to hide the divider's latency.
// Usage: holling2_vectors POINTS. Prints the mean of x + y + z at the end.
#include <cstdio>
#include <cstdlib>

#include "holling2.hpp"

#if defined(__AVX512F__)
constexpr int lanes = 8;
#elif defined(__AVX__)
constexpr int lanes = 4;
#else
constexpr int lanes = 2;
#endif
#ifndef INTERLEAVED
#define INTERLEAVED 3
#endif

using Vector = double __attribute__((vector_size(8 * lanes)));
using State = std::array<Vector, 3>;

#define EACH_VECTOR _Pragma("GCC unroll 8") for (int v = 0; v < INTERLEAVED; v++)
#define EACH_STATE _Pragma("GCC unroll 3") for (int i = 0; i < 3; i++)

static void integrate(State (&y)[INTERLEAVED], const Vector *m, const Vector *lambda) {
    constexpr double weights[] = {step / 6, step / 3, step / 3, step / 6}, advances[] = {step / 2, step / 2, step, 0};
    for (int n = 0; n < steps; n++) {
        State point[INTERLEAVED], next[INTERLEAVED];
        EACH_VECTOR point[v] = next[v] = y[v];
#pragma GCC unroll 4
        for (int stage = 0; stage < 4; stage++) {
            EACH_VECTOR {
                const State k = rates(point[v], m[v], lambda[v]);
                EACH_STATE next[v][i] += weights[stage] * k[i];
                EACH_STATE point[v][i] = y[v][i] + advances[stage] * k[i];
            }
        }
        EACH_VECTOR y[v] = next[v];
    }
}

int main(int, char **argv) {
    const long points = std::atol(argv[1]), cells = points * points;
    double total = 0;
    for (long first = 0; first < cells; first += lanes * INTERLEAVED) {
        State y[INTERLEAVED];
        Vector m[INTERLEAVED], lambda[INTERLEAVED];
        for (int k = 0; k < lanes * INTERLEAVED; k++) {
            y[k / lanes] = {Vector{} + 1, Vector{} + 1, Vector{} + 0.5};
            m[k / lanes][k % lanes] = m_of(first + k, points);
            lambda[k / lanes][k % lanes] = lambda_of(first + k, points);
        }
        integrate(y, m, lambda);
        for (int k = 0; k < lanes * INTERLEAVED && first + k < cells; k++) {
            EACH_STATE total += y[k / lanes][i][k % lanes];
        }
    }
    std::printf("%.12f\n", total / cells);
}
