// workloads/lorenz.toml, with POINTS values of rho.
#pragma once
#include <array>

constexpr double step = 0.001;
constexpr int steps = 1000;
constexpr std::array<double, 3> start = {1, 0, 0};

inline long cells_of(long points) { return points; }

constexpr std::array<double, 2> parameters_of(long cell, long points) { return {21.0 * cell / (points - 1), 0}; }

template <class Real>
constexpr std::array<Real, 3> rates(const std::array<Real, 3> &state, const std::array<Real, 2> &parameters) {
    const auto [x, y, z] = state;
    return {10 * (y - x), x * (parameters[0] - z) - y, x * y - 2.666 * z};
}
