// Paths of workloads/noisy.toml by Heun's method in logarithms, with a fixed step and the standard library's normal numbers.
// Usage: noisy_heun POINTS STRIDE. Prints the steps taken, and the mean of x + y at the end.
#include <array>
#include <cmath>
#include <random>

#include "map_cells.hpp"

using State = std::array<double, 2>;

constexpr int paths = 256, steps = 4000;
constexpr double h = 200.0 / steps, predator_noise = 0.3;

static State drift(const State &logs, double r, double sigma) {
    const double x = std::exp(logs[0]), y = std::exp(logs[1]);
    return {r - sigma * sigma / 2 - x - y, x - 0.5 - predator_noise * predator_noise / 2 - 0.2 * y};
}

int main(int, char **argv) {
    const long points = std::atol(argv[1]), stride = std::atol(argv[2]);
    std::mt19937_64 bits;
    std::normal_distribution<double> increment(0, std::sqrt(h));
    long taken = 0;
    double sum = 0;
    for (long cell = 0; cell < points * points; cell += stride) {
        const double r = Axis{1, 1}.at(cell / points, points), sigma = Axis{0.1, 0.5}.at(cell % points, points);
        for (int path = 0; path < paths; path++, taken++) {
            State u{std::log(0.5), std::log(0.3)};
            for (int step = 0; step < steps; step++) {
                const State shock{sigma * increment(bits), predator_noise * increment(bits)}, first = drift(u, r, sigma);
                const State last = drift({u[0] + h * first[0] + shock[0], u[1] + h * first[1] + shock[1]}, r, sigma);
                for (int i = 0; i < 2; i++) u[i] += h / 2 * (first[i] + last[i]) + shock[i];
            }
            sum += std::exp(u[0]) + std::exp(u[1]);
        }
    }
    std::printf("%ld\n%.17g\n", taken * steps, sum / taken);
}
