// Hand-vectorised RK4: the widest vectors that the processor has, three interleaved to hide their latency.
// Build with -include WORKLOAD.hpp. Usage: rk4_vectors POINTS. Prints the mean of x + y + z at the end.
#include <cstdio>
#include <cstdlib>

#if defined(__AVX512F__)
constexpr int lanes = 8;
#elif defined(__AVX__)
constexpr int lanes = 4;
#else
constexpr int lanes = 2;
#endif
constexpr int interleaved = 3;

using Vector = double __attribute__((vector_size(8 * lanes)));
using State = std::array<Vector, 3>;
using Parameters = std::array<Vector, 2>;

#define EACH_VECTOR _Pragma("GCC unroll 8") for (int v = 0; v < interleaved; v++)
#define EACH_STATE _Pragma("GCC unroll 3") for (int i = 0; i < 3; i++)

static void integrate(State (&y)[interleaved], const Parameters *parameters) {
    constexpr double weights[] = {step / 6, step / 3, step / 3, step / 6}, advances[] = {step / 2, step / 2, step, 0};
    for (int n = 0; n < steps; n++) {
        State point[interleaved], next[interleaved];
        EACH_VECTOR point[v] = next[v] = y[v];
#pragma GCC unroll 4
        for (int stage = 0; stage < 4; stage++) {
            EACH_VECTOR {
                const State k = rates(point[v], parameters[v]);
                EACH_STATE next[v][i] += weights[stage] * k[i];
                EACH_STATE point[v][i] = y[v][i] + advances[stage] * k[i];
            }
        }
        EACH_VECTOR y[v] = next[v];
    }
}

int main(int, char **argv) {
    const long points = std::atol(argv[1]), cells = cells_of(points);
    double total = 0;
    for (long first = 0; first < cells; first += lanes * interleaved) {
        State y[interleaved];
        Parameters parameters[interleaved];
        for (int k = 0; k < lanes * interleaved; k++) {
            const auto values = parameters_of(first + k, points);
            EACH_STATE y[k / lanes][i][k % lanes] = start[i];
            for (int p = 0; p < 2; p++) parameters[k / lanes][p][k % lanes] = values[p];
        }
        integrate(y, parameters);
        for (int k = 0; k < lanes * interleaved && first + k < cells; k++) {
            EACH_STATE total += y[k / lanes][i][k % lanes];
        }
    }
    std::printf("%.12f\n", total / cells);
}
