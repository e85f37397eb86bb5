using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Models;

/// <summary>A state as it was some time ago.</summary>
/// <param name="Variable">That stands for it in the equations.</param>
/// <param name="State">By its index.</param>
/// <param name="Lag">Over the axes.</param>
/// <param name="Written">The lag as the file has it.</param>
/// <param name="At">Where it is first written.</param>
internal sealed record Delay(Expr Variable, int State, Expr Lag, string Written, Location At);
