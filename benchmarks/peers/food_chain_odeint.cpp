// The usual way to a map with chaos: Boost.odeint's dopri5 on the model and its tangent equation to a fixed time, then thresholds.
// Usage: food_chain_odeint POINTS STRIDE.
#include <algorithm>
#include <array>
#include <boost/numeric/odeint.hpp>
#include <cmath>
#include <string>

#include "map_cells.hpp"

namespace odeint = boost::numeric::odeint;
using State = std::array<double, 6>;

constexpr double end_time = 80000, watch_from = 20000, renormalise_every = 100;
constexpr double extinct_below = 1e-6, cycle_above = 1e-3, chaos_above = 2e-4;
// A slow loser is still above extinct_below at the end, but its peak has fallen by this factor since the window before.
constexpr double dying_by = 0.5;

struct FoodChain {
    double b1, d2;

    void operator()(const State &s, State &rate, double) const {
        const auto [x, y, z, u, v, w] = s;
        const double p = 1 / (1 + b1 * x), q = 1 / (1 + 2 * y);
        const double grazing = 5 * x * p, hunting = 0.1 * y * q;
        const double grazed = 5 * p * p * y * u + grazing * v, hunted = 0.1 * q * q * z * v + hunting * w;
        rate = {x * (1 - x) - grazing * y, (grazing - 0.4) * y - hunting * z, (hunting - d2) * z,
                (1 - 2 * x) * u - grazed,  grazed - hunted - 0.4 * v,         hunted - d2 * w};
    }
};

static std::string classify(FoodChain model) {
    State s = {0.75, 0.15, 10, 1, 1, 1}, low, high, earlier;
    low.fill(1e300);
    high.fill(0);
    earlier.fill(0);
    auto watch = [&](const State &now, double t) {
        for (int i = 0; t >= end_time - 2 * watch_from && i < 3; i++) {
            if (t < end_time - watch_from) {
                earlier[i] = std::max(earlier[i], now[i]);
                continue;
            }
            low[i] = std::min(low[i], now[i]);
            high[i] = std::max(high[i], now[i]);
        }
    };
    double growth = 0;
    for (double t = 0; t < end_time; t += renormalise_every) {
        auto stepper = odeint::make_controlled(1e-10, 1e-7, odeint::runge_kutta_dopri5<State>());
        odeint::integrate_adaptive(stepper, model, s, t, t + renormalise_every, 0.1, watch);
        const double size = std::hypot(s[3], s[4], s[5]);
        for (int i = 3; i < 6; i++) s[i] /= size;
        growth += t >= watch_from ? std::log(size) : 0;
    }

    std::string survivors;
    bool cycles = false;
    for (int i = 0; i < 3; i++) {
        if (!(high[i] > std::max(extinct_below, dying_by * earlier[i]))) continue;
        survivors += std::string(survivors.empty() ? "" : "+") + "xyz"[i];
        cycles |= high[i] - low[i] > cycle_above * high[i];
    }
    const bool parts = growth / (end_time - watch_from) > chaos_above;
    return (survivors.empty() ? "extinction," : parts ? "chaos," : cycles ? "limit-cycle," : "equilibrium,") + survivors;
}

int main(int, char **argv) {
    print_labels(argv, {1.5, 4.7}, {0.004, 0.013}, [](double b1, double d2) { return classify({b1, d2}); });
}
