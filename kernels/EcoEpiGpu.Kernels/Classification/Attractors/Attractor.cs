using EcoEpiGpu.Kernels.Classification.Returns;
using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Classification.Attractors;

/// <summary>What a test has seen of an attractor.</summary>
/// <param name="IsShown">Whether the evidence is in.</param>
/// <param name="Returns">Those that were measured.</param>
/// <param name="Dying">For each state, whether it dies out.</param>
/// <param name="Change">Of each state over the returns, in the scaling.</param>
/// <param name="Error">Of the Lyapunov exponent.</param>
internal sealed record Attractor(Expr IsShown, Segment Returns, Expr[] Dying, Expr[] Change, Expr Error);
