// RK4 by hand in CUDA: a trajectory to a thread, in one launch. Build it with -include holling2.hpp or lorenz.hpp.
// Usage: rk4_cuda POINTS. Prints the mean over cells of the sum of the final states, and the seconds that the kernel took.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <numeric>
#include <vector>

using State = std::array<double, 3>;

__device__ State moved(const State &x, double h, const State &slope) {
    return {x[0] + h * slope[0], x[1] + h * slope[1], x[2] + h * slope[2]};
}

__global__ void integrate(State x, long points, long cells, double *sums) {
    const long cell = blockIdx.x * static_cast<long>(blockDim.x) + threadIdx.x;
    if (cell >= cells) return;
    const auto parameters = parameters_of(cell, points);
    for (int k = 0; k < steps; k++) {
        const State a = rates(x, parameters), b = rates(moved(x, step / 2, a), parameters);
        const State c = rates(moved(x, step / 2, b), parameters), d = rates(moved(x, step, c), parameters);
        for (int i = 0; i < 3; i++) x[i] += step / 6 * (a[i] + 2 * (b[i] + c[i]) + d[i]);
    }
    sums[cell] = x[0] + x[1] + x[2];
}

static void require(cudaError_t result) {
    if (result == cudaSuccess) return;
    std::fprintf(stderr, "%s\n", cudaGetErrorString(result));
    std::exit(1);
}

int main(int, char **argv) {
    constexpr int group = 128, runs = 3;
    const long points = std::atol(argv[1]), cells = cells_of(points);
    double *on_card;
    require(cudaMalloc(&on_card, cells * sizeof(double)));
    double seconds = 1e300;
    for (int run = 0; run < runs; run++) {
        const auto began = std::chrono::steady_clock::now();
        integrate<<<(cells + group - 1) / group, group>>>(start, points, cells, on_card);
        require(cudaGetLastError());
        require(cudaDeviceSynchronize());
        seconds = std::min(seconds, std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count());
    }

    std::vector<double> sums(cells);
    require(cudaMemcpy(sums.data(), on_card, cells * sizeof(double), cudaMemcpyDeviceToHost));
    std::printf("%.17g\nseconds %.6g\n", static_cast<double>(std::accumulate(sums.begin(), sums.end(), 0.0L) / cells), seconds);
}
