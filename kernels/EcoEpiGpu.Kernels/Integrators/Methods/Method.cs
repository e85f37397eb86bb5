namespace EcoEpiGpu.Kernels.Integrators.Methods;

/// <summary>The integrators.</summary>
internal enum Method
{
    RungeKutta4,
    DormandPrince,
    Rosenbrock,
}
