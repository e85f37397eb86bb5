// workloads/holling2.toml, on a grid of POINTS x POINTS.
#pragma once
#include <array>

constexpr double step = 0.01;
constexpr int steps = 5000;
constexpr std::array<double, 3> start = {1, 1, 0.5};

inline long cells_of(long points) { return points * points; }

constexpr std::array<double, 2> parameters_of(long cell, long points) {
    return {0.5 + 3.5 * (cell / points) / (points - 1), 0.1 + 1.4 * (cell % points) / (points - 1)};
}

// Factored to one division and as few products as the equations allow.
template <class Real>
constexpr std::array<Real, 3> rates(const std::array<Real, 3> &state, const std::array<Real, 2> &parameters) {
    const auto [x, y, z] = state;
    const auto [m, lambda] = parameters;
    const Real attack = m / (2 + x), intake = attack * x, predators = y + z;
    return {x * (3.23 - 1.2 * x - attack * (y + 0.21 * z)),
            y * (0.7 * intake - 0.00098 - 0.005 * predators - lambda * z),
            z * (0.7 * 0.21 * intake - 2 - 0.002 * predators + lambda * y)};
}
