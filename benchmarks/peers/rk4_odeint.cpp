// Boost.odeint's RK4, one trajectory at a time.
// Build with -include WORKLOAD.hpp. Usage: rk4_odeint POINTS STRIDE. Prints the mean of x + y + z over every STRIDE-th cell.
#include <boost/numeric/odeint.hpp>
#include <cstdio>
#include <cstdlib>

using State = std::array<double, 3>;

int main(int, char **argv) {
    const long points = std::atol(argv[1]), stride = std::atol(argv[2]);
    boost::numeric::odeint::runge_kutta4<State> stepper;
    double total = 0;
    long count = 0;
    for (long cell = 0; cell < cells_of(points); cell += stride, count++) {
        auto system = [parameters = parameters_of(cell, points)](const State &x, State &rate, double) { rate = rates(x, parameters); };
        State x = start;
        for (int n = 0; n < steps; n++) stepper.do_step(system, x, n * step, step);
        total += x[0] + x[1] + x[2];
    }
    std::printf("%.12f\n", total / count);
}
