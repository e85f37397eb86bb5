// The usual way to the map of a model with a delay: RK4 with a step that divides the delay, to a fixed time, then thresholds.
// Usage: gestation_rk4 POINTS STRIDE.
#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "map_cells.hpp"

using State = std::array<double, 3>;

constexpr double longest_step = 0.05, until = 600, extinct_below = 1e-6, still_within = 1e-3, shrunk_to = 0.8;

// The prey that a predator has eaten, times the predators. It is all that acts after the delay.
static double intake(const State &x) { return (0.1 * x[0] + 4 * x[1]) * x[2]; }

static State rates(const State &x, double eaten, double death) {
    const auto [s, i, y] = x;
    return {s * (1 - (s + i) * 0.2 - i - 0.1 * y), i * (s - 0.3 - 4 * y), 0.8 * eaten - y * (death + 0.05 * y)};
}

static State along(const State &x, double h, const State &k) { return {x[0] + h * k[0], x[1] + h * k[1], x[2] + h * k[2]}; }

static std::string classify(double tau, double death) {
    const int lag = int(std::ceil(tau / longest_step));
    const double h = lag > 0 ? tau / lag : longest_step;
    const long steps = long(until / h);
    State x{1, 0.3, 0.4}, low[2], high[2];
    for (int q = 0; q < 2; q++) low[q].fill(1e300), high[q].fill(0);

    // The intake at each of the last steps, and halfway through it.
    std::vector<double> whole(lag + 1, intake(x)), half(lag + 1, intake(x));
    State k1 = rates(x, intake(x), death);
    for (long step = 0, at = 0; step < steps; step++) {
        const long next = at == lag ? 0 : at + 1;
        const auto stage = [&](const State &y, double eaten) { return rates(y, lag > 0 ? eaten : intake(y), death); };
        const State k2 = stage(along(x, h / 2, k1), half[at]), k3 = stage(along(x, h / 2, k2), half[at]);
        const State k4 = stage(along(x, h, k3), whole[at]);
        State y, middle;
        for (int i = 0; i < 3; i++) y[i] = std::max(x[i] + h / 6 * (k1[i] + 2 * (k2[i] + k3[i]) + k4[i]), 1e-100);
        const State k5 = stage(y, whole[at]);
        for (int i = 0; i < 3; i++) middle[i] = (x[i] + y[i]) / 2 + h / 8 * (k1[i] - k5[i]);
        const long oldest = at == 0 ? lag : at - 1;
        whole[oldest] = intake(y), half[oldest] = intake(middle);
        x = y, k1 = k5, at = next;
        if (step < steps / 2) continue;
        const int q = step >= steps * 3 / 4;
        for (int i = 0; i < 3; i++) low[q][i] = std::min(low[q][i], x[i]), high[q][i] = std::max(high[q][i], x[i]);
    }

    std::string survivors;
    bool moves = false;
    for (int i = 0; i < 3; i++) {
        if (high[1][i] < extinct_below || high[1][i] < high[0][i] / 2) continue;
        survivors += std::string(survivors.empty() ? "" : "+") + "SIY"[i];
        const double range = high[1][i] - low[1][i];
        moves |= range > still_within * high[1][i] && range > shrunk_to * (high[0][i] - low[0][i]);
    }
    return (moves ? "limit-cycle," : "equilibrium,") + survivors;
}

int main(int, char **argv) {
    print_labels(argv, {0, 1}, {0.2, 3}, classify);
}
