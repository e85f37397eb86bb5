// Boost.odeint's RK4, one trajectory at a time.
// Usage: holling2_odeint POINTS. Prints the mean of x + y + z at the end.
#include <boost/numeric/odeint.hpp>
#include <cstdio>
#include <cstdlib>

#include "holling2.hpp"

using State = std::array<double, 3>;

int main(int, char **argv) {
    const long points = std::atol(argv[1]), cells = points * points;
    boost::numeric::odeint::runge_kutta4<State> stepper;
    double total = 0;
    for (long cell = 0; cell < cells; cell++) {
        const double m = m_of(cell, points), lambda = lambda_of(cell, points);
        auto system = [=](const State &x, State &rate, double) { rate = rates(x, m, lambda); };
        State x = {1, 1, 0.5};
        for (int n = 0; n < steps; n++) stepper.do_step(system, x, n * step, step);
        total += x[0] + x[1] + x[2];
    }
    std::printf("%.12f\n", total / cells);
}
