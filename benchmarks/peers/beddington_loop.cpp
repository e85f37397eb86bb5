// The usual way to the map of a model in discrete time: 20,000 generations with the tangent, then thresholds.
// Usage: beddington_loop POINTS STRIDE.
#include <algorithm>
#include <cmath>
#include <string>

#include "map_cells.hpp"

constexpr int generations = 20000, watch_from = 10000, longest_period = 512;
constexpr double capacity = 20, extinct_below = 1e-9, same_within = 1e-6, chaos_above = 2e-3;

static std::string classify(double r, double a) {
    double host = 8, parasitoid = 3, u = 0.6, v = 0.8, growth = 0, highest = 0, marked_host = 0, marked_parasitoid = 0;
    int period = 0;
    for (int t = 0; t < generations; t++) {
        const double births = std::exp(r * (1 - host / capacity)), escape = std::exp(-a * parasitoid);
        const double du = births * escape * ((1 - r * host / capacity) * u - a * host * v), dv = (1 - escape) * u + a * host * escape * v;
        const double size = std::sqrt(du * du + dv * dv) + 1e-300;
        u = du / size;
        v = dv / size;
        parasitoid = host * (1 - escape);
        host *= births * escape;
        if (t < watch_from) continue;
        growth += std::log(size);
        highest = std::max(highest, parasitoid);

        const int since = t - (generations - 1 - longest_period);
        if (since == 0) marked_host = host, marked_parasitoid = parasitoid;
        if (since > 0 && period == 0 && std::abs(host - marked_host) + std::abs(parasitoid - marked_parasitoid) < same_within * host)
            period = since;
    }
    const bool parts = growth / (generations - watch_from) > chaos_above;
    const std::string regime = period == 1 ? "equilibrium" : period > 1 ? "limit-cycle" : parts ? "chaos" : "quasiperiodic";
    return regime + (highest > extinct_below ? ",H+P" : ",H");
}

int main(int, char **argv) {
    print_labels(argv, {0.1, 2.9}, {0.01, 0.24}, classify);
}
