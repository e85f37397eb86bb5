// The Holling II workload: 5,000 RK4 steps in each cell of a POINTS x POINTS grid over m and lambda.
#pragma once
#include <array>

constexpr double step = 0.01;
constexpr int steps = 5000;

inline double m_of(long cell, long points) { return 0.5 + 3.5 * (cell / points) / (points - 1); }
inline double lambda_of(long cell, long points) { return 0.1 + 1.4 * (cell % points) / (points - 1); }

// Factored by hand to one division and as few products as the equations allow.
template <class Real>
inline std::array<Real, 3> rates(const std::array<Real, 3> &state, Real m, Real lambda) {
    const auto [x, y, z] = state;
    const Real attack = m / (2 + x), intake = attack * x, predators = y + z;
    return {x * (3.23 - 1.2 * x - attack * (y + 0.21 * z)),
            y * (0.7 * intake - 0.00098 - 0.005 * predators - lambda * z),
            z * (0.7 * 0.21 * intake - 2 - 0.002 * predators + lambda * y)};
}
