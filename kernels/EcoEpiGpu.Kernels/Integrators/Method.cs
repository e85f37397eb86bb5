namespace EcoEpiGpu.Kernels.Integrators;

/// <summary>The integrators.</summary>
internal enum Method
{
    RungeKutta4,
    DormandPrince,
    Rosenbrock,
}
