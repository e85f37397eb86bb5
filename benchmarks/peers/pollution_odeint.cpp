// The usual way to a regime map: Boost.odeint's dopri5 to a fixed time, then thresholds.
// Usage: pollution_odeint POINTS STRIDE.
#include <algorithm>
#include <array>
#include <boost/numeric/odeint.hpp>
#include <string>

#include "map_cells.hpp"

namespace odeint = boost::numeric::odeint;
using State = std::array<double, 5>;

constexpr double end_time = 10000, watch_from = 8000;
constexpr double extinct_below = 1e-6, cycle_above = 1e-3;

struct Pollution {
    double r, lambda;

    void operator()(const State &x, State &rate, double) const {
        const auto [S, I, Y, Z, W] = x;
        const double hunting = Y / (20 + S + I), infection = lambda * I * S / (1 + I), uptake = 0.05 * Z * (S + I);
        rate = {r * S * (1 - S * (1.0 / 500)) - infection - S * hunting - 0.001 * S * W,
                infection - I * hunting - 0.05 * I - 0.01 * I * W,
                0.5 * (S + I) * hunting - 0.1 * Y,
                5 - 0.2 * Z - uptake,
                uptake - 0.2 * W};
    }
};

static std::string classify(Pollution model) {
    State x = {2, 3, 5, 11, 14}, low, high;
    low.fill(1e300);
    high.fill(0);
    auto watch = [&](const State &now, double t) {
        for (int i = 0; t >= watch_from && i < 3; i++) {
            low[i] = std::min(low[i], now[i]);
            high[i] = std::max(high[i], now[i]);
        }
    };
    try {
        auto stepper = odeint::make_controlled(1e-10, 1e-7, odeint::runge_kutta_dopri5<State>());
        odeint::integrate_adaptive(stepper, model, x, 0.0, end_time, 0.01, watch);
    } catch (const odeint::odeint_error &) {
        return "undecided,";
    }

    std::string survivors;
    bool cycles = false;
    for (int i = 0; i < 3; i++) {
        if (!(high[i] > extinct_below)) continue;
        survivors += std::string(survivors.empty() ? "" : "+") + "SIY"[i];
        cycles |= high[i] - low[i] > cycle_above * high[i];
    }
    return (survivors.empty() ? "extinction," : cycles ? "limit-cycle," : "equilibrium,") + survivors;
}

int main(int, char **argv) {
    print_labels(argv, {0.5, 1.5}, {0.5, 1.0}, [](double r, double lambda) { return classify({r, lambda}); });
}
